//! Ctrl-C, SIGTERM and a hang-up. Each is meant for the whole process, so one flag serves all work
//! that can stop early.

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

pub(crate) fn check() -> Result<()> {
    if SIGNAL.load(Ordering::Relaxed) == 0 { Ok(()) } else { Err(Error::interrupted()) }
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
