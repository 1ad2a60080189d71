//! `mecsim workload`.

use std::io;

use clap::Args;

use super::arguments::{ScenarioArgs, Sweeps, checked};
use super::output;
use crate::error::Result;
use crate::interrupt;
use crate::report::requests::RequestWriter;

const EXAMPLES: &str = "\
Example:
  mecsim workload jccp > requests.csv
  mecsim run jccp --replications 1 --set workload.trace=requests.csv";

/// Write a scenario's requests as a CSV trace
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Workload {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Whose requests to write
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    replication: u32,
}

impl Workload {
    pub fn execute(self) -> Result<()> {
        let experiment = checked(&self.scenario.load(&Sweeps::default())?)?;
        let point = experiment.point(0)?;
        if experiment.point_count() > 1 {
            output::warn_all(&[format!(
                "writing the first point of the sweep, {}; pick another with --set",
                point.params.describe()
            )]);
        }
        if !point.workload.crowds.is_empty() {
            let warning = "these requests include the crowds; replay them without those events";
            output::warn_all(&[warning.to_owned()]);
        }
        let world = point.world(self.replication);
        let mut arrivals = point.workload.arrivals(&world, point.seed_of(self.replication));
        output::write(|out| {
            let mut writer = RequestWriter::new(out, &point, &world)?;
            while interrupt::check()
                .and_then(|()| arrivals.next_batch())
                .map_err(io::Error::other)?
                .is_some()
            {
                for (position, arrival) in arrivals.batch().iter().enumerate() {
                    writer.write(arrival, arrivals.watched().get(position).copied())?;
                }
            }
            writer.finish()
        })
    }
}
