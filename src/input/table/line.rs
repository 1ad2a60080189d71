//! The lines at the start of a table, and those that are no rows.

use super::split::Cells;

/// A line that is not blank, with its number from 1.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn is_comment(&self) -> bool {
        starts_like_comment(self.text)
    }

    /// NumPy and others write their header as a comment, so the `#` is left out, as is the word
    /// that W3C logs put after it.
    pub fn cells(&self, delimiter: u8) -> Vec<String> {
        Cells::of_line(self.text.trim_start_matches('#').trim_start_matches("Fields:"), delimiter)
    }
}

/// Whether `text` starts like a comment or a Markdown fence. A spreadsheet's error is a cell.
#[inline]
pub(super) fn starts_like_comment(text: &str) -> bool {
    const ERRORS: [&str; 9] =
        ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "SPILL!", "ERROR!"];
    match text.strip_prefix('#') {
        Some(rest) => !ERRORS.iter().any(|error| rest.starts_with(error)),
        None => text.starts_with("```"),
    }
}

/// A rule as Markdown and database shells draw one, or psql's last line.
pub(super) fn is_border(line: &str) -> bool {
    let count = line.strip_suffix(" rows)").or(line.strip_suffix(" row)"));
    count
        .and_then(|count| count.strip_prefix('('))
        .is_some_and(|count| count.parse::<u64>().is_ok())
        || (line.contains("--") && line.chars().all(|character| "-|+: ".contains(character)))
}
