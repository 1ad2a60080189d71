//! Tells a cell of several lines from rows that two stray quotes have swallowed.

use super::Table;

use super::split::Cells;
use crate::error::Result;
use crate::text::counted;

const REMEDY: &str = "remove the quote, or put the cell in quotes and write its own quote twice";

impl Table {
    /// Looks at the current row, which runs over several lines from `start` in the text.
    #[cold]
    pub(super) fn check_line_breaks(&mut self, start: usize) -> Result<()> {
        let later = self.text[start..self.offset].lines().skip(1);
        let later = later.filter(|line| !line.trim().is_empty());
        let lines = later.clone().count();
        let rows = later.filter(|line| self.could_be_row(line)).count();
        if rows == 0 {
            return Ok(());
        }
        let message = format!(
            "a quote opens here and closes on line {}, which puts what looks like {} in one cell",
            self.next_line - 1,
            counted(rows, "row")
        );
        // Prose may have the right number of commas by chance, but not numbers between them too.
        if rows == lines && rows > 1 && self.numeric_positions().next().is_some() {
            return Err(self.error(message).help(REMEDY));
        }
        self.stray_quote.get_or_insert_with(|| {
            format!("{}:{}: {message}; if that is wrong, {REMEDY}", self.path.display(), self.line)
        });
        Ok(())
    }

    fn could_be_row(&self, line: &str) -> bool {
        // The line may have quoted cells of its own, or the stray quote that closes the cell.
        [line, &line.replace('"', "")].into_iter().any(|line| {
            let cells = Cells::of_line(line, self.layout.delimiter);
            let fits = |position: usize| {
                let cell = &cells[position];
                cell.is_empty() || cell.contains(|character: char| character.is_ascii_digit())
            };
            cells.len() == self.layout.width && self.numeric_positions().all(fits)
        })
    }

    fn numeric_positions(&self) -> impl Iterator<Item = usize> {
        let columns = self.columns.iter().zip(&self.layout.positions);
        let numeric = columns.filter(|(column, _)| column.is_numeric());
        numeric.filter_map(|(_, &position)| position).filter(|&at| at < self.layout.width)
    }
}
