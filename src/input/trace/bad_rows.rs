//! Skips and counts the rows that cannot be read, if the scenario says so.

use std::path::Path;

use super::selection::{LeftOut, Reason};
use crate::error::{Error, ErrorKind, Result};
use crate::input::table::Table;
use crate::text::{counted, grouped};

const MOST_NAMED: usize = 3;
/// From this many on, they must be fewer than the good rows.
const MANY: u64 = 100;

#[derive(Default)]
pub(super) struct BadRows {
    skips: bool,
    count: u64,
    first: Vec<Error>,
    pub left_out: LeftOut,
}

impl BadRows {
    pub fn new(skips: bool) -> Self {
        Self { skips, ..Self::default() }
    }

    pub fn any(&self) -> bool {
        self.count > 0
    }

    /// `before` is the table's line before the call that failed, and `good` counts the rows read.
    #[cold]
    pub fn skip(&mut self, error: Error, table: &Table, before: u64, good: u64) -> Result<()> {
        // A damaged file, unlike a damaged row, leaves the reader where it was.
        let is_of_row = table.line() > before && table.has_passed_row();
        if error.kind() != ErrorKind::BadInput || !is_of_row {
            return Err(error);
        }
        if !self.skips {
            return Err(error.note("`bad_rows: skip` beside `file` skips rows that cannot be read"));
        }
        self.count += 1;
        self.left_out.count(Reason::Unreadable);
        if self.first.len() < MOST_NAMED {
            self.first.push(error);
        }
        if self.count >= MANY { self.check(good) } else { Ok(()) }
    }

    /// Where most rows are bad, the fault is in how they are read.
    pub fn check(&self, good: u64) -> Result<()> {
        let Some(first) = self.first.first().filter(|_| self.count > good) else { return Ok(()) };
        Err(first.clone().note(format!(
            "{} of the first {} cannot be read, too many for `bad_rows: skip`",
            grouped(self.count),
            counted(self.count + good, "row")
        )))
    }

    pub fn warning(&self, path: &Path) -> Option<String> {
        let path = path.display().to_string();
        let name = |error: &Error| {
            let text = error.to_string();
            let line = text.lines().next().unwrap_or_default();
            line.replacen(&format!("{path}:"), "line ", 1)
        };
        let named = self.first.iter().map(name).collect::<Vec<_>>().join("; ");
        let more = if self.count > MOST_NAMED as u64 { "; …" } else { "" };
        let rows = counted(self.count, "unreadable row");
        self.any().then(|| format!("{path}: skipped {rows}: {named}{more}"))
    }
}
