//! `mecsim list`.

use crate::error::Result;
use crate::policy::abr::ABRS;
use crate::policy::eviction::EVICTIONS;
use crate::policy::placement::PLACEMENTS;
use crate::policy::scheduler::SCHEDULERS;
use crate::policy::{Algorithm, presets};
use crate::report::grid::Grid;
use crate::reproduce::PAPERS;
use crate::scenario::Scenario;
use crate::scenario::builtin::BUILT_IN;

pub(super) fn listing() -> Result<String> {
    let mut scenarios = Grid::new(2);
    scenarios.row(["Scenarios (`mecsim new NAME` prints one)"]);
    for (name, text) in BUILT_IN {
        scenarios.row([&format!("  {name}"), Scenario::from_yaml(text)?.description()]);
    }

    let mut papers = Grid::new(2);
    papers.row(["Papers (`mecsim reproduce PAPER`), and the scenarios of their figures"]);
    for paper in &PAPERS {
        papers.row([format!("  {}", paper.name), paper.scenarios.join(", ")]);
    }

    let mut policies = Grid::new(2);
    let mut parts = Grid::new(9);
    policies.row(["Policies"]);
    for (index, preset) in presets::all().enumerate() {
        let name = format!("  {}", preset.name);
        let cells = presets::find(preset.name)?.parts().cells();
        if index == 0 {
            parts.row(["Their parts"].into_iter().chain(cells.iter().map(|(key, _)| *key)));
        }
        policies.row([&name, preset.summary]);
        parts.row([name].into_iter().chain(cells.map(|(_, value)| value)));
    }
    let sections = [
        scenarios,
        papers,
        policies,
        parts,
        algorithms("Schedulers", SCHEDULERS),
        algorithms("Evictions", EVICTIONS),
        algorithms("Placements", PLACEMENTS),
        algorithms("Bitrate rules (`abr`)", ABRS),
    ];
    Ok(sections.map(|section| section.to_string()).join("\n"))
}

fn algorithms<T>(heading: &str, table: &[Algorithm<T>]) -> Grid {
    let mut grid = Grid::new(2);
    grid.row([heading]);
    table
        .iter()
        .for_each(|algorithm| grid.row([&format!("  {}", algorithm.name), algorithm.summary]));
    grid
}
