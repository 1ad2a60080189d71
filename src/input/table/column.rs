//! The columns that a kind of table may have, and the headers that they go by.

use crate::model::quantity::Dimension;

pub(crate) struct Column {
    /// Its own name first, then other headers that mean the same, best first.
    pub names: &'static [&'static str],
    /// Headers that usually mean the same. They count only where the table has none of `names`.
    aliases: &'static [&'static str],
    /// Whether even its own name counts only as an alias, and so settles nothing about a table.
    is_incidental: bool,
    pub required: bool,
    /// Whether the user may say that there is none.
    pub may_be_none: bool,
    pub kind: ColumnType,
}

#[derive(Clone, Copy)]
pub(crate) enum ColumnType {
    Text,
    Number,
    /// A number below 1,000, in which a comma can only mark decimals.
    Degrees,
    /// A number whose unit may stand in the header.
    Quantity(&'static Dimension),
}

/// At the end of a header such as `seconds_in_day`, these are no unit.
const PERIODS: [&str; 5] = ["minute", "hour", "day", "week", "year"];

/// A header without its letter case, spaces and punctuation: `Video ID` is `video_id`.
pub(crate) fn normalized(header: &str) -> String {
    header
        .chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The positions in `header` of `name`. Its exact spelling tells `ts` from `@ts`.
pub(super) fn positions_of(name: &str, header: &[String]) -> Vec<usize> {
    let is_exact = header.iter().any(|cell| cell == name);
    let is_alike = |cell: &str| !is_exact && normalized(cell) == normalized(name);
    (0..header.len()).filter(|&at| header[at] == name || is_alike(&header[at])).collect()
}

impl Column {
    pub const fn required(names: &'static [&'static str], kind: ColumnType) -> Self {
        Self { names, aliases: &[], is_incidental: false, required: true, may_be_none: false, kind }
    }

    pub const fn optional(names: &'static [&'static str], kind: ColumnType) -> Self {
        Self { names, aliases: &[], is_incidental: false, required: false, may_be_none: true, kind }
    }

    /// `headers` has its own name first.
    pub const fn incidental(headers: &'static [&'static str]) -> Self {
        Self { is_incidental: true, ..Self::optional(headers, ColumnType::Text).or(headers) }
    }

    pub const fn or(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// For a column that marks the header as a required one does, yet has a stand-in.
    pub const fn or_none(self) -> Self {
        Self { may_be_none: true, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub(super) fn is_numeric(&self) -> bool {
        !matches!(self.kind, ColumnType::Text)
    }

    fn is_named(&self, name: &str) -> bool {
        self.names.iter().any(|own| normalized(own) == normalized(name))
    }

    /// The positions in `header` of each name that it has there, best first. The aliases of an
    /// optional column are left out, since they must not decide which line is the header.
    pub(super) fn candidates(&self, header: &[String]) -> Vec<Vec<usize>> {
        let mut found = if self.is_incidental { Vec::new() } else { self.find(self.names, header) };
        if self.required {
            found.extend(self.by_alias(header));
        }
        found
    }

    pub(super) fn by_alias(&self, header: &[String]) -> Vec<Vec<usize>> {
        self.find(self.aliases, header)
    }

    /// Headers with a unit come last, since `time_hour` beside `timestamp` is only a part of the time.
    fn find(&self, names: &[&str], header: &[String]) -> Vec<Vec<usize>> {
        let name = |cell: &String| self.split_unit(cell).map_or("", |(name, _)| name).to_owned();
        let without_units: Vec<String> =
            header.iter().map(|cell| normalized(&name(cell))).collect();
        let whole: Vec<String> = header.iter().map(|cell| normalized(cell)).collect();
        let names: Vec<String> = names.iter().map(|name| normalized(name)).collect();
        let plain =
            names.iter().map(|name| (0..whole.len()).filter(|&at| whole[at] == *name).collect());
        // One quantity may stand there in two units, and either will do.
        let first = |name| without_units.iter().position(|cell| cell == name).into_iter().collect();
        plain
            .chain(names.iter().map(first))
            .filter(|found: &Vec<usize>| !found.is_empty())
            .collect()
    }

    /// Whether `header` is one of its names before a bracket, as `Size (Mb)` is.
    pub(super) fn is_qualified_in(&self, header: &str) -> bool {
        self.is_numeric()
            && header.split_once(['(', '[', '（']).is_some_and(|(name, _)| self.is_named(name))
    }

    /// The name and the scale in a header like `Size (MB)`, `duration_ms` or `timeInMs`.
    pub(super) fn split_unit<'a>(&self, header: &'a str) -> Option<(&'a str, u64)> {
        let ColumnType::Quantity(dimension) = self.kind else { return None };
        if let Some(name) = without_clock_face(header) {
            return Some((name, dimension.scale("s")?));
        }
        let text = header.trim_end_matches(|last: char| !last.is_alphanumeric());
        let (start, scale) = word_starts(text)
            .find_map(|start| Some((start, dimension.scale_in_header(&text[start..])?)))?;
        let (before, unit) = text.split_at(start);
        let name = match word_starts(before).last() {
            Some(last) if normalized(&before[last..]) == "in" => &before[..last],
            _ => before,
        };
        let is_clear = text.len() < header.len() || self.is_named(name);
        (is_clear || !PERIODS.contains(&normalized(unit).as_str())).then_some((name, scale))
    }
}

/// The name in a header like `Length (mm:ss)`.
fn without_clock_face(header: &str) -> Option<&str> {
    let (name, note) = header.split_once(['(', '['])?;
    note.to_lowercase().contains("m:ss").then_some(name)
}

/// Words start after a space or punctuation, and at a capital that follows a small letter.
fn word_starts(text: &str) -> impl Iterator<Item = usize> {
    let before = std::iter::once(' ').chain(text.chars());
    text.char_indices().zip(before).filter_map(|((at, character), before)| {
        let is_hump = before.is_lowercase() && character.is_uppercase();
        let is_apart = !before.is_alphanumeric() && before != '/';
        (character.is_alphanumeric() && (is_apart || is_hump)).then_some(at)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::quantity::{BITRATE, SIZE, TIME};

    #[test]
    fn a_unit_is_the_last_word_of_a_header() {
        let scale = |dimension, header| {
            let column = Column::required(&["time"], ColumnType::Quantity(dimension));
            column.split_unit(header).map(|(_, scale)| scale)
        };
        for header in [
            "time (ms)",
            "time_msec",
            "eventTimeMs",
            "time [MS]",
            "time（ms）",
            "start in milliseconds",
        ] {
            assert_eq!(scale(&TIME, header), Some(1_000_000), "{header}");
        }
        for header in ["times", "TIMES", "time_of_day", "seconds_in_day", "time (local)", ""] {
            assert_eq!(scale(&TIME, header), None, "{header}");
        }
        assert_eq!(scale(&TIME, "start (day)"), scale(&TIME, "time_in_days"));
        assert_eq!(scale(&SIZE, "objSizeInMiB"), Some(1 << 20));
        assert_eq!(scale(&SIZE, "size (Mb)"), None);
        assert_eq!(scale(&BITRATE, "bitrate (MB/s)"), None);
    }
}
