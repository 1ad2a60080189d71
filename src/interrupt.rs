//! Ctrl-C, SIGTERM and a hang-up. Each is meant for the whole process, so one flag serves all work
//! that can stop early. A program that handles signals itself stops work with [`interruptible`].

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

#[cfg(unix)]
use tokio::signal::unix::{SignalKind, signal};

use crate::error::{Error, Result};

const SIGINT: u8 = 2;

/// How long work gets to notice and tidy up before the process ends without it.
const GRACE: Duration = Duration::from_millis(1_500);

/// The number of the first signal that came, or 0.
static SIGNAL: AtomicU8 = AtomicU8::new(0);

type ShouldStop = Arc<dyn Fn() -> bool + Send + Sync>;

thread_local! {
    /// That of the innermost [`interruptible`] that this thread works for.
    static SHOULD_STOP: RefCell<Option<ShouldStop>> = const { RefCell::new(None) };
}

pub(crate) fn check() -> Result<()> {
    // It is called as a copy, since it may start interruptible work of its own.
    let is_told = || SHOULD_STOP.with_borrow(Clone::clone).is_some_and(|should_stop| should_stop());
    if SIGNAL.load(Ordering::Relaxed) != 0 || is_told() {
        Err(Error::interrupted())
    } else {
        Ok(())
    }
}

/// Calls `work`. Whatever it asks of mecsim fails with
/// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted) soon after `should_stop` says so.
///
/// `should_stop` is called often, from this thread and from those that mecsim starts for `work`.
/// Once it has said yes, it must keep saying so.
///
/// ```
/// use mecsim::{ErrorKind, Experiment, Scenario, interruptible};
///
/// let experiment = Experiment::new(&Scenario::load("jccp")?)?;
/// let stopped = interruptible(|| true, || experiment.run());
/// assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);
/// assert!(experiment.simulation("jccp", 1).is_ok());
/// # Ok::<(), mecsim::Error>(())
/// ```
pub fn interruptible<T>(
    should_stop: impl Fn() -> bool + Send + Sync + 'static,
    work: impl FnOnce() -> T,
) -> T {
    within(Some(Arc::new(should_stop)), work)
}

/// `work` for another thread, where it is to stop when this one would.
pub(crate) fn inherited<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let should_stop = SHOULD_STOP.with_borrow(Clone::clone);
    move || within(should_stop, work)
}

fn within<T>(should_stop: Option<ShouldStop>, work: impl FnOnce() -> T) -> T {
    /// Puts the outer one back, also after a panic.
    struct Outer(Option<ShouldStop>);
    impl Drop for Outer {
        fn drop(&mut self) {
            SHOULD_STOP.set(self.0.take());
        }
    }
    let _outer = Outer(SHOULD_STOP.replace(should_stop));
    work()
}

/// What a shell reports for a process that the signal ended.
pub(crate) fn exit_status() -> u8 {
    match SIGNAL.load(Ordering::Relaxed) {
        0 => 128 + SIGINT,
        number => 128 + number,
    }
}

/// Makes the signals fail [`check`] instead of killing the process at once. `tidy` is called if
/// the process has to end without waiting for its work.
pub(crate) fn listen(tidy: fn()) {
    #[cfg(unix)]
    {
        stop_on(SignalKind::interrupt(), tidy);
        stop_on(SignalKind::terminate(), tidy);
        // A handler would undo `nohup`.
        if !may_ignore_hang_up() {
            stop_on(SignalKind::hangup(), tidy);
        }
    }
    #[cfg(not(unix))]
    std::thread::spawn(move || {
        runtime()?.block_on(tokio::signal::ctrl_c()).map(|()| stop(SIGINT, tidy))
    });
}

/// Linux lists the signals that are ignored. Elsewhere, `nohup` leaves no output on a terminal.
#[cfg(unix)]
fn may_ignore_hang_up() -> bool {
    use std::io::{IsTerminal, stderr, stdout};

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        // SIGHUP is signal 1, and so the lowest bit.
        Some(ignored) => ignored & 1 == 1,
        None => !stdout().is_terminal() && !stderr().is_terminal(),
    }
}

/// The handler is in place on return, however late its thread starts.
#[cfg(unix)]
fn stop_on(kind: SignalKind, tidy: fn()) {
    let Ok(runtime) = runtime() else { return };
    let Ok(mut signals) = runtime.block_on(async { signal(kind) }) else { return };
    let number = kind.as_raw_value() as u8;
    std::thread::spawn(move || runtime.block_on(signals.recv()).inspect(|()| stop(number, tidy)));
}

fn runtime() -> std::io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread().enable_io().build()
}

fn stop(number: u8, tidy: fn()) -> ! {
    _ = SIGNAL.compare_exchange(0, number, Ordering::Relaxed, Ordering::Relaxed);
    std::thread::sleep(GRACE);
    tidy();
    std::process::exit(exit_status().into())
}
