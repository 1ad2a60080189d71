//! The files that a scenario names, each read once however many points use it.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::Result;
use crate::input::bandwidth::{self, BandwidthFiles, BandwidthLogs};
use crate::input::catalog::{self, Listing};
use crate::input::ladder::{self, Ladder};
use crate::input::plan::{self, SavedPlan};
use crate::input::table::{Column, ColumnRef, TableFile};
use crate::input::topology::{self, Topology, TopologyFile};
use crate::input::trace::DateOrder;
use crate::input::trace::Recording;
use crate::input::trace::{self, TraceFile, TraceFormat};
use crate::input::{movie, movielens};
use crate::model::{Bitrate, Movie, Time, quantity};
use crate::scenario::field::Field;
use crate::text::{quoted, suggest};

#[derive(Debug)]
struct Memo<K, V>(Mutex<HashMap<K, Arc<V>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V> Memo<K, V> {
    fn get(&self, key: K, read: impl FnOnce(&K) -> Result<V>) -> Result<Arc<V>> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known.get(&key) {
            return Ok(Arc::clone(value));
        }
        let value = Arc::new(read(&key)?);
        known.insert(key, Arc::clone(&value));
        Ok(value)
    }
}

#[derive(Debug, Default)]
pub(super) struct Inputs {
    recordings: Memo<TraceFile, Recording>,
    bandwidths: Memo<BandwidthFiles, BandwidthLogs>,
    movies: Memo<PathBuf, Movie>,
    ladders: Memo<PathBuf, Ladder>,
    listings: Memo<TableFile, Listing>,
    plans: Memo<TableFile, Vec<SavedPlan>>,
    topologies: Memo<TopologyFile, Topology>,
    movielens: Memo<(PathBuf, Option<usize>), Listing>,
}

impl Inputs {
    pub fn recording(&self, field: &Field<'_>, root: &Field<'_>) -> Result<Arc<Recording>> {
        let has_bitrates = root.get("catalog").is_some_and(|it| it.get("bitrates").is_some());
        let versions = root.get("workload").and_then(|workload| workload.get("versions"));
        let has_mix = versions.is_some_and(|versions| versions.text() != "uniform");
        let defaulted = those_with([("size", has_bitrates), ("version", has_mix)]);
        let time_unit = field.optional("time_unit", time_unit)?;
        let rate = root.get("workload").and_then(|workload| workload.get("rate"));
        let rate =
            rate.map(|rate| rate.positive(rate.parse(super::workload::rate)?)).transpose()?;
        let selection = super::selection::resolve(field, root)?;
        let path = selection.paths[0].clone();
        let file = TraceFile {
            table: TableFile { path, defaulted, ..table_file(field, trace::COLUMNS)? },
            selection,
            rate: rate.map(f64::to_bits),
            time_unit,
            reads_watched: root.get("playback").is_some(),
            date_order: field
                .optional("date_order", |order| order.choice(&DateOrder::ALL, DateOrder::name))?,
            format: field
                .optional("format", |format| format.choice(&TraceFormat::ALL, TraceFormat::name))?,
        };
        field.own(self.recordings.get(file, trace::assemble))
    }

    pub fn listing(&self, field: &Field<'_>, root: &Field<'_>) -> Result<Arc<Listing>> {
        let has = |section, key| root.get(section).is_some_and(|it| it.get(key).is_some());
        let popularity = root.get("workload").and_then(|workload| workload.get("popularity"));
        let has_zipf = popularity.is_some_and(|popularity| popularity.get("zipf").is_some());
        // A trace has its own popularity and sizes, and without bitrates it needs no durations.
        let has_trace = has("workload", "trace");
        let has_bitrates = has("catalog", "bitrates");
        let defaulted = those_with([
            ("duration", has("catalog", "duration") || (has_trace && !has_bitrates)),
            ("weight", has_zipf || has_trace),
            ("sizes", has_bitrates || has_trace),
        ]);
        let file = TableFile { defaulted, ..table_file(field, catalog::COLUMNS)? };
        field.own(self.listings.get(file, catalog::read))
    }

    pub fn bandwidth(&self, field: &Field<'_>) -> Result<Arc<BandwidthLogs>> {
        let unit = field.optional("unit", |unit| {
            let in_bytes = || {
                bandwidth::unit_of_bytes(unit.text())
                    .filter(|_| unit.text().starts_with(char::is_alphabetic))
            };
            let scale = quantity::BITRATE.scale(unit.text()).or_else(in_bytes).map(Bitrate);
            scale.or_else(|| quantity::bitrate(unit.text()).ok()).ok_or_else(|| {
                unit.refuse(
                    format!("{} is not a unit of bitrate", quoted(unit.text())),
                    "use bps, kbps, Mbps or Gbps; or B/s, kB/s or MB/s for bytes",
                )
            })
        })?;
        let files = BandwidthFiles {
            table: table_file(field, bandwidth::COLUMNS)?,
            unit,
            time_unit: field.optional("time_unit", time_unit)?,
        };
        field.own(self.bandwidths.get(files, bandwidth::read))
    }

    pub fn movie(&self, field: &Field<'_>) -> Result<Arc<Movie>> {
        field.own(self.movies.get(field.path(), |path| movie::read(path)))
    }

    pub fn ladder(&self, field: &Field<'_>) -> Result<Arc<Ladder>> {
        let text = field.text();
        let path = field.path();
        if text.contains("://") {
            return Err(field.refuse(
                "this is a URL, and mecsim fetches nothing",
                "download the manifest, and give the path of the file",
            ));
        }
        let first = text.split(',').next().unwrap_or(text);
        let is_bitrate = quantity::bitrate(first).is_ok() || first.parse::<f64>().is_ok();
        if (is_bitrate && !path.exists()) || text.is_empty() {
            return Err(field.refuse(
                format!("{} is neither a list nor a manifest's path", quoted(text)),
                "put bitrates in brackets, such as `[1 Mbps, 2 Mbps]`",
            ));
        }
        field.own(self.ladders.get(path, |path| ladder::read(path)))
    }

    pub fn plans(&self, field: &Field<'_>) -> Result<Arc<Vec<SavedPlan>>> {
        field.own(self.plans.get(table_file(field, plan::COLUMNS)?, plan::read))
    }

    pub fn topology(&self, field: &Field<'_>, with_speeds: bool) -> Result<Arc<Topology>> {
        let given = field.get("columns");
        let columns =
            topology::columns(given.iter().flat_map(Field::entries).map(|(name, _)| name));
        let file = TopologyFile { table: table_file(field, columns)?, with_speeds };
        field.own(self.topologies.get(file, topology::read))
    }

    pub fn movielens(&self, field: &Field<'_>, most: Option<usize>) -> Result<Arc<Listing>> {
        field.own(
            self.movielens
                .get((field.path(), most), |(folder, most)| movielens::read(folder, *most)),
        )
    }
}

fn time_unit(unit: &Field<'_>) -> Result<Time> {
    match quantity::TIME.scale(unit.text()) {
        Some(nanos) => Ok(Time(nanos)),
        None if unit.text().starts_with(|first: char| first.is_ascii_digit()) => {
            unit.positive(unit.time()?)
        }
        None => Err(unit.refuse(
            format!("{} is not a unit of time", quoted(unit.text())),
            "use s, ms, us, ns, min, h or day",
        )),
    }
}

fn those_with<const N: usize>(columns: [(&'static str, bool); N]) -> Vec<&'static str> {
    columns.into_iter().filter_map(|(name, holds)| holds.then_some(name)).collect()
}

/// A path, or `{file, columns}`.
fn table_file(field: &Field<'_>, known: &[Column]) -> Result<TableFile> {
    let path =
        if field.is_map() { field.require("file", "table.csv")?.path() } else { field.path() };
    let mut columns: Vec<(String, ColumnRef)> = Vec::new();
    let Some(given) = field.get("columns") else {
        return Ok(TableFile { path, columns, defaulted: Vec::new() });
    };
    for (name, place) in given.entries() {
        let names = || known.iter().map(|column| column.name());
        if !names().any(|known| known == name) {
            return Err(
                place.refuse(format!("unknown column {}", quoted(name)), suggest(name, names()))
            );
        }
        let is_required = |column: &Column| !column.may_be_none && column.name() == name;
        let reference = match place.text().parse::<i64>() {
            Ok(position @ 1..=10_000) => ColumnRef::Position(position as usize - 1),
            Ok(_) => {
                return Err(place.refuse(
                    format!("there is no column {}", place.text()),
                    "positions count from 1",
                ));
            }
            Err(_) if place.text() == "none" && !known.iter().any(is_required) => {
                ColumnRef::Ignored
            }
            Err(_) => ColumnRef::Header(place.name()?.to_owned()),
        };
        columns.push((name.to_owned(), reference));
    }
    Ok(TableFile { path, columns, defaulted: Vec::new() })
}
