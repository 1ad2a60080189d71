//! `mecsim run`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::{ExperimentArgs, Format, Jobs, checked};
use super::output;
use super::runner::Runner;
use crate::error::Result;
use crate::experiment::{Results, Shard};
use crate::report::{markup, sheet};
use crate::text::command_line;

const EXAMPLES: &str = "\
Examples:
  mecsim run jccp
  mecsim run jccp --set network.transcoder=40Mbps --policy jccp,lru
  mecsim run jccp --sweep network.storage=5%,10%,20% --format csv
  mecsim run jccp --bound
  mecsim run utilisation --out results
  mecsim run jccp --policy jccp --replications 1 --trace jccp.jsonl
  mecsim run streaming --sessions sessions.csv";

/// Simulate a scenario and compare its policies
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Run {
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    jobs: Jobs,
    /// Add the best that any policy could do, and each policy's distance from it
    #[arg(long)]
    bound: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Save the results, a report and its figures here. The same command resumes, and one with
    /// more replications, policies or swept values adds them
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do only part I of N of the runs, for `mecsim merge` to join
    #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE, hide_default_value = true)]
    shard: Shard,
    /// Record every event: one run in FILE.jsonl or FILE.jsonl.zst, or a file a run in a folder
    #[arg(long, value_name = "PATH")]
    trace: Option<PathBuf>,
    /// Under playback, write a row for each counted session
    #[arg(long, value_name = "FILE.csv")]
    sessions: Option<PathBuf>,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        let scenario = self.experiment.load()?;
        let mut experiment = self.jobs.apply(checked(&scenario)?);
        experiment.wants_bounds = self.bound;
        let out = self.out.as_deref().map(|path| (path, self.command()));
        let (results, verdict) = Runner {
            experiment: &experiment,
            shard: self.shard,
            out,
            trace: self.trace.as_deref(),
            sessions: self.sessions.as_deref(),
        }
        .run()?;
        if !results.runs().is_empty() || verdict.is_ok() {
            print(&results, self.format)?;
        }
        self.out.iter().for_each(|folder| output::point_to_report(folder));
        verdict
    }

    /// The command line, without what leaves the results alone.
    fn command(&self) -> String {
        let words = self.experiment.words().chain(self.bound.then(|| "--bound".to_owned()));
        command_line("run", words) + " --out DIR"
    }
}

pub(super) fn print(results: &Results, format: Format) -> Result<()> {
    output::write(|out| match format {
        Format::Table => write!(out, "{results}"),
        Format::Json => results.write_json(out),
        Format::Csv => results.write_csv(out),
        Format::Latex => markup::write_latex(out, &sheet::of_results(results)),
        Format::Markdown => markup::write_markdown(out, &sheet::of_results(results)),
    })?;
    output::warn_all(&results.warnings());
    Ok(())
}
