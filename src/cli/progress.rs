//! The progress bar. It shows only on a terminal, and leaves nothing behind.

use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::Result;
use crate::experiment::{Bound, Bounding, Progress, Tried};
use crate::input::meter::Meter;
use crate::text::{counted, grouped, printable, rounded, shorten};

/// What is read sooner needs no bar.
const READING_DELAY: Duration = Duration::from_millis(300);

pub(super) struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:36} {percent:>3}%  {msg}, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::new(1).with_style(style))
    }

    fn set(&self, done: u64, all: u64, message: impl FnOnce() -> String) {
        if !self.0.is_hidden() {
            self.0.set_message(message());
            self.0.update(|state| state.set_len(all));
            self.0.set_position(done.min(all));
        }
    }

    pub fn show(&self, Progress { runs_done, runs, requests_done, requests, .. }: Progress) {
        self.set(requests_done, requests, || {
            format!("{} of {} runs", grouped(runs_done), grouped(runs))
        });
    }

    /// So many of `all` these `things` are done.
    pub fn show_part(&self, done: u64, all: u64, things: &str) {
        self.set(done, all, || format!("{} of {} {things}", grouped(done.min(all)), grouped(all)));
    }

    fn show_share(&self, share: f64, message: impl FnOnce() -> String) {
        const STEPS: u64 = 1_000;
        self.set((share * STEPS as f64) as u64, STEPS, message);
    }

    pub fn show_search(&self, Tried { candidates, at_most, least_cost }: Tried) {
        let best = least_cost.map_or("none".to_owned(), |cost| rounded(cost, 5));
        self.0.set_message(format!("{} tried, best {best}", counted(candidates, "point")));
        match at_most {
            Some(most) => self.0.update(|state| state.set_len(most as u64)),
            // A local search does not know how long it will take.
            None => self.0.set_style(ProgressStyle::default_spinner()),
        }
        self.0.set_position(candidates as u64);
    }

    /// Hides the bar while `print` writes to the terminal.
    pub fn aside(&self, print: impl FnOnce()) {
        self.0.suspend(print);
    }
}

/// Computes bounds under a bar of their own.
pub(super) fn solve(bounding: &Bounding<'_>) -> Result<Vec<Bound>> {
    let bar = Bar::new();
    bounding.solve(&|done, all| {
        bar.show_share(done / all as f64, || {
            format!("{} of {} bounds", grouped(done as usize), grouped(all))
        });
    })
}

/// Computes plans under a bar, which each greedy plan fills anew.
pub(super) fn planning<T>(plan: impl FnOnce() -> T) -> T {
    let bar = Bar::new();
    crate::progress::watched(move |share| bar.show_share(share, || "planning".to_owned()), plan)
}

/// Shows how much of a file of `length` bytes has been read.
pub(super) fn reading(path: &Path, length: u64) -> Meter {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let message = format!("reading {}", shorten(&printable(&name), 20));
    let opened = Instant::now();
    let mut bar = None;
    let mut done = 0;
    Box::new(move |count| {
        done += count;
        if opened.elapsed() >= READING_DELAY {
            let start = || {
                let bar = Bar::new();
                bar.0.update(|state| state.set_len(length));
                bar.0.set_message(message.clone());
                bar
            };
            bar.get_or_insert_with(start).0.set_position(done);
        }
    })
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
