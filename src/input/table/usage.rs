//! Which columns of a table were read, and what to say of those that were not.

use std::path::Path;

use super::column::normalized;
use super::log::Log;
use super::{ColumnType, Table, numbers};
use crate::text::{grouped, quoted};

const MOST_LISTED: usize = 12;
/// Headers that name the video in some tables, and something else in others.
const VAGUE_NAMES: [&str; 5] = ["object", "content", "item", "key", "id"];

/// What a table had and lacked. Only the scenario can tell whether that matters.
#[derive(Clone, Debug, Default)]
pub(crate) struct ColumnUsage {
    /// The header, or else the position, of each filled column that was not read.
    pub unread: Vec<String>,
    /// The columns that were not found, but for those that the user left out.
    missing: Vec<&'static str>,
    by_alias: Vec<&'static str>,
}

impl ColumnUsage {
    pub fn is_by_alias(&self, column: &str) -> bool {
        self.by_alias.contains(&column)
    }

    /// A warning if a default stands in for a column that may be among the unread ones.
    /// `defaults` has the columns for which one would, each with what it does.
    pub fn passed_over(&self, path: &Path, defaults: &[(&str, &str)]) -> Option<String> {
        let used: Vec<_> =
            defaults.iter().filter(|(name, _)| self.missing.contains(name)).collect();
        let (first, _) = used.first().filter(|_| !self.unread.is_empty())?;
        let effects = used.iter().map(|(name, effect)| format!("no {name}, so {effect}"));
        let declined = used.iter().map(|(name, _)| format!("{name}: none"));
        Some(format!(
            "{}: passed over {}, and found {}. Name a column by header or position, as in \
             `columns: {{{first}: …}}`, or confirm with `columns: {{{}}}`",
            path.display(),
            self.list_unread(),
            effects.collect::<Vec<_>>().join("; "),
            declined.collect::<Vec<_>>().join(", "),
        ))
    }

    pub fn list_unread(&self) -> String {
        let listed = self.unread.iter().take(MOST_LISTED).map(|header| quoted(header));
        let listed = listed.collect::<Vec<_>>().join(", ");
        match self.unread.len() {
            1 => format!("column {listed}"),
            ..=MOST_LISTED => format!("columns {listed}"),
            count => format!("columns {listed} and {} more", grouped(count - MOST_LISTED)),
        }
    }
}

impl Table {
    /// Each column that it has, with its header or else its position.
    pub fn columns_taken(&self) -> impl Iterator<Item = (&'static str, String)> {
        let taken = self.columns.iter().zip(&self.layout.positions);
        taken.filter_map(|(column, &position)| Some((column.name(), self.label(position?))))
    }

    pub fn usage(&self) -> ColumnUsage {
        let names = |is_wanted: &dyn Fn(usize) -> bool| {
            let wanted = (0..self.columns.len()).filter(|&column| is_wanted(column));
            wanted.map(|column| self.columns[column].name()).collect()
        };
        // pandas and R number the rows in a first column with an empty header.
        let is_index =
            |at: usize| at == 0 && self.layout.header.first().is_some_and(String::is_empty);
        let fixed = self.layout.log.as_ref().map_or(0, Log::fixed_fields);
        let unread =
            (fixed..self.layout.width).filter(|&at| self.layout.is_unread(at) && !is_index(at));
        // A second time or coordinate has a warning of its own, and can stand for nothing else.
        let is_needed_number =
            |&column: &usize| self.columns[column].required && self.columns[column].is_numeric();
        let numbers = (0..self.columns.len()).filter(is_needed_number);
        let rivals: Vec<usize> = numbers.flat_map(|column| self.alternatives(column)).collect();
        let unread = unread.filter(|position| !rivals.contains(position));
        ColumnUsage {
            unread: unread.map(|position| self.label(position)).collect(),
            missing: names(&|column| !self.has(column) && !self.is_given(column)),
            by_alias: names(&|column| self.is_by_alias(column)),
        }
    }

    /// The header at `position`, or else its number.
    pub fn label(&self, position: usize) -> String {
        let header = self.layout.header.get(position).filter(|header| !header.is_empty());
        header.map_or_else(|| (position + 1).to_string(), String::clone)
    }

    /// The unread positions whose headers could also be `column`, best first.
    pub fn alternatives(&self, column: usize) -> impl Iterator<Item = usize> {
        let found = self.columns[column].candidates(&self.layout.header).into_iter().flatten();
        found.filter(|&position| self.layout.is_unread(position))
    }

    pub(super) fn column_warnings(&self) -> impl Iterator<Item = String> {
        (0..self.columns.len()).filter_map(|column| {
            self.rival(column)
                .or_else(|| self.unknown_unit(column))
                .or_else(|| self.fractional_bytes(column))
        })
    }

    /// A column that the table needs could be either of two.
    fn rival(&self, index: usize) -> Option<String> {
        let column = &self.columns[index];
        let taken = self.header(index).filter(|_| column.required && !self.is_given(index))?;
        let is_vague = |header: &str| VAGUE_NAMES.contains(&normalized(header).as_str());
        // In a server's log, that is how long a request took.
        let may_be = |other: &String| !self.is_log() || normalized(other) != "requesttime";
        let mut others =
            self.alternatives(index).map(|position| self.label(position)).filter(may_be);
        let other =
            others.find(|other| column.is_numeric() || (is_vague(taken) && !is_vague(other)))?;
        Some(format!(
            "took {} for the {}, and not {}; name it in `columns` to be sure",
            quoted(taken),
            column.name(),
            quoted(&other)
        ))
    }

    fn unknown_unit(&self, column: usize) -> Option<String> {
        let is_absent = !self.has(column) && !self.is_given(column);
        let header =
            self.layout.header.iter().find(|it| self.columns[column].is_qualified_in(it))?;
        is_absent.then(|| format!("left out {}, whose unit is not known", quoted(header)))
    }

    /// Bytes are whole, so a size of `1.5` is in some larger unit.
    fn fractional_bytes(&self, column: usize) -> Option<String> {
        let ColumnType::Quantity(dimension) = self.columns[column].kind else { return None };
        let counts_bytes = dimension.scale("B").is_some() && self.unit(column).is_none();
        let position = self.position(column).filter(|_| counts_bytes)?;
        let has_fraction = |text: &&str| {
            let number = numbers::plain(text, None).ok().and_then(|text| text.parse::<f64>().ok());
            numbers::evidence(text).is_some() && number.is_some_and(|number| number.fract() != 0.0)
        };
        let size = self.sample(position).flat_map(|cell| cell.split('|')).find(has_fraction)?;
        Some(format!(
            "the size {} has a fraction, yet is read as bytes; put its unit in the header, as in `size_mb`",
            quoted(size)
        ))
    }
}
