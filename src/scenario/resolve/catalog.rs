//! Resolves `catalog`.

use std::sync::Arc;

use super::inputs::Inputs;
use crate::error::Result;
use crate::input::catalog::Listing;
use crate::input::trace::Recording;
use crate::limits;
use crate::model::{Bitrate, Bytes, Cores, NameTable, Names, Time, quantity};
use crate::scenario::field::{self, Field};
use crate::spec::{CatalogSpec, GenreSpec, Sizes};
use crate::text::{counted, quoted};

pub(super) fn resolve(
    root: &Field<'_>,
    recording: Option<&Recording>,
    inputs: &Inputs,
    warnings: &mut Vec<String>,
) -> Result<CatalogSpec> {
    let absent = root.node.with_map([]);
    let field = match recording {
        Some(_) => root.get("catalog").unwrap_or_else(|| root.child("catalog", &absent)),
        None => {
            root.require("catalog", "{videos: 1000, duration: 10 min, bitrates: [1 Mbps, 2 Mbps]}")?
        }
    };
    let listing = listing(&field, root, recording, inputs)?;
    warnings.extend_from_slice(&listing.warnings);
    let (ladder, version_names) = match field.get("bitrates") {
        Some(list) if list.is_list() => (listed_ladder(&list, root)?, Default::default()),
        Some(manifest) => {
            let ladder = inputs.ladder(&manifest)?;
            warnings.extend_from_slice(&ladder.warnings);
            (ladder.bitrates.clone(), ladder.names.clone())
        }
        None => Default::default(),
    };
    let (sizes, version_count) = sizes(&field, &listing, &ladder, recording)?;
    field.own(limits::CATALOG_ENTRIES.check(listing.names.len() * version_count))?;
    let spec = CatalogSpec {
        duration: duration(&field, &listing, &ladder)?,
        cores: field
            .optional("cores", |cores| per_version_cores(cores, version_count))?
            .unwrap_or_default(),
        genres: field.optional("genres", |genres| drawn_genres(genres, &listing))?,
        listing,
        version_count,
        ladder,
        version_names,
        sizes,
    };
    field
        .own(limits::PETABYTES.check((spec.library_bytes(spec.duration.1) / 1e15).ceil() as u64))?;
    if let Some(file) = field.get("file") {
        let path = file.get("file").unwrap_or(file).path();
        warnings.extend(spec.listing.usage.passed_over(&path, &defaults(&spec, recording)));
    }
    Ok(spec)
}

/// What stands in for each column that the catalog's file may lack.
fn defaults(
    spec: &CatalogSpec,
    recording: Option<&Recording>,
) -> Vec<(&'static str, &'static str)> {
    let mut defaults = vec![match spec.duration.1 {
        Time::ZERO => ("duration", "streams take no time"),
        _ => ("duration", "`catalog.duration` applies"),
    }];
    if recording.is_none() {
        defaults.push(("weight", "popularity follows `zipf`"));
    }
    if matches!(spec.sizes, Sizes::ByBitrate) {
        defaults.push(("sizes", "they follow from the bitrates"));
    } else if recording.is_some_and(|recording| recording.sizes.is_empty()) {
        defaults.push(("sizes", "every video has 1 B"));
    }
    defaults
}

fn listing(
    field: &Field<'_>,
    root: &Field<'_>,
    recording: Option<&Recording>,
    inputs: &Inputs,
) -> Result<Arc<Listing>> {
    field.excludes("file", &["videos", "movielens"])?;
    let count = field.optional("videos", |videos| videos.count(&limits::VIDEOS))?;
    let names = match (field.get("file"), field.get("movielens"), count, recording) {
        (Some(file), ..) => return inputs.listing(&file, root),
        (_, Some(folder), ..) => return inputs.movielens(&folder, count),
        (.., Some(count), _) => Names::Numbered(count),
        (.., Some(recording)) => recording.videos.names.clone(),
        _ => {
            return Err(field.refuse(
                "`videos` is missing",
                "add a count such as `videos: 1000`, or a `file` that lists them",
            ));
        }
    };
    Ok(Arc::new(Listing::of_names(names)))
}

fn listed_ladder(field: &Field<'_>, root: &Field<'_>) -> Result<Vec<Bitrate>> {
    let mut ladder: Vec<Bitrate> = Vec::new();
    field.list(&limits::VERSIONS, |item| {
        let bitrate = item.positive(item.parse(quantity::bitrate)?)?;
        item.own(limits::VERSION_GBPS.check(bitrate.0.div_ceil(1_000_000_000)))?;
        if ladder.contains(&bitrate) {
            return Err(item.refuse(
                format!("{bitrate} is listed twice"),
                "give each version its own bitrate",
            ));
        }
        ladder.push(bitrate);
        Ok(())
    })?;
    let by_version = [
        root.get("catalog").and_then(|catalog| catalog.get("cores")),
        root.get("workload").and_then(|workload| workload.get("versions")).filter(Field::is_list),
    ];
    if let Some(other) = by_version.into_iter().flatten().find(|_| !ladder.is_sorted()) {
        return Err(field.refuse(
            format!(
                "the bitrates are not in rising order, so the order of `{}` is unclear",
                other.key
            ),
            "list both from the lowest version to the highest",
        ));
    }
    ladder.sort_unstable();
    Ok(ladder)
}

/// Where sizes come from, and the number of versions.
fn sizes(
    field: &Field<'_>,
    listing: &Listing,
    ladder: &[Bitrate],
    recording: Option<&Recording>,
) -> Result<(Sizes, usize)> {
    let listed = listing.sizes.len() / listing.names.len();
    match (field.get("bitrates"), recording) {
        (Some(bitrates), _) if listed > 0 && listed != ladder.len() => {
            let message = format!(
                "there are {}, but the catalog's file has {} a video",
                counted(ladder.len(), "bitrate"),
                counted(listed, "size")
            );
            Err(bitrates.refuse(message, "give one of each for every version"))
        }
        _ if listed > 0 => Ok((Sizes::Listed, listed)),
        (Some(_), _) => Ok((Sizes::ByBitrate, ladder.len())),
        (None, Some(recording))
            if listing.names.is(&recording.videos.names) && !recording.sizes.is_empty() =>
        {
            Ok((Sizes::Recorded(Arc::clone(&recording.sizes)), 1))
        }
        (None, Some(recording)) => {
            let mut sizes = vec![Bytes(1); listing.names.len()];
            for (name, &size) in recording.videos.names.iter().zip(recording.sizes.iter()) {
                if let Some(video) = listing.names.find(&name) {
                    sizes[video] = size;
                }
            }
            Ok((Sizes::Recorded(sizes.into()), 1))
        }
        (None, None) => Err(field.refuse(
            "`bitrates` is missing",
            "add one for each version, such as `bitrates: [1 Mbps, 2 Mbps]`",
        )),
    }
}

fn duration(field: &Field<'_>, listing: &Listing, ladder: &[Bitrate]) -> Result<(Time, Time)> {
    if let Some(duration) = field.get("duration") {
        let (shortest, longest) = duration.span(field::bounded_time)?;
        return Ok((duration.positive(shortest)?, longest));
    }
    match (listing.line_without_duration, field.get("file")) {
        (Some(line), Some(file)) => Err(file.refuse(
            format!("line {line} of the file has no duration"),
            "fill it in, or add `catalog.duration` for such videos",
        )),
        _ if listing.durations.is_empty() && listing.sizes.is_empty() && !ladder.is_empty() => {
            field.require("duration", "10 min").map(|_| Default::default())
        }
        _ => Ok((Time::ZERO, Time::ZERO)),
    }
}

fn per_version_cores(field: &Field<'_>, versions: usize) -> Result<Cores> {
    let read = |name: &str| {
        let list = field.require(name, "[0.5, 1, 2]")?;
        let millionths = list.list(&limits::VERSIONS, |item| {
            let cores = item.number()?;
            item.own(limits::CORES.check(cores.ceil() as u64))
                .map(|()| (cores * 1e6).round() as u64)
        })?;
        if millionths.len() != versions {
            return Err(list.refuse(
                format!(
                    "found {} for {}",
                    counted(millionths.len(), "number"),
                    counted(versions, "version")
                ),
                "give one for each version, lowest first",
            ));
        }
        Ok(millionths)
    };
    Ok(Cores { decode: read("decode")?, encode: read("encode")? })
}

fn drawn_genres(field: &Field<'_>, listing: &Listing) -> Result<GenreSpec> {
    if listing.genres.names.len() > 0 {
        return Err(field.refuse("the catalog's file gives genres already", "remove this key"));
    }
    let mut names = NameTable::default();
    field.require("names", "[sport, news, drama]")?.list(&limits::GENRES, |item| {
        match names.insert(item.name()?) {
            true => Ok(()),
            false => Err(item.refuse(
                format!("the genre {} is listed twice", quoted(item.text())),
                "keep one of the two",
            )),
        }
    })?;
    let per_video = field.or_default("per_video", |range| match range.span(field::whole)? {
        (_, most) if most > names.len() as u64 => Err(range.refuse(
            format!("there are only {}", counted(names.len(), "genre")),
            "lower this, or add names",
        )),
        (least, most) => Ok((least as usize, range.positive(most)? as usize)),
    })?;
    Ok(GenreSpec { names, per_video })
}
