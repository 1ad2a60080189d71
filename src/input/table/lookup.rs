//! The cells of columns that the reader did not ask for beforehand.

use std::path::Path;

use super::Table;
use super::column::positions_of;

impl Table {
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Empty if it has no header.
    pub fn headers(&self) -> &[String] {
        &self.layout.header
    }

    /// The position of a header, or of a number from 1.
    pub fn find(&self, name: &str) -> Option<usize> {
        let index = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let by_header = || positions_of(name, self.headers()).first().copied();
        index.filter(|&index| index < self.layout.width).or_else(by_header)
    }

    /// The trimmed cell at `position` in the current row.
    #[inline]
    pub fn cell_at(&self, position: usize) -> &str {
        self.cells.get(&self.text, position)
    }

    /// After an error: whether `advance` would go on below the current row.
    pub fn has_passed_row(&self) -> bool {
        self.next_line > self.line
    }
}
