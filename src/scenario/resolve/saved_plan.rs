//! Resolves `placement: {file: …}`.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::Setting;
use super::versions::VersionReader;
use crate::error::{Error, Result};
use crate::input::plan::{Row, SavedPlan};
use crate::model::{Bytes, NameTable, ServerId, Version, VideoId};
use crate::policy::placement::Fixed;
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
    let rows = &plan.rows;
    let versions = VersionReader::new(field, setting.catalog)?;
    let path = field.require("file", "plan.csv")?.path();
    let header = plan.version_header.as_deref().unwrap_or_default();
    warnings.extend_from_slice(&plan.warnings);
    warnings.extend(versions.ambiguity(&path, header, rows.iter().map(|row| &row.version)));
    let servers: NameTable = setting.network.servers.iter().map(|server| &server.name).collect();
    let mut copies = Vec::new();
    let mut first_places = HashMap::new();
    for row in rows {
        let copy = find(row, &servers, &versions, setting).and_then(|copy| {
            match first_places.insert(copy, &row.place) {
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
) -> Result<(ServerId, VideoId, Version)> {
    let unknown_server = || {
        Error::at_key("server", format!("unknown server {}", quoted(&row.server)))
            .help(suggest(&row.server, servers.iter()))
    };
    let unknown_video = || {
        Error::at_key("video", format!("the catalog has no video {}", quoted(&row.video)))
            .help("remove the row, or use the catalog that the plan was made for")
    };
    Ok((
        servers.find(&row.server).map(ServerId::new).ok_or_else(unknown_server)?,
        setting
            .catalog
            .listing
            .names
            .find(&row.video)
            .map(VideoId::new)
            .ok_or_else(unknown_video)?,
        versions.find(&row.version)?,
    ))
}

fn check_fit(
    rows: &[Row],
    copies: &[(ServerId, VideoId, Version)],
    setting: &Setting<'_>,
    replication: u32,
) -> Result<()> {
    let catalog = setting.catalog.draw(Seed::new(setting.seed, replication));
    let library = catalog.library_size();
    let mut used = vec![0; setting.network.servers.len()];
    for (row, &(server, video, version)) in rows.iter().zip(copies) {
        let used = &mut used[server.index()];
        let storage = setting.network.servers[server.index()].storage.of(library);
        *used += catalog.size(video, version).0;
        if Bytes(*used) > storage {
            let message = format!(
                "this copy overflows server {}: it makes {} B, and the storage is {} B",
                quoted(&row.server),
                grouped(*used),
                grouped(storage.0)
            );
            let error = Error::bad_input(message)
                .place(&row.place)
                .help("remove copies from the plan, or give the server more storage");
            return Err(if replication > 1 {
                error
                    .note(format!("replication {replication} draws other durations than the first"))
            } else {
                error
            });
        }
    }
    Ok(())
}
