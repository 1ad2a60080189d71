//! `mecsim bound`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::arguments::{ExperimentArgs, Format, Jobs, checked};
use super::{output, progress};
use crate::error::Result;
use crate::experiment;
use crate::lp::Objective;
use crate::report::{bounds, markup};

const EXAMPLES: &str = "\
Examples:
  mecsim bound jccp --sweep network.storage=5%,10%,20%
  mecsim bound jccp --objective backhaul --format json
  mecsim bound jccp --set catalog.videos=20 --replications 1 --export jccp.lp";

#[derive(Clone, Copy, ValueEnum)]
enum Cost {
    /// The mean delivery delay
    Delay,
    /// Requested GB × path latency in ms, over a run's counted requests
    Backhaul,
}

/// Compute the best that any policy could do in the long run
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Bound {
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    jobs: Jobs,
    /// What to minimise. The delay and the hit ratio are bounded either way
    #[arg(long, value_enum, default_value_t = Cost::Delay)]
    objective: Cost,
    /// How to print the bounds
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Also write the first replication's integer program, for HiGHS, CBC or Gurobi
    #[arg(long, value_name = "FILE.lp")]
    export: Option<PathBuf>,
}

impl Bound {
    pub fn execute(self) -> Result<()> {
        let scenario = self.experiment.load()?;
        let experiment = self.jobs.apply(checked(&scenario)?);
        let objective = match self.objective {
            Cost::Delay => Objective::Delay,
            Cost::Backhaul => Objective::Backhaul,
        };
        if let Some(path) = &self.export {
            experiment.export(path, objective)?;
            output::tell(&format!("program: {}", path.display()));
        }
        let found = progress::solve(&experiment.bounding(0..experiment.point_count(), objective)?)?;
        let name = scenario.name();
        output::write(|out| match self.format {
            Format::Table => bounds::write_table(out, name, &found),
            Format::Json => bounds::write_json(out, &found),
            Format::Csv => bounds::write_csv(out, &found),
            Format::Latex => markup::write_latex(out, &[bounds::sheet(name, &found)]),
            Format::Markdown => markup::write_markdown(out, &[bounds::sheet(name, &found)]),
        })?;
        output::warn_all(&experiment::Bound::all_caveats(&found));
        Ok(())
    }
}
