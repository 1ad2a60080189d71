//! Finds the videos, stations and versions of a recorded trace in the scenario.

use std::sync::Arc;

use super::Setting;
use super::versions::VersionReader;
use crate::error::{Error, Result};
use crate::input::table;
use crate::input::trace::{Distinct, LONGEST_SEGMENT, Recording, Senders};
use crate::model::{NameTable, StationId, Version, VideoId};
use crate::scenario::field::Field;
use crate::spec::{CatalogSpec, NetworkSpec, Sizes};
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

    let stations = stations(field, &recording, network, warnings)?;
    let versions = versions(field, &recording, catalog, warnings)?;
    warnings.extend(recording.usage.passed_over(&recording.path, &defaults(&recording, setting)));
    let is_sized_as_whole = !matches!(catalog.sizes, Sizes::Recorded(_));
    if recording.folding.is_some() && !is_sized_as_whole {
        warnings.push(field.warning(
            "the sizes of segments do not give a video's, so each has 1 B; add `catalog.bitrates` \
             and `catalog.duration`",
        ));
    }
    if is_sized_as_whole && catalog.mean_duration() > LONGEST_SEGMENT {
        let evidence = recording.evidence_of_segment_names();
        warnings.extend(evidence.map(|evidence| recording.segment_warning(&evidence)));
    }
    Ok(Replay { recording, videos, stations, versions })
}

/// What stands in for each column that the trace may lack, where that makes a difference.
fn defaults(recording: &Recording, setting: &Setting<'_>) -> Vec<(&'static str, &'static str)> {
    let mut defaults = Vec::new();
    if setting.network.stations.len() > 1 && recording.senders_are == Senders::Clients {
        defaults.push(("station", "the clients are dealt to the stations in turn"));
    }
    if setting.catalog.version_count > 1 && recording.versions.first_lines.is_empty() {
        defaults.push(("version", "versions are drawn by `workload.versions`"));
    }
    if matches!(setting.catalog.sizes, Sizes::Recorded(_)) {
        defaults.push(("size", "every video has 1 B"));
    }
    defaults
}

/// The station of each sender.
fn stations(
    field: &Field<'_>,
    recording: &Recording,
    network: &NetworkSpec,
    warnings: &mut Vec<String>,
) -> Result<Vec<StationId>> {
    let count = network.stations.len();
    let senders = recording.senders.names.len();
    let is_by_alias = recording.usage.is_by_alias("station");
    match recording.senders_are {
        Senders::Clients => {
            // Web servers log `-` as the user of every request.
            if senders == 1 && count > 1 {
                warnings.push(field.warning(&format!(
                    "every row has the client {}, so one of the {} gets all requests; \
                     name another `client` or a `station` in `columns`",
                    quoted(&recording.senders.names.name(0)),
                    counted(count, "station")
                )));
            }
            Ok((0..senders).map(|client| StationId::new(client % count)).collect())
        }
        // One station takes all requests, unless the trace is sure to name others.
        kind if count == 1 && (kind == Senders::Unknown || is_by_alias) => {
            if kind == Senders::Stations && senders > 1 {
                warnings.push(field.warning(&format!(
                    "column {} names {}, but the network's one station gets all requests; \
                     add them to the network, or confirm with `columns: {{station: none}}`",
                    quoted(header(recording, "station")),
                    counted(senders, "station")
                )));
            }
            Ok(vec![StationId::new(0); senders.max(1)])
        }
        Senders::Unknown => {
            let message = format!(
                "the trace has no `station` or `client` column, and the network has {}",
                counted(count, "station")
            );
            let error = field
                .refuse(message, "add such a column or name it in `columns`, or use one station");
            Err(match recording.usage.unread.is_empty() {
                true => error,
                false => error.note(format!("passed over {}", recording.usage.list_unread())),
            })
        }
        Senders::Stations => {
            let known: NameTable = network.stations.iter().map(|station| &station.name).collect();
            let unknown = |name: &str| {
                let error = Error::at_key(
                    "station",
                    format!("the network has no station {}", quoted(name)),
                )
                .help(suggest(name, known.iter()));
                match is_by_alias {
                    true => error.note("`columns: {station: none}` leaves the column out"),
                    false => error,
                }
            };
            field.own(find_each(recording, &recording.senders, |name| {
                known.find(name).map(StationId::new).ok_or_else(|| unknown(name))
            }))
        }
    }
}

/// Empty if they are to be drawn.
fn versions(
    field: &Field<'_>,
    recording: &Recording,
    catalog: &CatalogSpec,
    warnings: &mut Vec<String>,
) -> Result<Vec<Version>> {
    let reader = VersionReader::new(field, catalog, recording.versions.names.iter())?;
    let header = header(recording, "version");
    match find_each(recording, &recording.versions, |text| reader.find(text)) {
        Ok(versions) => {
            warnings.extend(reader.ambiguity(
                &recording.path,
                header,
                recording.versions.names.iter(),
            ));
            Ok(versions)
        }
        Err(error) if recording.usage.is_by_alias("version") => {
            warnings.push(format!(
                "{}, and versions are drawn; `columns: {{version: none}}` confirms that",
                table::left_out(header, &error)
            ));
            Ok(Vec::new())
        }
        Err(error) => {
            Err(field.blame(error.note("`columns: {version: none}` leaves the column out")))
        }
    }
}

/// Empty if the trace lacks the column.
fn header<'a>(recording: &'a Recording, column: &str) -> &'a str {
    recording.columns.iter().find(|(name, _)| *name == column).map_or("", |(_, header)| header)
}

/// What `find` makes of each value of a column. An error names the value's first line.
fn find_each<T>(
    recording: &Recording,
    column: &Distinct,
    find: impl Fn(&str) -> Result<T>,
) -> Result<Vec<T>> {
    let values = column.names.iter().zip(&column.first_lines);
    values.map(|(name, &line)| find(&name).map_err(|error| recording.blame(error, line))).collect()
}
