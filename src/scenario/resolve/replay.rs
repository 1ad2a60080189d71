//! Finds the videos, stations and versions of a recorded trace in the scenario.

use std::sync::Arc;

use super::Setting;
use crate::error::{Error, Result};
use crate::input::trace::{Distinct, Recording, Senders};
use crate::model::{NameTable, StationId, Version, VideoId, quantity};
use crate::scenario::field::{self, Field};
use crate::spec::{CatalogSpec, Sizes};
use crate::text::{counted, quoted, suggest};
use crate::workload::Replay;

pub(super) fn resolve(
    field: &Field<'_>,
    recording: Arc<Recording>,
    setting: &Setting<'_>,
    warnings: &mut Vec<String>,
) -> Result<Replay> {
    let Setting { catalog, network, .. } = setting;
    warnings.extend_from_slice(&recording.warnings);
    if !recording.sizes.is_empty() && !matches!(catalog.sizes, Sizes::Recorded(_)) {
        warnings.push(field.warning(
            "the trace's sizes are unused, since the catalog gives the size of each version",
        ));
    }

    let known = &catalog.listing.names;
    let video = |name: &str| {
        let unknown =
            || Error::at_key("video", format!("the catalog has no video {}", quoted(name)));
        known.find(name).map(VideoId::new).ok_or_else(|| {
            unknown().help(
                "add it, or leave out `catalog.videos` and `catalog.file` to take the \
                 trace's videos",
            )
        })
    };
    let videos = (!known.is(&recording.videos.names))
        .then(|| field.own(find_each(&recording, &recording.videos, video)))
        .transpose()?;

    let count = network.stations.len();
    let stations = match recording.senders_are {
        Senders::Clients => (0..recording.senders.names.len())
            .map(|client| StationId::new(client % count))
            .collect(),
        Senders::Unknown if count == 1 => vec![StationId::new(0)],
        Senders::Unknown => {
            let message = format!(
                "the trace has no `station` or `client` column, and the network has {}",
                counted(count, "station")
            );
            return Err(field
                .refuse(message, "add such a column or name it in `columns`, or use one station"));
        }
        Senders::Stations => {
            let known: NameTable = network.stations.iter().map(|station| &station.name).collect();
            let unknown = |name: &str| {
                Error::at_key("station", format!("the network has no station {}", quoted(name)))
                    .help(suggest(name, known.iter()))
            };
            field.own(find_each(&recording, &recording.senders, |name| {
                known.find(name).map(StationId::new).ok_or_else(|| unknown(name))
            }))?
        }
    };
    let versions = find_each(&recording, &recording.versions, |text| version(text, catalog))
        .map_err(|error| {
            field.blame(error.note("`columns: {version: none}` leaves the column out"))
        })?;
    Ok(Replay { recording, videos, stations, versions })
}

/// What `find` makes of each value of a column. An error names the value's first line.
fn find_each<T>(
    recording: &Recording,
    column: &Distinct,
    find: impl Fn(&str) -> Result<T>,
) -> Result<Vec<T>> {
    let values = column.names.iter().zip(&column.first_lines);
    values
        .map(|(name, &line)| find(&name).map_err(|error| error.at_line(&recording.path, line)))
        .collect()
}

/// A number from 1, or a bitrate of the ladder.
pub(super) fn version(text: &str, catalog: &CatalogSpec) -> Result<Version> {
    let number = field::whole(text).ok();
    let by_number = number
        .filter(|number| (1..=catalog.version_count as u64).contains(number))
        .map(|number| number as usize - 1);
    let bits = number.or_else(|| quantity::BITRATE.parse(text).ok());
    let by_bitrate = || catalog.ladder.iter().position(|bitrate| Some(bitrate.0) == bits);
    by_number.or_else(by_bitrate).map(Version::new).ok_or_else(|| {
        let bitrates: Vec<String> = catalog.ladder.iter().map(ToString::to_string).collect();
        let help = match bitrates.is_empty() {
            true => "list each version's bitrate in `catalog.bitrates`".to_owned(),
            false => format!(
                "use a number from 1 to {}, or one of: {}",
                bitrates.len(),
                bitrates.join(", ")
            ),
        };
        Error::at_key("version", format!("the catalog has no version {}", quoted(text))).help(help)
    })
}
