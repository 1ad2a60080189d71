//! Resolves `prices`.

use super::Point;
use crate::error::{Error, Result};
use crate::limits;
use crate::metrics::{BILLED_INTERVAL, LinkPrices, Prices};
use crate::model::quantity::{BITRATE, Dimension, SIZE};
use crate::model::{Bitrate, BudgetUnit, Bytes, LinkEnds};
use crate::scenario::field::{self, Field};
use crate::spec::Storage;
use crate::text::quoted;
use crate::workload::Source;

pub(super) fn resolve(field: &Field<'_>, point: &Point) -> Result<Prices> {
    if matches!(&point.workload.source, Source::Recorded(it) if it.recording.sample.is_some()) {
        return Err(field.refuse(
            "a `sample` shrinks storage and traffic but not the rest, so its cost would mean nothing",
            "leave out `workload.trace.sample`, or `--set prices=null`",
        ));
    }
    let servers = &point.network.servers;
    let storage = |price: &Field<'_>| {
        let unlimited =
            servers.iter().find(|it| matches!(it.storage, Storage::Bytes(Bytes::UNLIMITED)));
        let what = unlimited.map(|server| format!("the storage of {}", quoted(&server.name)));
        limited(price, per_unit(price, &SIZE, "0.04/GB")?, what)
    };
    let transcoder = |price: &Field<'_>| {
        let unlimited = servers.iter().find(|server| server.budget.limit().is_none());
        let what = unlimited.map(|server| format!("the transcoder of {}", quoted(&server.name)));
        let (amount, unit) = per_budget_unit(price)?;
        limited(price, amount, what)?;
        let has_budgets = servers.iter().any(|server| server.budget.finite().is_some());
        if has_budgets && amount > 0.0 && unit != point.network.unit {
            let own = point.network.unit.display().0;
            return Err(price.refuse(
                format!("the transcoders are counted in {own}, and this price is not"),
                format!("give it per that unit, such as `12/{own}`"),
            ));
        }
        Ok(amount)
    };
    let links = |key, is_of_kind: fn(LinkEnds) -> bool| {
        field
            .optional(key, |prices| of_links(prices, point, is_of_kind))
            .map(Option::unwrap_or_default)
    };
    Ok(Prices {
        currency: field.optional("currency", Field::name)?.unwrap_or_default().to_owned(),
        server: field.optional("server", |price| price.parse(amount))?.unwrap_or(0.0),
        storage: field.optional("storage", storage)?.unwrap_or(0.0),
        transcoder: field.optional("transcoder", transcoder)?.unwrap_or(0.0),
        origin: links("origin", |ends| matches!(ends, LinkEnds::Origin(_)))?,
        peer: links("peer", |ends| matches!(ends, LinkEnds::Peer(..)))?,
    })
}

fn of_links(
    field: &Field<'_>,
    point: &Point,
    is_of_kind: fn(LinkEnds) -> bool,
) -> Result<LinkPrices> {
    let capacity = |price: &Field<'_>| {
        let mut links = point.network.all_links().filter(|&(ends, _)| is_of_kind(ends));
        let is_unlimited = links.any(|(_, link)| link.capacity == Bitrate::UNLIMITED);
        let what = is_unlimited.then(|| "the `capacity` of such a link".to_owned());
        limited(price, per_unit(price, &BITRATE, "0.3/Mbps")?, what)
    };
    let p95 = |price: &Field<'_>| {
        let note = |error: Error| error.note("this price needs each link's five-minute means");
        let count = price.own(point.count_intervals(BILLED_INTERVAL).map_err(note))?;
        let links = point.network.all_links().count() as u64;
        price.own(limits::BILLED_MEANS.check(count * links))?;
        per_unit(price, &BITRATE, "0.5/Mbps")
    };
    Ok(LinkPrices {
        traffic: field.optional("traffic", |it| per_unit(it, &SIZE, "0.02/GB"))?.unwrap_or(0.0),
        capacity: field.optional("capacity", capacity)?.unwrap_or(0.0),
        p95: field.optional("p95", p95)?.unwrap_or(0.0),
    })
}

/// Refuses an `amount` above zero if something that it prices is `unlimited`.
fn limited(price: &Field<'_>, amount: f64, unlimited: Option<String>) -> Result<f64> {
    match unlimited.filter(|_| amount > 0.0) {
        Some(what) => Err(price.refuse(
            format!("{what} is unlimited, so it would cost without limit"),
            "give it a limit under `network`, or leave this price out",
        )),
        None => Ok(amount),
    }
}

fn amount(text: &str) -> Result<f64> {
    let help = "write the amount as a bare number, such as `0.04`; `currency` names the money";
    field::number(text.trim()).map_err(|error| error.help(help))
}

/// The amount and the unit of `0.04/GB`. Zero needs none.
fn split<'a>(price: &Field<'a>, example: &str) -> Result<(f64, Option<&'a str>)> {
    let (number, unit) = price.text().split_once('/').unzip();
    match (price.own(amount(number.unwrap_or(price.text())))?, unit) {
        (amount, None) if amount > 0.0 => Err(price.refuse(
            format!("{} does not say what it is for", quoted(price.text())),
            format!("write a price for a month per unit, such as `{example}`"),
        )),
        (amount, unit) => Ok((amount, unit.map(str::trim))),
    }
}

/// For one of the smallest unit of `dimension`.
fn per_unit(price: &Field<'_>, dimension: &Dimension, example: &str) -> Result<f64> {
    let (amount, Some(unit)) = split(price, example)? else { return Ok(0.0) };
    let scale = dimension.scale(unit).or_else(|| dimension.parse(unit).ok()).filter(|&it| it > 0);
    scale.map(|scale| amount / scale as f64).ok_or_else(|| {
        price.refuse(
            format!("{} is not a unit for this price", quoted(unit)),
            format!("write it like `{example}`; every price is for a month"),
        )
    })
}

fn per_budget_unit(price: &Field<'_>) -> Result<(f64, BudgetUnit)> {
    Ok(match split(price, "12/stream")? {
        (amount, Some("stream" | "streams")) => (amount, BudgetUnit::Streams),
        (amount, Some("core" | "cores")) => {
            (amount / BudgetUnit::Cores.display().1, BudgetUnit::Cores)
        }
        _ => (per_unit(price, &BITRATE, "12/stream`, `20/core` or `3/Mbps")?, BudgetUnit::Bitrate),
    })
}
