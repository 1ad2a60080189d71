//! W3C extended logs, as of CloudFront and IIS. A `#Fields:` line names the cells of those below it.

use indexmap::IndexSet;

use super::{Row, word};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::{counted, quoted};

pub(in crate::input::table) struct Fields {
    /// Those of every `#Fields:` at the start of the file.
    pub names: Vec<String>,
    /// The position among `names` of each cell of a line. Empty above the first `#Fields:`.
    current: Vec<Option<usize>>,
}

fn listed(line: &str) -> Option<impl Iterator<Item = &str>> {
    let (directive, names) = line.split_at_checked("#Fields:".len())?;
    directive.eq_ignore_ascii_case("#Fields:").then(|| names.split_ascii_whitespace())
}

/// Whether `line` lists fields with the standard's prefixes. Plain tables borrow the directive too.
pub(super) fn has_own_fields(line: &str) -> bool {
    let is_own = |name: &str| ["c-", "cs-", "sc-", "cs("].iter().any(|it| name.starts_with(it));
    listed(line).is_some_and(|mut names| names.any(is_own)) && !line.contains([',', ';', '|'])
}

fn no_fields() -> Error {
    Error::bad_input("no `#Fields:` line names the cells")
        .help("start the log with one, such as `#Fields: date time cs-uri-stem sc-bytes`")
}

impl Fields {
    pub fn new<'a>(lines: impl Iterator<Item = &'a str>) -> Result<Self> {
        let names: IndexSet<&str> = lines.filter_map(listed).flatten().collect();
        limits::LOG_FIELDS.check(names.len())?;
        if names.is_empty() {
            return Err(no_fields());
        }
        Ok(Self { names: names.into_iter().map(str::to_owned).collect(), current: Vec::new() })
    }

    pub fn rewind(&mut self) {
        self.current.clear();
    }

    /// Takes note of a line that starts with `#`. IIS lists its fields again at each restart.
    pub fn follow(&mut self, line: &str) {
        if let Some(names) = listed(line) {
            let position =
                |name| self.names.iter().position(|known| known.eq_ignore_ascii_case(name));
            self.current = names.take(limits::LOG_FIELDS.most as usize).map(position).collect();
        }
    }

    pub(super) fn split(
        &self,
        line: &str,
        row: &mut Row<'_>,
        needed: &[Option<usize>],
    ) -> Result<()> {
        if self.current.is_empty() {
            return Err(no_fields());
        }
        let mut count = 0;
        for cell in cells(line) {
            if let Some(&Some(position)) = self.current.get(count) {
                row.put(position, cell);
            }
            count += 1;
        }
        let Some(lacking) = self.current.get(count..) else {
            let listed = counted(self.current.len(), "field");
            let message =
                format!("this line has {}, but `#Fields:` has {listed}", counted(count, "cell"));
            return Err(
                Error::bad_input(message).help("put quotes around a cell that holds spaces")
            );
        };
        match lacking.iter().flatten().find(|&&position| needed.contains(&Some(position))) {
            Some(&position) => {
                let message =
                    format!("this line ends before its {}", quoted(&self.names[position]));
                Err(Error::bad_input(message).help("complete it, or remove it"))
            }
            None => Ok(()),
        }
    }
}

/// CloudFront separates cells by tabs, and may leave one empty. Others use spaces, and quotes.
fn cells(line: &str) -> impl Iterator<Item = &str> {
    let has_tabs = line.contains('\t');
    let mut rest = if has_tabs { line } else { line.trim_ascii_start() };
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let cell;
        (cell, rest) = if has_tabs {
            rest.split_once('\t').unwrap_or((rest, ""))
        } else {
            quoted_length(rest)
                .map_or_else(|| word(rest), |end| (&rest[..end], rest[end..].trim_ascii_start()))
        };
        let cell = cell.trim_ascii();
        Some(cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell))
    })
}

/// The length of the string in quotes that starts `text`. A quote inside is written twice.
fn quoted_length(text: &str) -> Option<usize> {
    let mut quotes =
        text.strip_prefix('"').map(|_| text.match_indices('"').map(|(at, _)| at))?.skip(1);
    let end = quotes.by_ref().step_by(2).find(|&at| !text[at + 1..].starts_with('"'));
    Some(end.map_or(text.len(), |at| at + 1))
}
