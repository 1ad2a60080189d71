//! Resolves each server's storage and transcoder, and checks them against the catalog.

use std::collections::HashMap;

use super::{Setting, link_rates};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::quantity::{self, BITRATE};
use crate::model::{Budget, BudgetUnit, Bytes, ServerId};
use crate::scenario::field::{self, Field};
use crate::spec::{ServerSpec, Storage};
use crate::text::quoted;

/// A server's name, and its item in `network.servers` if it has one.
pub(super) type Listed<'a> = (String, Option<Field<'a>>);

/// The servers, and the one unit of their budgets. `routers` have neither storage nor a budget.
pub(super) fn resolve(
    network: &Field<'_>,
    listed: &[Listed<'_>],
    routers: &[ServerId],
) -> Result<(Vec<ServerSpec>, BudgetUnit)> {
    let shared_storage = network.optional("storage", storage)?;
    let (shared_budget, _) = network.or_default("transcoder", budget)?;
    let mut unit: Option<(BudgetUnit, Field<'_>)> = None;
    let mut servers = Vec::new();
    for (index, (name, item)) in listed.iter().enumerate() {
        if routers.binary_search(&ServerId::new(index)).is_ok() {
            servers.push(router(name, item.as_ref())?);
            continue;
        }
        let own_storage =
            item.as_ref().and_then(|item| item.get("storage")).as_ref().map(storage).transpose()?;
        let missing = || {
            network.refuse(
                "`storage` is missing",
                "add bytes, a share of the library or `unlimited`, such as `storage: 20%`",
            )
        };
        let mut server = ServerSpec {
            name: name.clone(),
            storage: own_storage.or(shared_storage).ok_or_else(missing)?,
            budget: shared_budget,
        };
        if let Some(field) = setting(network, item.as_ref(), "transcoder") {
            let own_unit;
            (server.budget, own_unit) = budget(&field)?;
            match (own_unit, &unit) {
                (Some(own), Some((first, other))) if own != *first => {
                    return Err(field.refuse(
                        format!(
                            "{} is in another unit than {} at `{}`",
                            quoted(field.text()),
                            quoted(other.text()),
                            other.key
                        ),
                        "give all transcoders in Mbps, all in streams or all in cores",
                    ));
                }
                (Some(own), None) => unit = Some((own, field)),
                _ => {}
            }
        }
        servers.push(server);
    }
    Ok((servers, unit.map_or(BudgetUnit::Streams, |(unit, _)| unit)))
}

fn router(name: &str, item: Option<&Field<'_>>) -> Result<ServerSpec> {
    match ["storage", "transcoder"].into_iter().find_map(|key| item?.get(key)) {
        Some(field) => Err(only_forwards(&field, name)),
        None => Ok(ServerSpec {
            name: name.to_owned(),
            storage: Storage::Bytes(Bytes(0)),
            budget: Budget::NONE,
        }),
    }
}

/// Refuses a key that would give a router something to do.
pub(super) fn only_forwards(field: &Field<'_>, name: &str) -> Error {
    field.refuse(
        format!("{} is a junction or an outside network, and only forwards", quoted(name)),
        "remove this, or set `network.topology.transit` to `serve`",
    )
}

/// A server's own value for `key`, or else the network's.
fn setting<'a>(network: &Field<'a>, item: Option<&Field<'a>>, key: &str) -> Option<Field<'a>> {
    item.and_then(|item| item.get(key)).or_else(|| network.get(key))
}

fn storage(field: &Field<'_>) -> Result<Storage> {
    match (field.text(), field::share(field.text())) {
        ("unlimited", _) => Ok(Storage::Bytes(Bytes::UNLIMITED)),
        (_, Some(share)) => field.own(share).map(Storage::Share),
        (text, None) => field.own(quantity::size(text).map(Storage::Bytes).map_err(|error| {
            error.note("storage is bytes, a share of the library such as `20%`, or `unlimited`")
        })),
    }
}

fn budget(field: &Field<'_>) -> Result<(Budget, Option<BudgetUnit>)> {
    let text = field.text();
    let (amount, unit) = match quantity::split_unit(text) {
        ("", "unlimited") => return Ok((Budget::UNLIMITED, None)),
        ("", "none") | ("0", "") => return Ok((Budget::NONE, None)),
        (number, "stream" | "streams") => (field::whole(number), BudgetUnit::Streams),
        (number, "core" | "cores") => (
            quantity::scaled(number, 1_000_000).map_err(|fault| fault.error(text)),
            BudgetUnit::Cores,
        ),
        (_, unit) if BITRATE.scale(unit).is_some() => (BITRATE.parse(text), BudgetUnit::Bitrate),
        (_, unit) => {
            let fault = if unit.is_empty() { "has no unit" } else { "is not a transcoder budget" };
            let error = Error::bad_input(format!("{} {fault}", quoted(text)));
            return Err(field.blame(
                error.help("write `10 Mbps`, `8 streams`, `16 cores`, `unlimited` or `none`"),
            ));
        }
    };
    let amount = field.own(amount)?;
    Ok((Budget(amount), Some(unit).filter(|_| amount > 0)))
}

pub(super) fn check_against(
    field: &Field<'_>,
    Setting { network, catalog, playback, .. }: &Setting<'_>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let copies =
        (catalog.listing.names.len() * catalog.version_count).saturating_mul(network.servers.len());
    field.get("servers").as_ref().unwrap_or(field).own(limits::POSSIBLE_COPIES.check(copies))?;
    let library = Bytes(catalog.mean_library_bytes() as u64);
    // Under playback a copy is a segment.
    let part = playback
        .as_ref()
        .map_or(1.0, |playback| playback.segment.seconds() / catalog.shortest_duration().seconds());
    let smallest = catalog.smallest_size();
    let smallest = if part < 1.0 { Bytes((smallest.0 as f64 * part) as u64) } else { smallest };
    warnings.extend(link_rates::warnings(field, network, catalog));
    let cheapest = catalog.cheapest_transcode(network.unit);
    let list = field.get("servers");
    let items = list.iter().flat_map(Field::items);
    let items: HashMap<_, _> = items.filter_map(|it| Some((it.node.item_name()?, it))).collect();
    for server in &network.servers {
        let storage = server.storage.of(library);
        let setting = |key| setting(field, items.get(&server.name), key);
        let mut warn = |field: Field<'_>, message: String| {
            warnings.extend(Some(field.warning(&message)).filter(|new| !warnings.contains(new)))
        };
        // A router has no storage, whatever `network.storage` says.
        let applies =
            |field: &Field<'_>| self::storage(field).is_ok_and(|it| it.of(library) == storage);
        if let Some(field) = setting("storage").filter(|field| storage < smallest && applies(field))
        {
            warn(
                field,
                format!(
                    "no version fits in {storage}: the smallest is {smallest}, so nothing is stored"
                ),
            );
        }
        let Some((limit, field)) = server.budget.finite().zip(setting("transcoder")) else {
            continue;
        };
        if network.unit == BudgetUnit::Cores && catalog.cores.decode.is_empty() {
            return Err(field.refuse(
                "a budget in cores needs `catalog.cores`",
                "add `cores: {decode: [...], encode: [...]}` to the catalog, with a number for \
                 each version",
            ));
        }
        if let Some(cost) = cheapest.filter(|&cost| cost > limit) {
            warn(
                field,
                format!(
                    "no transcode fits in {}: the cheapest takes {}",
                    network.unit.amount(limit),
                    network.unit.amount(cost)
                ),
            );
        }
    }
    Ok(())
}
