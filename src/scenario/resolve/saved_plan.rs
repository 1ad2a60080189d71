//! Resolves `placement: {file: …}`.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;

use super::Setting;
use super::versions::VersionReader;
use crate::error::{Error, Result};
use crate::input::plan::{Row, SavedPlan};
use crate::model::{Bytes, Catalog, Cut, NameTable, ServerId, VideoId};
use crate::policy::placement::{Fixed, SavedCopy};
use crate::random::Seed;
use crate::scenario::field::Field;
use crate::text::{counted, grouped, quoted, suggest};

/// `policy` is the name of the policy that is to use it.
pub(super) fn resolve(
    field: &Field<'_>,
    policy: &str,
    setting: &Setting<'_>,
    warnings: &mut Vec<String>,
) -> Result<Fixed> {
    let plans = setting.inputs.plans(field)?;
    let plan = pick(field, &plans, policy)?;
    check_segment_length(field, plan, setting)?;
    let rows = &plan.rows;
    let versions = VersionReader::new(field, setting.catalog)?;
    let path = field.require("file", "plan.csv")?.path();
    let header = plan.version_header.as_deref().unwrap_or_default();
    warnings.extend_from_slice(&plan.warnings);
    warnings.extend(versions.ambiguity(&path, header, rows.iter().map(|row| &row.version)));
    let servers: NameTable = setting.network.servers.iter().map(|server| &server.name).collect();
    let mut copies = Vec::new();
    let mut listed = Listed::default();
    for row in rows {
        let copy = find(row, &servers, &versions, setting).and_then(|copy| {
            match listed.add(copy, &row.place) {
                Some(first) => {
                    Err(Error::bad_input(format!("this copy is listed twice, first at {first}"))
                        .help("keep one of the two rows"))
                }
                None => Ok(copy),
            }
        });
        copies.push(field.own(copy.map_err(|error| error.place(&row.place)))?);
    }
    let draws = if setting.catalog.duration.0 == setting.catalog.duration.1 {
        1
    } else {
        setting.replications
    };
    (1..=draws)
        .try_for_each(|replication| field.own(check_fit(rows, &copies, setting, replication)))?;
    Ok(Fixed(copies.into()))
}

/// Where each copy was listed first.
#[derive(Default)]
struct Listed<'a> {
    rows: HashMap<SavedCopy, &'a str>,
    /// The same without the segment.
    versions: HashMap<SavedCopy, &'a str>,
}

impl<'a> Listed<'a> {
    /// Gives the place of an earlier row that has any of `copy`.
    fn add(&mut self, copy: SavedCopy, place: &'a str) -> Option<&'a str> {
        let whole = SavedCopy { segment: None, ..copy };
        let earlier = match copy.segment {
            Some(_) => self.rows.get(&whole).copied(),
            None => self.versions.get(&whole).copied(),
        };
        if copy.segment.is_some() {
            self.versions.entry(whole).or_insert(place);
        }
        self.rows.insert(copy, place).or(earlier)
    }
}

fn check_segment_length(field: &Field<'_>, plan: &SavedPlan, setting: &Setting<'_>) -> Result<()> {
    match plan.segment_s.zip(setting.playback.as_ref()) {
        Some((saved, playback)) if (saved - playback.segment.seconds()).abs() > 1e-9 => Err(field
            .refuse(
                format!(
                    "the plan is for segments of {saved} s, and these are of {}",
                    playback.segment
                ),
                format!("set `playback.segment` to {saved} s, or make the plan again"),
            )),
        _ => Ok(()),
    }
}

fn pick<'a>(field: &Field<'_>, plans: &'a [SavedPlan], policy: &str) -> Result<&'a SavedPlan> {
    let asked = field.get("policy");
    let wanted = asked.as_ref().map_or(policy, Field::text);
    let matching: Vec<&SavedPlan> = plans
        .iter()
        .filter(|plan| plan.policy == wanted || (asked.is_none() && plans.len() == 1))
        .collect();
    let policies: IndexSet<&str> = plans.iter().map(|plan| plan.policy.as_str()).collect();
    match (&matching[..], &asked) {
        ([plan], _) => Ok(plan),
        ([], Some(asked)) => Err(asked.refuse(
            format!("the file has no plan of {}", quoted(wanted)),
            suggest(wanted, policies),
        )),
        ([], None) if policies.len() > 1 => {
            let help =
                format!("pick one by adding `policy` beside `file`; {}", suggest("", policies));
            Err(field.refuse(format!("the file has {}", counted(plans.len(), "plan")), help))
        }
        _ => Err(field.refuse(
            format!("the file has {}", counted(plans.len(), "plan")),
            "save the plan of one sweep point, picked with --set",
        )),
    }
}

fn find(
    row: &Row,
    servers: &NameTable,
    versions: &VersionReader<'_>,
    setting: &Setting<'_>,
) -> Result<SavedCopy> {
    let unknown_server = || {
        Error::at_key("server", format!("unknown server {}", quoted(&row.server)))
            .help(suggest(&row.server, servers.iter()))
    };
    let unknown_video = || {
        Error::at_key("video", format!("the catalog has no video {}", quoted(&row.video)))
            .help("remove the row, or use the catalog that the plan was made for")
    };
    let names = &setting.catalog.listing.names;
    Ok(SavedCopy {
        server: servers.find(&row.server).map(ServerId::new).ok_or_else(unknown_server)?,
        video: names.find(&row.video).map(VideoId::new).ok_or_else(unknown_video)?,
        version: versions.find(&row.version)?,
        segment: row.segment.as_deref().map(|text| segment_index(text, setting)).transpose()?,
    })
}

fn segment_index(text: &str, setting: &Setting<'_>) -> Result<u32> {
    if setting.playback.is_none() {
        return Err(Error::at_key(
            "segment",
            "this plan is of segments, and there is no `playback`",
        )
        .help("add the `playback` that it was made for, or use a plan of whole videos"));
    }
    // A spreadsheet or a data frame writes 3 as 3.0 in a column that has empty cells.
    match text.parse::<f64>() {
        Ok(number) if number >= 1.0 && number.fract() == 0.0 => Ok(number as u32 - 1),
        _ => Err(Error::at_key("segment", format!("{} is not a segment's number", quoted(text)))
            .help("count the segments of each video from 1")),
    }
}

fn check_fit(
    rows: &[Row],
    copies: &[SavedCopy],
    setting: &Setting<'_>,
    replication: u32,
) -> Result<()> {
    let mut catalog = setting.catalog.draw(Seed::new(setting.seed, replication));
    let library = catalog.library_size();
    if let Some(playback) = &setting.playback {
        let cut =
            Cut { length: playback.segment, movie: playback.movie.clone(), live_segments: None };
        catalog = Catalog::cut(&Arc::new(catalog), cut)?;
    }
    let mut used = vec![0; setting.network.servers.len()];
    for (row, copy) in rows.iter().zip(copies) {
        let blame = |error: Error| match replication {
            1 => error.place(&row.place),
            _ => error
                .place(&row.place)
                .note(format!("replication {replication} draws other durations than the first")),
        };
        let ids = copy.ids(&catalog).ok_or_else(|| blame(past_the_end(row, copy, &catalog)))?;
        let used = &mut used[copy.server.index()];
        let storage = setting.network.servers[copy.server.index()].storage.of(library);
        *used += ids.map(|id| catalog.size(id, copy.version).0).sum::<u64>();
        if Bytes(*used) > storage {
            let message = format!(
                "this copy overflows server {}: it makes {} B, and the storage is {} B",
                quoted(&row.server),
                grouped(*used),
                grouped(storage.0)
            );
            let help = "remove copies from the plan, or give the server more storage";
            return Err(blame(Error::bad_input(message).help(help)));
        }
    }
    Ok(())
}

fn past_the_end(row: &Row, copy: &SavedCopy, catalog: &Catalog) -> Error {
    let count = catalog.segments.as_ref().map_or(1, |segments| segments.count(copy.video));
    let message =
        format!("video {} has only {}", quoted(&row.video), counted(count as usize, "segment"));
    Error::at_key("segment", message)
        .help("remove the row, or use the durations that the plan was made for")
}
