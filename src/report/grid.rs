//! Text in aligned columns that fit a terminal.

use std::collections::HashSet;
use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::text::{abridge, printable, shorten};

/// No line for the terminal is wider.
pub(crate) const WIDTH: usize = 100;
const GAP: usize = 2;
const NARROWEST_LABEL: usize = 8;
const READABLE_LABEL: usize = 24;

/// Rows of cells. The first `labels` columns are text and go left; the rest are figures and go right.
pub(crate) struct Grid {
    labels: usize,
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(labels: usize) -> Self {
        Self { labels, rows: Vec::new() }
    }

    /// A row of one cell is a heading, which spans the columns.
    pub fn row<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) {
        self.rows
            .push(cells.into_iter().map(|cell| printable(cell.as_ref()).into_owned()).collect());
    }

    fn widths(&self) -> Vec<usize> {
        let rows = || self.rows.iter().filter(|row| row.len() > 1);
        let columns = rows().map(Vec::len).max().unwrap_or(0);
        (0..columns)
            .map(|column| {
                rows().filter_map(|row| row.get(column)).map(|cell| cell.width()).max().unwrap_or(0)
            })
            .collect()
    }

    /// Whether it fits without shortening anything.
    pub fn fits(&self) -> bool {
        total(&self.widths()) <= WIDTH
    }

    /// Whether it fits with labels that are still readable, and tell as many rows apart.
    pub fn fits_abridged(&self) -> bool {
        let whole = self.widths();
        let narrowed = self.narrowed();
        let distinct = |column: usize, width: usize| {
            let cells =
                self.rows.iter().filter(|row| row.len() > 1).filter_map(|row| row.get(column));
            cells.map(|cell| abridge(cell, width)).collect::<HashSet<_>>().len()
        };
        let is_readable = |column: usize| {
            narrowed[column] >= READABLE_LABEL.min(whole[column])
                && distinct(column, narrowed[column]) == distinct(column, whole[column])
        };
        total(&narrowed) <= WIDTH && (0..self.labels.min(whole.len())).all(is_readable)
    }

    /// The widths, with the widest labels shortened as far as they must be.
    fn narrowed(&self) -> Vec<usize> {
        let mut widths = self.widths();
        for _ in WIDTH..total(&widths) {
            let widest = widths.iter_mut().take(self.labels).max();
            if let Some(widest) = widest.filter(|widest| **widest > NARROWEST_LABEL) {
                *widest -= 1;
            }
        }
        widths
    }
}

fn total(widths: &[usize]) -> usize {
    widths.iter().map(|width| width + GAP).sum::<usize>().saturating_sub(GAP)
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.narrowed();
        for row in &self.rows {
            let cell = |(column, (text, &width)): (usize, (&String, &usize))| {
                let text = abridge(text, width);
                let padding = " ".repeat(width.saturating_sub(text.width()));
                if column < self.labels { text + &padding } else { padding + &text }
            };
            let line = match &row[..] {
                [heading] => heading.clone(),
                cells => cells
                    .iter()
                    .zip(&widths)
                    .enumerate()
                    .map(cell)
                    .collect::<Vec<_>>()
                    .join(&" ".repeat(GAP)),
            };
            writeln!(f, "{}", shorten(line.trim_end(), WIDTH))?;
        }
        Ok(())
    }
}

/// `text` broken at spaces into lines that fit.
pub(crate) fn wrapped(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace().map(|word| shorten(&printable(word), WIDTH)) {
        match lines.last_mut().filter(|line| line.width() + 1 + word.width() <= WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word),
        }
    }
    lines.join("\n")
}
