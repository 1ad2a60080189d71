//! How far a long computation on this thread has come, for whoever watches it.

use std::cell::RefCell;

type Watcher = Box<dyn Fn(f64)>;

thread_local! {
    static WATCHER: RefCell<Option<Watcher>> = const { RefCell::new(None) };
}

/// Calls `work`, and `show` with each share of it that [`tell`] is given meanwhile.
pub(crate) fn watched<T>(show: impl Fn(f64) + 'static, work: impl FnOnce() -> T) -> T {
    let outer = WATCHER.replace(Some(Box::new(show)));
    let result = work();
    WATCHER.set(outer);
    result
}

/// `share` is from 0 to 1.
pub(crate) fn tell(share: f64) {
    WATCHER.with_borrow(|watcher| watcher.iter().for_each(|show| show(share)));
}
