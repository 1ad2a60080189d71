//! Resolves `placement: {file: …}`.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use indexmap::IndexSet;

use super::Setting;
use super::versions::VersionReader;
use crate::error::{Error, Result};
use crate::input::plan::{Row, SavedPlan};
use crate::model::{Bytes, Catalog, Cut, NameTable, ServerId, Version, VideoId};
use crate::policy::placement::{Fixed, SavedCopy};
use crate::random::Seed;
use crate::scenario::field::Field;
use crate::spec::{Sizes, Storage};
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
    let spellings: IndexSet<&str> = plan.rows.iter().map(|row| row.version.as_str()).collect();
    let versions = VersionReader::new(field, setting.catalog, spellings.iter())?;
    let path = field.require("file", "plan.csv")?.path();
    warnings.extend_from_slice(&plan.warnings);
    if let Some(header) = &plan.version_header {
        warnings.extend(versions.ambiguity(&path, header, spellings.iter()));
    }

    // A plan may come from another trace, with other videos.
    let names = &setting.catalog.listing.names;
    let (rows, strangers): (Vec<&Row>, Vec<&Row>) = plan
        .rows
        .iter()
        .partition(|row| setting.recording.is_none() || names.find(&row.video).is_some());
    if let Some(first) = strangers.first() {
        let videos: HashSet<&str> = strangers.iter().map(|row| row.video.as_str()).collect();
        warnings.push(format!(
            "{}: passed over {} of {}, for {} that this scenario lacks, such as {}",
            path.display(),
            grouped(strangers.len()),
            counted(plan.rows.len(), "row"),
            counted(videos.len(), "video"),
            quoted(&first.video)
        ));
    }

    let mut copies = field.own(find_all(&rows, &versions, setting))?;
    let may_differ = !strangers.is_empty() || has_sizes_by_trace(setting);
    let mut first_misfit = None;
    let mut on_misfit = |error: Error| match may_differ {
        true => {
            first_misfit.get_or_insert(error);
            Ok(())
        }
        false => Err(error),
    };
    let draws = if has_drawn_durations(setting) { setting.replications } else { 1 };
    for replication in 1..=draws {
        copies = field.own(fitting(copies, setting, replication, &mut on_misfit))?;
    }
    warnings.extend(first_misfit.map(|error| {
        format!(
            "{}; passed over {} that the sizes under this trace leave no room for",
            error.to_string().lines().next().unwrap_or_default(),
            counted(rows.len() - copies.len(), "row")
        )
    }));
    Ok(Fixed(copies.into_iter().map(|(_, copy)| copy).collect()))
}

fn has_drawn_durations(setting: &Setting<'_>) -> bool {
    setting.catalog.duration.0 != setting.catalog.duration.1
}

/// Whether the same scenario would have other sizes or storage under another trace.
fn has_sizes_by_trace(setting: &Setting<'_>) -> bool {
    let Some(recording) = &setting.recording else { return false };
    let Setting { catalog, network, .. } = setting;
    let has_shares =
        network.servers.iter().any(|server| matches!(server.storage, Storage::Share(_)));
    let has_own_videos = catalog.listing.names.is(&recording.videos.names);
    let has_own_sizes = matches!(catalog.sizes, Sizes::Recorded(_)) && !recording.sizes.is_empty();
    has_own_sizes || (has_own_videos && (has_shares || has_drawn_durations(setting)))
}

type Copies<'a> = Vec<(&'a Row, SavedCopy)>;

fn find_all<'a>(
    rows: &[&'a Row],
    versions: &VersionReader<'_>,
    setting: &Setting<'_>,
) -> Result<Copies<'a>> {
    let servers: NameTable = setting.network.servers.iter().map(|server| &server.name).collect();
    let mut listed = Listed::default();
    let mut known = HashMap::new();
    let mut copies = Vec::new();
    for &row in rows {
        let here = |error: Error| error.place(&row.place);
        let version = match known.entry(&row.version) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => *entry.insert(versions.find(&row.version).map_err(here)?),
        };
        let copy = find(row, &servers, version, setting).map_err(here)?;
        if let Some(first) = listed.add(copy, &row.place) {
            let error = Error::bad_input(format!("this copy is listed twice, first at {first}"));
            return Err(here(error.help("keep one of the two rows")));
        }
        copies.push((row, copy));
    }
    Ok(copies)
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
    version: Version,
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
        version,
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

/// The copies that fit beside those before them. `on_misfit` is told of each of the others.
fn fitting<'a>(
    copies: Copies<'a>,
    setting: &Setting<'_>,
    replication: u32,
    mut on_misfit: impl FnMut(Error) -> Result<()>,
) -> Result<Copies<'a>> {
    let mut catalog = setting.catalog.draw(Seed::new(setting.seed, replication));
    let library = catalog.library_size();
    if let Some(playback) = &setting.playback {
        let cut =
            Cut { length: playback.segment, movie: playback.movie.clone(), live_segments: None };
        catalog = Catalog::cut(&Arc::new(catalog), cut)?;
    }
    let mut used = vec![0; setting.network.servers.len()];
    let mut kept = Vec::new();
    for (row, copy) in copies {
        let blame = |error: Error| match replication {
            1 => error.place(&row.place),
            _ => error
                .place(&row.place)
                .note(format!("replication {replication} draws other durations than the first")),
        };
        let Some(ids) = copy.ids(&catalog) else {
            on_misfit(blame(past_the_end(row, &copy, &catalog)))?;
            continue;
        };
        let used = &mut used[copy.server.index()];
        let storage = setting.network.servers[copy.server.index()].storage.of(library);
        let total = *used + ids.map(|id| catalog.size(id, copy.version).0).sum::<u64>();
        if Bytes(total) > storage {
            let message = format!(
                "this copy overflows server {}: it makes {} B, and the storage is {} B",
                quoted(&row.server),
                grouped(total),
                grouped(storage.0)
            );
            let help = "remove copies from the plan, or give the server more storage";
            on_misfit(blame(Error::bad_input(message).help(help)))?;
            continue;
        }
        *used = total;
        kept.push((row, copy));
    }
    Ok(kept)
}

fn past_the_end(row: &Row, copy: &SavedCopy, catalog: &Catalog) -> Error {
    let count = catalog.segments.as_ref().map_or(1, |segments| segments.count(copy.video));
    let message =
        format!("video {} has only {}", quoted(&row.video), counted(count as usize, "segment"));
    Error::at_key("segment", message)
        .help("remove the row, or use the durations that the plan was made for")
}
