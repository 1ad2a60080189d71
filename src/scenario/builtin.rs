//! The scenarios that are built into the binary.

macro_rules! built_in {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../", $folder, "/", $name, ".yaml")))),*]
    };
}

/// Each name with its YAML.
pub(crate) const BUILT_IN: &[(&str, &str)] = built_in!["scenarios":
    "jccp", "utilisation", "tec-even", "tec-dominant", "tca", "knapsack", "trc", "metro", "priced",
    "streaming", "live", "tiers", "week",
];

/// The sweeps behind the papers' figures, which `mecsim reproduce` runs.
const OF_PAPERS: &[(&str, &str)] = built_in!["scenarios/papers":
    "jccp-fig3", "jccp-fig4", "jccp-fig5", "jccp-fig6", "tec-fig2", "tec-fig3", "tca-fig2",
    "tca-fig3", "tca-fig4", "knapsack-fig2", "trc-fig4-2", "trc-fig4-3", "trc-fig4-3-rca",
];

/// What `mecsim new` prints.
pub(crate) const TEMPLATE: &str = include_str!("../../scenarios/template.yaml");

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().chain(OF_PAPERS).map(|&(name, _)| name)
}

pub(crate) fn find(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().chain(OF_PAPERS).find(|(known, _)| *known == name).map(|&(_, text)| text)
}
