//! A policy in the words of a scenario, for `list`, `check` and traces.

use super::eviction::EVICTIONS;
use super::scheduler::SCHEDULERS;
use super::{Policy, Settings, Traits};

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
    /// Those that most policies leave alone, each only where it is not the default.
    #[serde(flatten)]
    pub others: Others,
}

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(crate) struct Others {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peers_on_path: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub store: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub admit: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub abr: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coalesce: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prefetch: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub headroom: Option<f64>,
}

impl Others {
    fn of(policy: &Policy) -> Self {
        fn changed<T: PartialEq>(settings: &Settings, field: fn(&Settings) -> T) -> Option<T> {
            Some(field(settings)).filter(|value| *value != field(&Settings::PLAIN))
        }
        let settings = &policy.settings;
        Self {
            peers_on_path: changed(settings, |settings| settings.peers_on_path),
            store: changed(settings, |settings| settings.store.name().to_owned()),
            admit: changed(settings, |settings| settings.admit),
            abr: policy.abr.as_ref().map(|abr| abr.name.to_owned()),
            coalesce: changed(settings, |settings| settings.coalesce),
            prefetch: changed(settings, |settings| settings.prefetch),
            headroom: changed(settings, |settings| settings.headroom),
        }
    }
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
            others: Others::of(self),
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
    pub fn cells(&self) -> [(&'static str, String); 8] {
        let flag = |flag: bool| Some(if flag { "yes" } else { "no" }.to_owned());
        let cells = [
            (
                "peers",
                self.others.peers_on_path.map_or(flag(self.peers), |_| Some("path".to_owned())),
            ),
            ("transcode", flag(self.transcode)),
            ("scheduler", Some(self.scheduler.clone())),
            ("keep", self.keep.clone()),
            ("eviction", self.eviction.clone()),
            ("placement", self.placement.clone()),
            ("recommend", self.recommend.map(|threshold| threshold.to_string())),
            ("store", self.others.store.clone()),
        ];
        cells.map(|(key, value)| (key, value.unwrap_or_else(|| "-".to_owned())))
    }

    pub fn describe(&self) -> String {
        let applicable = self.cells().into_iter().filter(|(_, value)| value != "-");
        let Others { admit, abr, coalesce, prefetch, headroom, .. } = self.others.clone();
        let others = [
            ("admit", admit.map(|times| times.to_string())),
            ("abr", abr),
            ("coalesce", coalesce.map(|_| "no".to_owned())),
            ("prefetch", prefetch.map(|segments| segments.to_string())),
            ("headroom", headroom.map(|speed| speed.to_string())),
        ];
        let others = others.into_iter().filter_map(|(key, value)| Some((key, value?)));
        applicable
            .chain(others)
            .map(|(key, value)| format!("{key} {value}"))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
