//! Resolves the keys of `workload.trace` that choose its files and rows, and fits a network to a sample.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::error::Result;
use crate::input::paths;
use crate::input::trace::{self, Pattern, Recording, Sample, Selection, SizeRule, ViewingRule};
use crate::model::{Bitrate, Bytes, Time};
use crate::scenario::field::Field;
use crate::spec::{CatalogSpec, NetworkSpec, Storage};
use crate::text::{quoted, suggest};
use crate::{files, limits};

/// Finds the station under `station: file`.
const UP_TO_FIRST_DOT: &str = r"^([^.]+)";

pub(super) fn resolve(field: &Field<'_>, root: &Field<'_>) -> Result<Selection> {
    field.excludes("viewings", &["sizes"])?;
    let is = |key, words: &[&'static str]| {
        field.or_default(key, |given| Ok(given.choice(words, |word| word)? == words[0]))
    };
    Ok(Selection {
        paths: paths(field)?,
        station: field.optional("station", station)?,
        conditions: field.optional("where", conditions)?,
        from: field.optional("from", |from| from.parse(trace::moment))?,
        until: field.optional("until", |until| until.parse(trace::moment))?,
        drops_query: is("query", &["drop", "keep"])?,
        pattern: field.optional("pattern", pattern)?,
        viewings: field.optional("viewings", |viewings| viewing_rule(viewings, root))?,
        sizes: field.optional("sizes", |sizes| sizes.choice(&SizeRule::ALL, SizeRule::name))?,
        skips_bad_rows: is("bad_rows", &["skip", "stop"])?,
        sample: field.optional("sample", sample)?.filter(|sample| sample.share() < 1.0),
    })
}

/// At least one. A file that is named twice is read once.
fn paths(field: &Field<'_>) -> Result<Vec<PathBuf>> {
    let given = if field.is_map() { field.require("file", "table.csv")? } else { field.clone() };
    if !given.is_list() {
        return given.own(paths::expand(&given.path()));
    }
    let mut seen = HashSet::new();
    let mut all = Vec::new();
    given.list(&limits::TRACE_FILES, |item| {
        let found = item.own(paths::expand(&item.path()))?;
        all.extend(found.into_iter().filter(|path| seen.insert(files::resolved(path))));
        item.own(limits::TRACE_FILES.check(all.len()))
    })?;
    Ok(all)
}

fn station(field: &Field<'_>) -> Result<Pattern> {
    let text = if field.text() == "file" { UP_TO_FIRST_DOT } else { field.text() };
    Some(field.own(Pattern::new(text))?).filter(|it| it.0.captures_len() > 1).ok_or_else(|| {
        field.refuse(
            format!("{} has no group to find the station in a file's name", quoted(text)),
            r"write `file` for the name up to its first dot, or a pattern such as 'edge-(\w+)'; a column is named in `columns`",
        )
    })
}

fn conditions(field: &Field<'_>) -> Result<Vec<(String, Vec<String>)>> {
    let text = |value: &Field<'_>| value.text().trim().to_owned();
    let condition = |(column, values): (&str, Field<'_>)| {
        let values = match values.is_list() {
            true => values.list(&limits::KEPT_VALUES, |value| Ok(text(&value)))?,
            false => vec![text(&values)],
        };
        Ok((column.to_owned(), values))
    };
    field.entries().map(condition).collect()
}

fn pattern(field: &Field<'_>) -> Result<Pattern> {
    let pattern = field.parse(Pattern::new)?;
    if let Some(name) = pattern.0.capture_names().flatten().find(|it| !Pattern::GROUPS.contains(it))
    {
        let message = format!("unknown group {}", quoted(name));
        return Err(field.refuse(message, suggest(name, Pattern::GROUPS)));
    }
    Ok(pattern)
}

fn viewing_rule(field: &Field<'_>, root: &Field<'_>) -> Result<ViewingRule> {
    let length = |field: &Field<'_>| -> Result<Time> { field.positive(field.time()?) };
    let is_segment_assumed = field.get("segment").is_none();
    let playback = root.get("playback").filter(|_| is_segment_assumed);
    Ok(ViewingRule {
        gap: field.or_default("gap", length)?,
        segment: playback.as_ref().unwrap_or(field).or_default("segment", length)?,
        is_segment_assumed,
    })
}

fn sample(field: &Field<'_>) -> Result<Sample> {
    Sample::new(field.fraction()?).ok_or_else(|| {
        field.refuse(
            format!("{} is not a share of the videos", quoted(field.text())),
            "use more than 0% and at most 100%, such as `1%`",
        )
    })
}

/// Shrinks storage with the sample, and warns of what cannot shrink.
pub(super) fn fit_to_sample(
    field: &Field<'_>,
    recording: &Recording,
    catalog: &CatalogSpec,
    network: &mut NetworkSpec,
) -> Option<String> {
    let sample = recording.sample?;
    let is_library_sampled = catalog.listing.names.is(&recording.videos.names);
    for server in &mut network.servers {
        server.storage = match server.storage {
            Storage::Bytes(bytes) if bytes != Bytes::UNLIMITED => {
                Storage::Bytes(Bytes(sample.of(bytes.0)))
            }
            Storage::Share(share) if !is_library_sampled => Storage::Share(sample.of(share)),
            storage => storage,
        };
    }
    let mut links = network.links.iter().map(|(_, link)| link).chain(&network.mesh);
    let has_budget = network.servers.iter().any(|it| it.budget.finite().is_some_and(|it| it > 0));
    let is_limited = has_budget || links.any(|link| link.capacity != Bitrate::UNLIMITED);
    let field = field.get("trace")?.get("sample").filter(|_| is_limited)?;
    Some(field.warning(
        "storage shrinks with the sample, but transcoder budgets and link capacities do not, so \
         they will seem ample; size those on the whole trace, or a span of it",
    ))
}
