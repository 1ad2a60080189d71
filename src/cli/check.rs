//! `mecsim check`.

use clap::Args;

use super::arguments::{ExperimentArgs, TextFormat, checked};
use super::output;
use crate::error::Result;
use crate::report::summary::Summary;

const EXAMPLES: &str = "\
Examples:
  mecsim check mine.yaml
  mecsim check jccp --set network.servers=10 --format json";

/// Validate a scenario and print it as resolved
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// The text is YAML that can be run
    #[arg(long, value_enum, default_value_t = TextFormat::Text)]
    format: TextFormat,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let scenario = self.experiment.load()?;
        let experiment = checked(&scenario)?;
        match self.format {
            TextFormat::Text => {
                let summary = Summary::of(&experiment)?;
                output::print(format_args!("{}\n{}", scenario.to_yaml()?, summary.comments()))
            }
            TextFormat::Json => output::print(format_args!("{}\n", experiment.check_json()?)),
        }
    }
}
