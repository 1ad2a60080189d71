//! `mecsim plan`.

use clap::Args;

use super::arguments::{Format, ScenarioArgs, Sweeps, checked};
use super::{output, progress};
use crate::error::Result;
use crate::report::{markup, plans};
use crate::text::rounded;

const EXAMPLES: &str = "\
Examples:
  mecsim plan tca --sweep network.storage=100GB,400GB
  mecsim plan tca --policy tca-c --format json > plan.json
  mecsim run tca --policy tca-c --set 'policies.tca-c.placement={file: plan.json}'";

/// Compute planned placements and their expected figures
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Plan {
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    sweeps: Sweeps,
    /// How to print the plans; only JSON lists their copies
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

impl Plan {
    pub fn execute(self) -> Result<()> {
        let scenario = self.scenario.load(&self.sweeps)?;
        let experiment = checked(&scenario)?;
        let planned = progress::planning(|| experiment.plans())?;
        let inexact = planned.iter().filter(|plan| plan.hit_ratio_gap > 0.0);
        let gaps = inexact.map(|plan| {
            format!(
                "{} stopped at its limit; its hit ratio is proven within {} of the best",
                plan.policy,
                rounded(plan.hit_ratio_gap, 2)
            )
        });
        output::warn_all(&gaps.collect::<Vec<_>>());
        let name = scenario.name();
        output::write(|out| match self.format {
            Format::Table => plans::write_table(out, name, &planned),
            Format::Json => plans::write_json(out, &planned),
            Format::Csv => plans::write_csv(out, &planned),
            Format::Latex => markup::write_latex(out, &[plans::sheet(name, &planned)]),
            Format::Markdown => markup::write_markdown(out, &[plans::sheet(name, &planned)]),
        })
    }
}
