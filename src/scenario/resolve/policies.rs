//! Resolves `policies`.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Setting, saved_plan};
use crate::error::Result;
use crate::limits;
use crate::model::NameTable;
use crate::policy::abr::ABRS;
use crate::policy::eviction::EVICTIONS;
use crate::policy::placement::{PLACEMENTS, Placement, of_segments};
use crate::policy::scheduler::SCHEDULERS;
use crate::policy::{Keep, Part, Policy, Settings, Setup, Store, Traits, presets};
use crate::scenario::field::Field;
use crate::scenario::keys::ONE_POLICY;
use crate::scenario::node::Document;
use crate::scenario::yaml;
use crate::text::quoted;
use crate::workload::Workload;

/// Empty if the scenario lists none: a program may add its own.
pub(super) fn resolve(
    root: &Field<'_>,
    setting: &Setting<'_>,
    requests: u64,
    warnings: &mut Vec<String>,
) -> Result<Vec<Policy>> {
    let Some(list) = root.get("policies").filter(|list| list.items().len() > 0) else {
        return Ok(Vec::new());
    };
    let mut names = NameTable::default();
    list.list(&limits::POLICIES, |item| {
        let policy = if item.is_map() {
            mix(&item, Some(setting), warnings)?
        } else {
            item.parse(presets::find)?
        };
        if !names.insert(&policy.name) {
            return Err(item.refuse(
                format!("there are two policies named {}", quoted(&policy.name)),
                "give each its own `name`",
            ));
        }
        if policy.placement.is_some() {
            let entries = setting.catalog.listing.names.len() * setting.catalog.version_count;
            item.own(limits::PLANNED_COPIES.check(entries * setting.network.servers.len()))?;
            let unused =
                ["keep", "eviction", "store", "admit"].into_iter().filter_map(|key| item.get(key));
            warnings.extend(
                unused.map(|field| field.warning("unused, since a plan fixes what is stored")),
            );
        }
        let saves_delay =
            policy.placement.as_ref().is_some_and(|part| part.traits.stores_for_delay);
        if saves_delay && setting.network.has_instant_backhaul() {
            warnings.push(item.warning(&format!(
                "{} has no delay to save and will store nothing; \
                 give `network.origin` a latency or a rate",
                quoted(&policy.name)
            )));
        }
        if setting.playback.is_none() {
            let unused = ["abr", "coalesce", "prefetch", "headroom"]
                .into_iter()
                .filter_map(|key| item.get(key));
            warnings
                .extend(unused.map(|field| field.warning("unused, since there is no `playback`")));
        }
        warnings.extend(unread_keys(&item, &policy));
        if let Some(keep) = item.get("keep").filter(|_| policy.eviction_traits().decides_versions) {
            let name = quoted(policy.eviction.name);
            warnings
                .push(keep.warning(&format!("unused, since {name} decides which versions stay")));
        }
        if policy.looks_ahead() && setting.playback.is_none() {
            item.own(limits::FORESEEN_REQUESTS.check(requests))?;
        }
        if policy.settings.recommend.is_some() && setting.catalog.genre_names().len() == 0 {
            warnings.push(item.warning(&format!(
                "{} has nothing to recommend, since the catalog has no genres",
                quoted(&policy.name)
            )));
        }
        Ok(policy)
    })
}

/// A warning for each key that only other evictions read.
fn unread_keys<'a>(item: &'a Field<'_>, policy: &'a Policy) -> impl Iterator<Item = String> {
    let given = item.entries().filter(|(_, value)| !value.node.is_null());
    given.filter(|(key, _)| !policy.eviction.traits.reads.contains(key)).filter_map(
        |(key, value)| {
            let readers = EVICTIONS.iter().filter(|eviction| eviction.traits.reads.contains(&key));
            let readers = readers.map(|eviction| eviction.name).collect::<Vec<_>>().join(" or ");
            let warning = || value.warning(&format!("unused, since the eviction is not {readers}"));
            (!readers.is_empty()).then(warning)
        },
    )
}

impl Policy {
    /// Parses one item of a scenario's `policies`. Only a scenario can name a saved plan.
    ///
    /// ```
    /// let policy = mecsim::Policy::from_yaml("{name: mine, like: jccp, eviction: sieve}")?;
    /// assert_eq!(policy.name(), "mine");
    /// # Ok::<(), mecsim::Error>(())
    /// ```
    pub fn from_yaml(text: &str) -> Result<Self> {
        let label = "policy".to_owned();
        let base = PathBuf::new();
        let node = yaml::parse(Document { label, text: text.to_owned(), base, has_lines: false })?;
        let field = Field::policy(&node);
        if !field.is_map() {
            return field.parse(presets::find);
        }
        ONE_POLICY.check(&field)?;
        mix(&field, None, &mut Vec::new())
    }
}

/// `setting` is `None` outside a scenario.
fn mix(
    field: &Field<'_>,
    setting: Option<&Setting<'_>>,
    warnings: &mut Vec<String>,
) -> Result<Policy> {
    field.optional("name", Field::name)?;
    let name = field.node.item_name().ok_or_else(|| {
        field.refuse(
            "this policy has no name",
            "add `name`, or a preset to start from, such as `like: jccp`",
        )
    })?;
    let base = match field.get("like") {
        Some(like) => like.parse(presets::find)?,
        None if field.node.entries().len() == 1 => field.own(presets::find(&name))?,
        None => presets::find(&name).or_else(|_| presets::find("lru"))?,
    };
    let mut policy = base.named(name);
    for (key, value) in field.entries().filter(|(_, value)| !value.node.is_null()) {
        match key {
            "peers" if value.text() == "path" => policy = policy.peers_on_path(),
            "peers" => {
                let peers = value.flag().map_err(|error| error.note("`path` is allowed too"))?;
                policy = policy.peers(peers);
            }
            "store" => policy.settings.store = value.choice(&Store::ALL, Store::name)?,
            "admit" => policy.settings.admit = value.count(&limits::ADMIT)? as u32,
            "abr" => policy.abr = Some(value.parse(|name| Part::find(key, ABRS, name))?),
            "coalesce" => policy.settings.coalesce = value.flag()?,
            "prefetch" => {
                value.own(limits::PREFETCH.check(value.whole()?))?;
                policy.settings.prefetch = value.whole()? as usize;
            }
            "headroom" => policy.settings.headroom = value.within(Settings::HEADROOMS)?,
            "transcode" => policy.settings.transcode = value.flag()?,
            "scheduler" => {
                policy.scheduler = value.parse(|name| Part::find(key, SCHEDULERS, name))?
            }
            "eviction" => policy.eviction = value.parse(|name| Part::find(key, EVICTIONS, name))?,
            "keep" => policy.settings.keep = value.choice(&Keep::ALL, Keep::name)?,
            "placement" => policy.placement = placement(&value, &policy.name, setting, warnings)?,
            "recommend" => policy.settings.recommend = threshold(&value)?,
            "k" => policy.settings.k = value.count(&limits::USES_KEPT)?,
            // Beyond this range, (count / size)^(1/beta) is zero or one for every copy.
            "beta" => policy.settings.beta = value.within(0.05..=20.0)?,
            "selective" => policy.settings.selective = value.flag()?,
            _ => {}
        }
    }
    Ok(policy)
}

fn placement(
    field: &Field<'_>,
    policy: &str,
    setting: Option<&Setting<'_>>,
    warnings: &mut Vec<String>,
) -> Result<Option<Part<Box<dyn Placement>>>> {
    if field.is_map() {
        let setting = setting.ok_or_else(|| {
            field.refuse(
                "a saved plan needs the catalog and the network",
                "list this policy under the scenario's `policies`",
            )
        })?;
        if setting.playback.is_some() {
            // Each row may stand for many segments, so this comes before they are added up.
            let versions = setting.catalog.version_count * setting.network.servers.len();
            let copies = setting.cached_videos().saturating_mul(versions);
            field.own(limits::PLANNED_COPIES.check(copies).map_err(of_segments))?;
        }
        let saved = saved_plan::resolve(field, policy, setting, warnings)?;
        let build = Arc::new(move |_: &Setup<'_>| Box::new(saved.clone()) as Box<dyn Placement>);
        return Ok(Some(Part { name: "file", traits: Traits::NONE, build }));
    }
    let named = |name: &str| {
        Part::find("placement", PLACEMENTS, name)
            .map_err(|error| error.note("a saved plan is given as `{file: plan.json}`"))
    };
    (field.text() != "none").then(|| field.parse(named)).transpose()
}

fn threshold(field: &Field<'_>) -> Result<Option<f64>> {
    match field.number() {
        _ if matches!(field.text(), "none" | "false") => Ok(None),
        Ok(threshold) if threshold <= 1.0 => Ok(Some(threshold)),
        _ => Err(field.refuse(
            format!("{} is not a similarity", quoted(field.text())),
            "use a number from 0 to 1, or `none`",
        )),
    }
}

/// A warning, if there are plans and demand or the network changes under them.
pub(super) fn assumptions_of_plans(
    root: &Field<'_>,
    policies: &[Policy],
    workload: &Workload,
) -> Option<String> {
    let assumptions = [
        (workload.has_profile(), "is for the mean rates, not the peaks"),
        (workload.has_lifetimes(), "knows each video's mean demand, releases to come included"),
        (!workload.crowds.is_empty(), "does not foresee crowds"),
        (workload.has_outages(), "does not foresee outages, and its expected figures have none"),
    ];
    let made: Vec<&str> = assumptions.iter().filter(|it| it.0).map(|it| it.1).collect();
    let has_plan = policies.iter().any(|policy| policy.placement.is_some());
    let field = root.get("policies").filter(|_| has_plan && !made.is_empty())?;
    Some(field.warning(&format!("a plan {}", made.join("; "))))
}
