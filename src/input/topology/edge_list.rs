//! Reads a list of edges: a table, or the lines of `networkx.write_edgelist`.

use std::path::Path;

use super::Graph;
use super::attributes::{Attributes, Locate};
use super::builder::Builder;
use crate::error::{Error, Result};
use crate::input::source;
use crate::input::table::{Column, ColumnType, Table};
use crate::limits;
use crate::model::quantity;

/// After the two ends, each is named for the attribute that it holds.
pub(crate) const COLUMNS: &[Column] = &[
    Column::required(&["source", "from", "src"], ColumnType::Text).or(&[
        "source_id",
        "source_node",
        "from_node",
        "node1",
        "node_a",
    ]),
    Column::required(&["target", "to", "dst", "destination"], ColumnType::Text).or(&[
        "target_id",
        "target_node",
        "to_node",
        "dest",
        "node2",
        "node_b",
    ]),
    Column::optional(&["latency", "delay"], ColumnType::Quantity(&quantity::TIME)),
    Column::optional(
        &["capacity", "bandwidth", "link_speed", "speed"],
        ColumnType::Quantity(&quantity::BITRATE),
    ),
    Column::optional(&["length_km", "distance_km"], ColumnType::Number),
    Column::optional(&["length"], ColumnType::Number),
    Column::optional(&["link_speed_raw"], ColumnType::Number),
    Column::optional(&["latency_unit", "delay_unit"], ColumnType::Text),
    Column::optional(&["capacity_unit", "link_speed_units", "bandwidth_unit"], ColumnType::Text),
    Column::optional(&["distance_unit"], ColumnType::Text),
];
const SOURCE: usize = 0;
const TARGET: usize = 1;
const LATENCY: usize = 2;
const CAPACITY: usize = 3;
const KILOMETRES: usize = 4;
const LENGTH: usize = 5;
const RAW_SPEED: usize = 6;

pub(super) fn from_table(path: &Path, mut table: Table, with_speeds: bool) -> Result<Graph> {
    let locate = |line: usize, error: Error| error.at_line(path, line as u64);
    let mut builder = Builder::new(Attributes::new(&locate, 1), with_speeds);
    let is_wanted = |&column: &usize| with_speeds || ![CAPACITY, RAW_SPEED].contains(&column);
    while table.advance()? {
        let line = table.line() as usize;
        let mut edge = Attributes::new(&locate, line);
        for column in (LATENCY..COLUMNS.len()).filter(is_wanted) {
            if table.cell(column).is_empty() {
                continue;
            }
            let text = attribute(&table, column)?;
            edge.own.insert(COLUMNS[column].name(), &text, line);
        }
        if let Some(length) = edge.text("lengthkm").map(str::to_owned) {
            edge.own.insert("length", &length, line);
            edge.own.insert("distance_unit", "km", line);
        }
        add(&mut builder, [table.filled(SOURCE)?, table.filled(TARGET)?], &edge, &locate, line)?;
    }
    let mut graph = builder.finish(path)?;
    graph.warnings.extend(table.warnings());
    if !table.has(KILOMETRES) && !table.has(LENGTH) {
        graph
            .warnings
            .extend(table.usage().passed_over(path, &[("latency", "`network.peer` applies")]));
    }
    Ok(graph)
}

/// A cell as a graph file would have it: with a decimal point, and with the unit of its header.
fn attribute(table: &Table, column: usize) -> Result<String> {
    let cell = table.cell(column);
    if column > RAW_SPEED || !cell.contains(|character: char| character.is_ascii_digit()) {
        return Ok(cell.to_owned());
    }
    let plain = table.plain(column, cell)?;
    let is_bare = quantity::split_unit(&plain).1.is_empty();
    Ok(match table.unit(column).filter(|_| is_bare) {
        Some(scale) => format!(
            "{} {}",
            table.scaled(column, scale)?,
            if column == LATENCY { "ns" } else { "bps" }
        ),
        None => plain.into_owned(),
    })
}

/// A node is added where it is first named.
fn add<'a>(
    builder: &mut Builder<'a>,
    ends: [&str; 2],
    edge: &Attributes<'a>,
    locate: Locate<'a>,
    line: usize,
) -> Result<()> {
    for end in ends {
        if !builder.has_node(end) {
            builder.add_node(end, Attributes::new(locate, line))?;
        }
    }
    builder.add_edge(ends, false, edge)
}

fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, row)| !row.is_empty() && !row.starts_with('#'))
}

/// The two ends in a row like `a b {'latency': 3}`, and what follows the brace.
fn split_row(row: &str) -> Option<([&str; 2], &str)> {
    let (ends, dictionary) = row.split_once('{')?;
    let ends: Vec<&str> = ends.split([' ', '\t', ',', ';']).filter(|end| !end.is_empty()).collect();
    Some((ends.try_into().ok()?, dictionary))
}

pub(super) fn has_dictionaries(start: &str) -> bool {
    rows(start)
        .next()
        .and_then(|(_, row)| split_row(row))
        .is_some_and(|(_, rest)| rest.starts_with(['\'', '}']))
}

pub(super) fn from_dictionaries(path: &Path, with_speeds: bool) -> Result<Graph> {
    let text = source::read_text(path, &limits::NETWORK_BYTES)?;
    let locate = |line: usize, error: Error| error.at_line(path, line as u64);
    let mut builder = Builder::new(Attributes::new(&locate, 1), with_speeds);
    for (line, row) in rows(&text) {
        let mut edge = Attributes::new(&locate, line);
        limits::LINE_BYTES.check(row.len()).map_err(|error| edge.blame(error))?;
        let Some((ends, items)) =
            split_row(row).and_then(|(ends, rest)| Some((ends, items(rest)?)))
        else {
            return Err(edge.refuse(
                "this is not an edge",
                "write it like `a b {'latency_ms': 3}`, with no space in a name",
            ));
        };
        for (name, value) in items.iter().filter_map(|item| item.split_once(':')) {
            // NumPy 2 shows a number as `np.float64(3.0)`.
            let number =
                value.trim().strip_prefix("np.").and_then(|call| call.split(['(', ')']).nth(1));
            edge.own.insert(name, number.unwrap_or(value).trim().trim_matches(['\'', '"']), line);
        }
        add(&mut builder, ends, &edge, &locate, line)?;
    }
    builder.finish(path)
}

/// The items of a Python dictionary, from after its `{`. `None` unless it closes where `text` ends.
fn items(text: &str) -> Option<Vec<&str>> {
    let body = text.strip_suffix('}')?;
    let mut items = Vec::new();
    let mut start = 0;
    let mut depth = 0_usize;
    let mut quote = None;
    let mut characters = body.char_indices();
    while let Some((at, character)) = characters.next() {
        match (character, quote) {
            ('\\', Some(_)) => _ = characters.next(),
            (_, Some(open)) => quote = quote.filter(|_| character != open),
            ('\'' | '"', _) => quote = Some(character),
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) => depth = depth.checked_sub(1)?,
            (',', _) if depth == 0 => items.push(&body[std::mem::replace(&mut start, at + 1)..at]),
            _ => {}
        }
    }
    items.push(&body[start..]);
    (depth == 0 && quote.is_none()).then_some(items)
}
