//! Decides which rows of a table are requests, and finds the parts of their URLs.

use std::ops::Range;

use regex::CaptureLocations;

use super::file::{COLUMNS, METHOD, STATUS, VIDEO};
use super::selection::{LeftOut, Pattern, Reason, Selection};
use crate::error::{Error, Result};
use crate::input::table::Table;
use crate::text::{quoted, suggest};

/// The whole video, a range of it, or the client's own copy confirmed.
const SERVED: [&str; 3] = ["200", "206", "304"];

struct Condition {
    position: usize,
    /// Sorted.
    values: Vec<String>,
    reason: Reason,
}

/// Ranges of the cell in the video column.
#[derive(Default)]
pub(super) struct Parts {
    pub video: Range<usize>,
    pub version: Option<Range<usize>>,
    pub segment: Option<Range<usize>>,
}

pub(super) struct Sieve<'a> {
    conditions: Vec<Condition>,
    drops_query: bool,
    pattern: Option<(&'a Pattern, CaptureLocations)>,
    /// The number of each of [`Pattern::GROUPS`].
    groups: [Option<usize>; 3],
    /// Of the last row that passed.
    pub parts: Parts,
    pub left_out: LeftOut,
}

impl<'a> Sieve<'a> {
    /// `None` if every row passes as it is.
    pub fn new(selection: &'a Selection, table: &mut Table) -> Result<Option<Self>> {
        let conditions = match &selection.conditions {
            Some(given) => given.iter().map(|it| condition(table, it)).collect::<Result<_>>()?,
            None => Vec::new(),
        };
        for column in [METHOD, STATUS] {
            if !table.is_log() && !table.is_given(column) {
                table.leave_out(column);
            }
        }
        let conditions = if selection.conditions.is_some() { conditions } else { defaults(table) };
        let pattern = selection.pattern.as_ref();
        let is_needed = !conditions.is_empty() || selection.drops_query || pattern.is_some();
        Ok(is_needed.then(|| Self {
            conditions,
            drops_query: selection.drops_query,
            pattern: pattern.map(|pattern| (pattern, pattern.0.capture_locations())),
            groups: Pattern::GROUPS.map(|name| pattern?.group(name)),
            parts: Parts::default(),
            left_out: LeftOut::default(),
        }))
    }

    /// The positions of the columns that it tests.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.conditions.iter().map(|condition| condition.position)
    }

    /// Whether the current row is a request.
    #[inline(never)]
    pub fn passes(&mut self, table: &Table) -> Result<bool> {
        let fails = |condition: &&Condition| {
            let cell = table.cell_at(condition.position);
            condition.values.binary_search_by(|value| value.as_str().cmp(cell)).is_err()
        };
        if let Some(failed) = self.conditions.iter().find(fails) {
            self.left_out.count(failed.reason);
            return Ok(false);
        }
        let url = table.filled(VIDEO)?;
        let query = self.drops_query.then(|| url.find('?')).flatten().filter(|&start| start > 0);
        let Some(parts) = self.split(&url[..query.unwrap_or(url.len())]) else {
            self.left_out.count(Reason::Pattern);
            return Ok(false);
        };
        self.parts = parts;
        Ok(true)
    }

    /// `None` unless the pattern matches, with text in each of its groups.
    fn split(&mut self, url: &str) -> Option<Parts> {
        let Some((pattern, found)) = &mut self.pattern else {
            return Some(Parts { video: 0..url.len(), ..Parts::default() });
        };
        pattern.0.captures_read(found, url)?;
        let ranges = self.groups.map(|group| {
            group.map(|number| found.get(number).map_or(0..0, |(start, end)| start..end))
        });
        let is_filled = !ranges.iter().flatten().any(Range::is_empty);
        let [video, version, segment] = ranges;
        is_filled.then(|| Parts { video: video.unwrap_or(0..url.len()), version, segment })
    }
}

fn defaults(table: &Table) -> Vec<Condition> {
    let tests = [(METHOD, &["GET"][..], Reason::Method), (STATUS, &SERVED[..], Reason::Status)];
    let condition = |(column, values, reason): (usize, &[&str], Reason)| {
        let values = values.iter().map(ToString::to_string).collect();
        Some(Condition { position: table.position(column)?, values, reason })
    };
    tests.into_iter().filter_map(condition).collect()
}

/// `name` is a header, a position, or what mecsim calls the column.
fn condition(table: &mut Table, (name, values): &(String, Vec<String>)) -> Result<Condition> {
    let own = || table.position(COLUMNS.iter().position(|column| column.name() == name)?);
    let known = table.find(name).or_else(own);
    let position = known.or_else(|| table.add_field(name)).ok_or_else(|| {
        let help = match table.headers() {
            [] => "the table has no header, so give a position from 1".to_owned(),
            headers => suggest(name, headers),
        };
        Error::at_key("where", format!("there is no column {}", quoted(name)))
            .in_file(table.path())
            .help(help)
    })?;
    let mut values = values.clone();
    values.sort_unstable();
    Ok(Condition { position, values, reason: Reason::Where })
}
