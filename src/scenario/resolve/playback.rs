//! Resolves `playback`.

use std::sync::Arc;

use super::Setting;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Bitrate, Movie, Time, quantity};
use crate::policy::Part;
use crate::policy::abr::{ABRS, Abr};
use crate::scenario::field::Field;
use crate::text::{counted, quoted};
use crate::workload::{Bandwidth, Playback, Watch};

const SHORTEST_STEP: Time = Time(1_000_000);

pub(super) fn resolve(
    field: &Field<'_>,
    setting: &Setting<'_>,
    warnings: &mut Vec<String>,
) -> Result<Playback> {
    let segment = field.or_default("segment", step)?;
    let buffer = field.or_default("buffer", |buffer| match buffer.time()? {
        time if time < segment => Err(buffer.refuse(
            format!("a buffer of {time} has no room for a segment of {segment}"),
            "lengthen `playback.buffer`, or shorten `playback.segment`",
        )),
        time => Ok(time),
    })?;
    check_catalog(field, segment, setting)?;
    Ok(Playback {
        handover: None,
        segment,
        buffer,
        patience: field.or_default("patience", |patience| match patience.text() {
            "unlimited" => Ok(Time::NEVER),
            _ => patience.positive(patience.time()?),
        })?,
        transcode_speed: field.or_default("transcode_speed", |speed| speed.within(0.01..=1e6))?,
        watch: field.or_default("watch", watch)?,
        live: field.optional("live", Field::whole)?,
        bandwidth: field
            .optional("bandwidth", |given| bandwidth(given, setting, warnings))?
            .unwrap_or(Bandwidth::Unlimited),
        movie: field.optional("sizes", |sizes| movie(sizes, segment, setting, warnings))?,
    })
}

/// The rule of each policy that names none.
pub(super) fn abr(field: &Field<'_>) -> Result<Part<Box<dyn Abr>>> {
    let default = if field.get("live").is_some() { "throughput" } else { "bola" };
    let name = field.get("abr");
    name.as_ref().unwrap_or(field).own(Part::find(
        "abr",
        ABRS,
        name.as_ref().map_or(default, Field::text),
    ))
}

/// A time that recurs, each time at the cost of an event.
fn step(field: &Field<'_>) -> Result<Time> {
    Some(field.time()?).filter(|&time| time >= SHORTEST_STEP).ok_or_else(|| {
        field.refuse(
            format!("{} is too short", quoted(field.text())),
            format!("use {SHORTEST_STEP} or more"),
        )
    })
}

fn check_catalog(field: &Field<'_>, segment: Time, setting: &Setting<'_>) -> Result<()> {
    let catalog = setting.catalog;
    if catalog.shortest_duration() == Time::ZERO {
        return Err(field.refuse(
            "a video without a duration cannot be cut into segments",
            "add `catalog.duration`, or a `duration` for each video in the catalog's file",
        ));
    }
    let segments = catalog.most_segments(segment);
    field.own(
        limits::SEGMENTS.check(segments).map_err(|error| error.note("longer segments are fewer")),
    )
}

fn watch(field: &Field<'_>) -> Result<Watch> {
    field.excludes("mean", &["retention"])?;
    if let Some(mean) = field.get("mean") {
        return Ok(Watch::Mean(mean.positive(mean.time()?)?));
    }
    let Some(list) = field.get("retention") else {
        let refuse = || {
            field.refuse(
                "this does not say how long viewers watch",
                "write `all`, `{mean: 3 min}` or `{retention: [100%, 60%, 45%, 30%]}`",
            )
        };
        return (field.text() == "all").then_some(Watch::All).ok_or_else(refuse);
    };
    let mut before = 1.0;
    let points = list.list(&limits::RETENTION_POINTS, |point| match point.fraction()? {
        share if share > before => Err(point.refuse(
            format!(
                "{} is more than {}%",
                quoted(point.text()),
                crate::text::rounded(100.0 * before, 6)
            ),
            "list the share still watching, which starts at 100% or less and never rises",
        )),
        share => {
            before = share;
            Ok(share)
        }
    })?;
    if points.len() < 2 {
        return Err(list.refuse(
            "this has one point",
            "give at least the start and the end, such as `[100%, 30%]`",
        ));
    }
    Ok(Watch::Retention(points))
}

fn bandwidth(
    field: &Field<'_>,
    setting: &Setting<'_>,
    warnings: &mut Vec<String>,
) -> Result<Bandwidth> {
    field.excludes("file", &["mean", "variation", "step"])?;
    field.excludes("mean", &["unit", "time_unit", "columns"])?;
    let Some(mean) = field.get("mean") else {
        let is_rate =
            !field.is_map() && quantity::bitrate(field.text()).is_ok() && !field.path().exists();
        if is_rate || (field.is_map() && field.get("file").is_none()) {
            return Err(field.refuse(
                "this names neither logs nor a mean rate",
                "write `{file: logs}` or `{mean: 5 Mbps, variation: 50%}`",
            ));
        }
        let read = setting.inputs.bandwidth(field)?;
        warnings.extend_from_slice(&read.warnings);
        return Ok(Bandwidth::Logs(Arc::clone(&read.logs)));
    };
    let rate = mean.parse(quantity::bitrate)?.0;
    if rate < 1_000 {
        return Err(mean.refuse(
            format!("{} is too slow for any video", quoted(mean.text())),
            "use 1 kbps or more",
        ));
    }
    mean.own(limits::RADIO_GBPS.check(rate.div_ceil(1_000_000_000)))?;
    let variation = field.or_default("variation", |variation| match variation.fraction()? {
        share if share <= 5.0 => Ok(share),
        _ => Err(variation.refuse(
            format!("{} is too much", quoted(variation.text())),
            "give the standard deviation as a share of the mean, up to 500%",
        )),
    })?;
    Ok(Bandwidth::log_normal(rate as f64, variation, field.or_default("step", step)?))
}

fn movie(
    field: &Field<'_>,
    segment: Time,
    setting: &Setting<'_>,
    warnings: &mut Vec<String>,
) -> Result<Arc<Movie>> {
    let movie = setting.inputs.movie(field)?;
    let versions = movie.bits[0].len();
    if versions != setting.catalog.version_count {
        let message = format!(
            "this movie has {}, and the catalog has {}",
            counted(versions, "version"),
            setting.catalog.version_count
        );
        let help = "list the movie's `bitrates_kbps` in `catalog.bitrates`";
        return Err(field.blame(Error::bad_input(message).help(help).in_file(&field.path())));
    }
    if let Some(own) = movie.segment.filter(|&own| own != segment) {
        warnings.push(field.warning(&format!(
            "the movie's segments last {own}, and their sizes are taken for segments of {segment}; \
             set `playback.segment` to {own}"
        )));
    } else if let Some(mismatch) = mismatch(&movie, segment, &setting.catalog.ladder) {
        warnings.push(field.warning(&mismatch));
    }
    Ok(movie)
}

/// Rules and metrics go by the catalog's bitrates, so sizes far from those mislead both.
fn mismatch(movie: &Movie, segment: Time, ladder: &[Bitrate]) -> Option<String> {
    let seconds = movie.bits.len() as f64 * segment.seconds();
    ladder.iter().enumerate().find_map(|(index, nominal)| {
        let real = movie.bits.iter().map(|row| row[index] as f64).sum::<f64>() / seconds;
        (!(0.5..=2.0).contains(&(real / nominal.0 as f64))).then(|| {
            format!(
                "version {} of the movie averages {}, and the catalog says {nominal}; \
                 list the movie's `bitrates_kbps` in `catalog.bitrates`",
                index + 1,
                Bitrate(real.round() as u64)
            )
        })
    })
}
