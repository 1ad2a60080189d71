//! A policy in the words of a scenario, for `list`, `check` and traces.

use super::eviction::EVICTIONS;
use super::scheduler::SCHEDULERS;
use super::{Policy, Traits};

/// What a policy is made of, as a scenario would spell it.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Parts {
    pub peers: bool,
    pub transcode: bool,
    pub scheduler: String,
    pub keep: Option<String>,
    pub eviction: Option<String>,
    pub placement: Option<String>,
    pub recommend: Option<f64>,
}

impl Policy {
    pub(crate) fn parts(&self) -> Parts {
        Parts {
            peers: self.settings.peers,
            transcode: self.settings.transcode,
            scheduler: self.scheduler.name.to_owned(),
            keep: (self.placement.is_none() && !self.eviction.traits.decides_versions)
                .then(|| self.settings.keep.name().to_owned()),
            eviction: self.placement.is_none().then(|| self.eviction.name.to_owned()),
            placement: self.placement.as_ref().map(|placement| placement.name.to_owned()),
            recommend: self.settings.recommend,
        }
    }
}

impl Parts {
    /// Whether the scheduler leaves out the part of a transfer that the access link takes anyway.
    pub fn weighs_added_delay(&self) -> bool {
        Traits::of(SCHEDULERS, &self.scheduler).weighs_added_delay
    }

    /// What the curator's values are in, if that is known.
    pub fn value_unit(&self) -> Option<&'static str> {
        Traits::of(EVICTIONS, self.eviction.as_deref()?).value_unit
    }

    /// Each key with its value, or `-` where it does not apply.
    pub fn cells(&self) -> [(&'static str, String); 7] {
        let flag = |flag: bool| Some(if flag { "yes" } else { "no" }.to_owned());
        let cells = [
            ("peers", flag(self.peers)),
            ("transcode", flag(self.transcode)),
            ("scheduler", Some(self.scheduler.clone())),
            ("keep", self.keep.clone()),
            ("eviction", self.eviction.clone()),
            ("placement", self.placement.clone()),
            ("recommend", self.recommend.map(|threshold| threshold.to_string())),
        ];
        cells.map(|(key, value)| (key, value.unwrap_or_else(|| "-".to_owned())))
    }

    pub fn describe(&self) -> String {
        let applicable = self.cells().into_iter().filter(|(_, value)| value != "-");
        applicable.map(|(key, value)| format!("{key} {value}")).collect::<Vec<_>>().join(", ")
    }
}
