//! Long work that Ctrl-C can stop. Signals stay Python's: we only ask it to run its handlers.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::error::{RunError, raise};
use crate::parts::take_exception;

const POLL: Duration = Duration::from_millis(50);
/// How long work gets to notice and tidy up. After that it is left to end in the background.
const GRACE: Duration = Duration::from_millis(500);
/// That of a main thread, on which the command line does the same work.
const STACK_BYTES: usize = 8 << 20;

/// Does `work`, which must not call Python, on another thread and without the GIL.
pub fn detached<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> mecsim::Result<T> + Send + 'static,
) -> PyResult<T> {
    let is_stopped = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&is_stopped);
    let (sender, finished) = mpsc::channel();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        _ = sender.send(mecsim::interruptible(move || flag.load(Relaxed), work));
    })?;
    py.detach(move || {
        loop {
            match finished.recv_timeout(POLL) {
                Ok(result) => return result.map_err(raise),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(RunError::new_err("mecsim panicked; standard error says where"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            // A daemon thread may get here while the interpreter shuts down.
            if let Some(Err(exception)) = Python::try_attach(|py| py.check_signals()) {
                is_stopped.store(true, Relaxed);
                _ = finished.recv_timeout(GRACE);
                return Err(exception);
            }
        }
    })
}

/// Does `work`, which calls parts written in Python, on this thread and with the GIL.
pub fn attached<T>(py: Python<'_>, work: impl FnOnce() -> mecsim::Result<T>) -> PyResult<T> {
    // A part's own code runs the handlers, but a run may go long without calling one.
    let raised = Arc::new(OnceLock::new());
    let slot = Arc::clone(&raised);
    let caller = thread::current().id();
    let should_stop = move || {
        if slot.get().is_none()
            && thread::current().id() == caller
            && let Err(exception) = Python::attach(|py| py.check_signals())
        {
            _ = slot.set(exception);
        }
        slot.get().is_some()
    };
    let result = mecsim::interruptible(should_stop, work);
    match take_exception().or_else(|| raised.get().map(|exception| exception.clone_ref(py))) {
        Some(exception) => Err(exception),
        None => result.map_err(raise),
    }
}
