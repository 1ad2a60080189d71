//! Resolves `workload`.

use std::sync::Arc;

use super::events::Events;
use super::{Setting, extent, profile, replay};
use crate::error::{Error, Result};
use crate::input::trace::Recording;
use crate::limits;
use crate::model::share_of;
use crate::model::{Time, quantity};
use crate::scenario::field::{self, Field};
use crate::spec::CatalogSpec;
use crate::text::{counted, grouped, quoted, rounded, suggest};
use crate::workload::{Cohort, Generated, Popularity, Source, Users, VersionMix, Warmup, Workload};

/// A user with a strength of 1 and no video of the favourite genre could ask for nothing.
const GREATEST_STRENGTH: f64 = 0.99;

pub(super) fn resolve(
    field: &Field<'_>,
    setting: &Setting<'_>,
    recording: Option<Arc<Recording>>,
    stations: &[Option<Field<'_>>],
    events: Events,
    warnings: &mut Vec<String>,
) -> Result<Workload> {
    field.excludes("trace", &["profile", "popularity", "users"])?;
    field.excludes("requests", &["duration"])?;
    let requests = field
        .optional("requests", |requests| requests.count(&limits::REQUESTS))?
        .map(|count| count as u64);
    let until = field.optional("duration", |duration| duration.positive(duration.time()?))?;
    let stop = field.get("requests").or_else(|| field.get("duration"));

    let (source, expected_requests, end) = match recording {
        Some(recording) => {
            let unused = stations.iter().flatten().find_map(|station| station.get("profile"));
            warnings.extend(unused.map(|it| it.warning("unused, since the trace gives the times")));
            let (count, end) = stop.as_ref().unwrap_or(field).own(
                recording.extent(requests.unwrap_or(u64::MAX), until.unwrap_or(Time::NEVER)),
            )?;
            (
                Source::Recorded(Arc::new(replay::resolve(
                    &field.require("trace", "")?,
                    recording,
                    setting,
                    warnings,
                )?)),
                count,
                end,
            )
        }
        None => {
            let generated = generated(field, setting, stations, warnings)?;
            let stop = stop.ok_or_else(|| {
                field
                    .refuse("nothing says when to stop", "add `requests: 10000` or `duration: 2 h`")
            })?;
            let (count, end) =
                stop.own(extent::of_generated(&generated, requests, until, setting.catalog))?;
            (Source::Generated(generated), count, end)
        }
    };
    if let Some(playback) = setting.playback.as_ref().filter(|playback| playback.live.is_some()) {
        let of_each = (end + setting.catalog.mean_duration()).0 / playback.segment.0;
        let segments = of_each.saturating_mul(setting.catalog.listing.names.len() as u64);
        let note = |error: Error| {
            error.note("every channel has new segments for as long as the run lasts")
        };
        field.own(limits::SEGMENTS.check(segments).map_err(note))?;
    }
    let warmup =
        field.or_default("warmup", |warmup| checked_warmup(warmup, expected_requests, end))?;
    if let (Source::Recorded(replay), Warmup::Time(time)) = (&source, warmup)
        && (Time(1)..=replay.recording.span.0).contains(&time)
    {
        warnings.extend(field.get("warmup").map(|field| {
            field.warning(&format!(
                "this ends before the trace's first request, at {}, so every request is counted",
                replay.recording.span.0
            ))
        }));
    }
    let open = match &source {
        Source::Generated(generated) => {
            extent::open_streams(generated, expected_requests, setting.catalog)
        }
        Source::Recorded(_) => 0,
    };
    let in_crowds =
        extent::of_crowds(&events.crowds, (expected_requests, end), open, setting.catalog);
    let note = |error: Error| error.note("the crowds of `events` count too");
    let expected_in_crowds = field.own(in_crowds.map_err(note))?;
    Ok(Workload {
        source,
        versions: field.or_default("versions", |mix| versions(mix, setting.catalog))?,
        most_requests: requests.unwrap_or(u64::MAX),
        until: until.unwrap_or(Time::NEVER),
        warmup,
        expected_requests: expected_requests + expected_in_crowds,
        expected_in_crowds,
        expected_end: end,
        playback: setting.playback.clone(),
        incidents: events.incidents.into(),
        crowds: events.crowds.into(),
    })
}

fn generated(
    field: &Field<'_>,
    setting: &Setting<'_>,
    stations: &[Option<Field<'_>>],
    warnings: &mut Vec<String>,
) -> Result<Generated> {
    let own = |key| stations.iter().map(move |item| item.as_ref().and_then(|item| item.get(key)));
    let own_rates: Vec<_> = own("rate").collect();
    let shared = field.optional("rate", |shared| shared.positive(shared.parse(rate)?))?;
    let rate_at = |own: &Option<Field<'_>>| match (own, shared) {
        (Some(own), _) => own.parse(rate),
        (None, Some(shared)) => Ok(shared),
        (None, None) => Err(field.refuse(
            "`rate` is missing",
            "add each station's arrival rate, such as `rate: 8/min`, or a `trace` of requests",
        )),
    };
    let rates = own_rates.iter().map(rate_at).collect::<Result<Vec<f64>>>()?;
    if let Some(own) = own_rates.iter().flatten().find(|_| rates.iter().all(|&rate| rate == 0.0)) {
        return Err(own.refuse("no station sends requests", "give at least one a rate above zero"));
    }
    let users = field.optional("users", |users| checked_users(users, setting))?;
    let own_profiles = own("profile").map(|own| own.as_ref().map(profile::resolve).transpose());
    let cohorts = Cohort::all(
        &rates,
        field.optional("profile", profile::resolve)?.as_ref(),
        &own_profiles.collect::<Result<Vec<_>>>()?,
    );
    Ok(Generated {
        rates,
        cohorts,
        popularity: popularity(field, setting.catalog, warnings)?,
        users,
    })
}

/// `8/min` or `1/72 s`, in requests a second.
pub(super) fn rate(text: &str) -> Result<f64> {
    let refuse = |fault: &str| {
        Error::bad_input(format!("{} {fault}", quoted(text)))
            .help("write requests per unit of time, such as `8/min`, `0.5/s` or `900/day`")
    };
    let Some((count, per)) = text.split_once('/') else {
        return match field::number(text) {
            Ok(0.0) => Ok(0.0),
            Ok(_) => Err(refuse("has no unit")),
            Err(_) => Err(refuse("is not a rate")),
        };
    };
    let nanos = quantity::TIME
        .scale(per.trim())
        .or_else(|| quantity::TIME.parse(per).ok())
        .filter(|&nanos| nanos > 0);
    let seconds = Time(nanos.ok_or_else(|| refuse("is not per unit of time"))?).seconds();
    let rate = field::number(count.trim())? / seconds;
    limits::ARRIVAL_RATE.check(rate.ceil() as u64).map(|()| rate)
}

fn checked_warmup(field: &Field<'_>, requests: u64, end: Time) -> Result<Warmup> {
    let (warmup, leaves_nothing) = match field::share(field.text()) {
        Some(share) => field
            .own(share)
            .map(|share| (Warmup::Share(share), share_of(requests, share) >= requests))?,
        None if quantity::split_unit(&field.text().replace('_', "")).1.is_empty() => {
            let count = field.own(field::whole(field.text()).map_err(|error| {
                let error = error.note(
                    "a warm-up is a number of requests, a time such as `2 h`, \
                     or a share such as `20%`",
                );
                match field::number(field.text()) {
                    Ok(share) if share < 1.0 => {
                        error.help(format!("write `{}%`", rounded(share * 100.0, 6)))
                    }
                    _ => error,
                }
            }))?;
            (Warmup::Requests(count), count >= requests)
        }
        None => field.time().map(|time| (Warmup::Time(time), time >= end && time > Time::ZERO))?,
    };
    if leaves_nothing {
        let message = format!(
            "a warm-up of {} leaves nothing to count: the workload has {} over {end}",
            field.text(),
            counted(requests, "request")
        );
        return Err(field.refuse(message, "shorten the warm-up, or lengthen the workload"));
    }
    Ok(warmup)
}

fn popularity(
    workload: &Field<'_>,
    catalog: &CatalogSpec,
    warnings: &mut Vec<String>,
) -> Result<Popularity> {
    let weighted = catalog.listing.weights.is_some();
    if weighted && workload.get("popularity").is_none() {
        return Ok(Popularity::default());
    }
    let field = workload.require("popularity", "{zipf: 0.8}")?;
    let zipf = if weighted { field.get("zipf") } else { Some(field.require("zipf", "0.8")?) };
    if let Some(zipf) = zipf.as_ref().filter(|_| weighted) {
        warnings.push(zipf.warning("unused, since the catalog has weights"));
    }
    Ok(Popularity {
        zipf: zipf.as_ref().map_or(Ok(0.0), Field::number)?,
        shuffle: field.or_default("shuffle", |shuffle| shuffle.flag())?,
        redraw: field.optional("redraw", |period| period.positive(period.time()?))?,
        lifetime: field.optional("lifetime", |lifetime| lifetime.positive(lifetime.time()?))?,
    })
}

fn versions(field: &Field<'_>, catalog: &CatalogSpec) -> Result<VersionMix> {
    let count = catalog.version_count;
    if !field.is_list() {
        return match field.choice(&["uniform", "by-rank"], |name| name)? {
            "uniform" => Ok(VersionMix::Shares(vec![1.0 / count as f64; count])),
            _ if count == 2 && catalog.listing.names.len() >= 2 => Ok(VersionMix::ByRank),
            _ => Err(field.refuse(
                "`by-rank` needs exactly two versions and at least two videos",
                "change the catalog, or list a share for each version",
            )),
        };
    }
    let shares = field.list(&limits::VERSIONS, |share| share.fraction())?;
    let total: f64 = shares.iter().sum();
    if shares.len() != count || total == 0.0 {
        let message = format!(
            "found {} with a sum of {total} for {}",
            counted(shares.len(), "share"),
            counted(count, "version")
        );
        return Err(
            field.refuse(message, "give one for each version, lowest first, and not all zero")
        );
    }
    Ok(VersionMix::Shares(shares.iter().map(|share| share / total).collect()))
}

fn checked_users(field: &Field<'_>, setting: &Setting<'_>) -> Result<Users> {
    let genres = setting.catalog.genre_names();
    if genres.len() == 0 {
        return Err(field.refuse(
            "users need a catalog with genres",
            "add `catalog.genres`, or a `genres` column to the catalog's file",
        ));
    }
    let count_field = field.require("count", "900")?;
    let count = count_field.count(&limits::USERS)?;
    let stations = setting.network.stations.len();
    if count < stations {
        return Err(count_field.refuse(
            format!("some of the {} stations would have no user", grouped(stations)),
            "give at least as many users as stations",
        ));
    }
    let strength = |item: Field<'_>| match item.number()? {
        strength if strength <= GREATEST_STRENGTH => Ok(strength),
        _ => Err(item.refuse(
            format!("{} is too strong", quoted(item.text())),
            format!("use a number from 0 to {GREATEST_STRENGTH}"),
        )),
    };
    let given = field.require("strength", "[0.2, 0.5, 0.8]")?;
    let strengths = if given.is_list() {
        given.list(&limits::GENRES, strength)?
    } else {
        vec![strength(given)?]
    };
    let mut favourites = vec![1.0; genres.len()];
    if let Some(weights) = field.get("favourite") {
        favourites.fill(0.0);
        for (name, weight) in weights.entries() {
            let unknown = || {
                weight.refuse(
                    format!("the catalog has no genre {}", quoted(name)),
                    suggest(name, genres.iter()),
                )
            };
            favourites[genres.find(name).ok_or_else(unknown)?] = weight.number()?;
        }
        if favourites.iter().all(|&weight| weight == 0.0) {
            return Err(
                weights.refuse("no genre has any weight", "give at least one a weight above zero")
            );
        }
    }
    Ok(Users { count, strengths, favourites })
}
