//! The named policies. Each eviction is also a preset, under its own name.

use super::eviction::EVICTIONS;
use super::placement::PLACEMENTS;
use super::scheduler::SCHEDULERS;
use super::{Keep, Part, Policy, Settings, Store};
use crate::error::{Error, Result};
use crate::text::{quoted, suggest};

#[derive(Clone, Copy)]
pub(crate) struct Preset {
    pub name: &'static str,
    pub summary: &'static str,
    settings: Settings,
    scheduler: &'static str,
    eviction: &'static str,
    placement: Option<&'static str>,
}

const PLAIN: Settings = Settings::PLAIN;
const TRANSCODING: Settings = Settings { transcode: true, ..PLAIN };
const SHARING: Settings = Settings { peers: true, ..PLAIN };
const COOPERATING: Settings = Settings { peers: true, ..TRANSCODING };

const TIERED: Settings = Settings { peers_on_path: true, ..SHARING };

const fn online(name: &'static str, settings: Settings, summary: &'static str) -> Preset {
    Preset { name, summary, settings, scheduler: "jccp", eviction: "lru", placement: None }
}

const fn planned(
    name: &'static str,
    placement: &'static str,
    settings: Settings,
    summary: &'static str,
) -> Preset {
    Preset { scheduler: "cheapest", placement: Some(placement), ..online(name, settings, summary) }
}

#[rustfmt::skip]
const COMBINATIONS: &[Preset] = &[
    Preset {
        scheduler: "priced",
        eviction: "priced",
        ..online("priced", Settings { store: Store::Path, ..COOPERATING },
            "values copies for the whole network, and prices transcodes and links")
    },
    online("jccp", COOPERATING, "servers share copies and transcoders (Tran et al., 2017)"),
    Preset {
        scheduler: "optimal",
        ..online("jccp-optimal", COOPERATING, "as jccp, but moves open streams to the best assignment")
    },
    online("cocache", SHARING, "servers share copies but do not transcode"),
    online("cachepro", TRANSCODING, "each server transcodes for itself"),
    online("tec11", Settings { keep: Keep::Highest, ..TRANSCODING },
        "transcodes, and keeps the highest version (Shen and Lee)"),
    online("tec12", Settings { keep: Keep::Latest, ..TRANSCODING },
        "transcodes, and keeps the latest version (Shen and Lee)"),
    online("tec2", TRANSCODING, "transcodes, and keeps every version (Shen and Lee)"),
    Preset {
        scheduler: "cheapest",
        ..online("lce", Settings { store: Store::Path, ..TIERED },
            "leaves a copy everywhere on the way from the origin or a parent")
    },
    Preset {
        scheduler: "cheapest",
        ..online("lcd", Settings { store: Store::Down, ..TIERED },
            "leaves a copy one level down from its source (Laoutaris et al., 2006)")
    },
    planned("tca-c", "tca", COOPERATING,
        "a plan for cooperating servers that transcode (Zhao et al., 2018)"),
    planned("tca-i", "tca", TRANSCODING,
        "a plan for each transcoding server alone (Zhao et al., 2018)"),
    planned("greedy", "greedy", SHARING, "a plan for cooperating servers that do not transcode"),
    planned("knapsack", "knapsack", TRANSCODING,
        "the plan of greatest hit ratio for each transcoding server alone"),
    planned("ilp", "ilp", COOPERATING, "the exact best plan for a small network, budgets included"),
    planned("trc", "trc", Settings { recommend: Some(0.8), ..TRANSCODING },
        "a plan with transcoding and recommendation"),
    planned("rca", "trc", Settings { recommend: Some(0.8), ..PLAIN },
        "a plan with recommendation alone"),
    planned("pbc", "popular", PLAIN, "a plan of the most requested versions"),
];

pub(crate) fn all() -> impl Iterator<Item = Preset> {
    let is_free = |name| COMBINATIONS.iter().all(|preset| preset.name != name);
    let plain = EVICTIONS.iter().filter(move |eviction| is_free(eviction.name)).map(|eviction| {
        Preset { eviction: eviction.name, ..online(eviction.name, PLAIN, eviction.summary) }
    });
    COMBINATIONS.iter().copied().chain(plain)
}

pub(crate) fn find(name: &str) -> Result<Policy> {
    let preset = all().find(|preset| preset.name == name).ok_or_else(|| {
        Error::bad_input(format!("unknown policy {}", quoted(name)))
            .help(suggest(name, all().map(|preset| preset.name)))
    })?;
    Ok(Policy {
        name: name.to_owned(),
        preset: preset.name,
        settings: preset.settings,
        abr: None,
        agent: None,
        scheduler: Part::find("scheduler", SCHEDULERS, preset.scheduler)?,
        eviction: Part::find("eviction", EVICTIONS, preset.eviction)?,
        placement: preset
            .placement
            .map(|name| Part::find("placement", PLACEMENTS, name))
            .transpose()?,
    })
}
