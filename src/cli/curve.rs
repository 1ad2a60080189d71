//! `mecsim curve`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::{ExperimentArgs, Format, checked};
use super::output;
use super::progress::Bar;
use crate::error::{Error, Result};
use crate::experiment::{self, MarkedFolder};
use crate::report::{curves, markup};
use crate::text::command_line;

const EXAMPLES: &str = "\
Examples:
  mecsim curve jccp --set network.servers=1
  mecsim curve cdn.yaml --out curve
  mecsim curve cdn.yaml --set workload.trace.sample=1% --format csv";

/// The file that marks the folder as ours, and its content.
const MARK: (&str, &str) = ("curve.txt", "`mecsim curve` writes this folder.\n");

/// Give the hit ratio of one lru cache at every storage, in one pass
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Curve {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// How to print the curve; JSON and CSV have ten sizes to a decade
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Save the curve, a report and its figure here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Curve {
    pub fn execute(self) -> Result<()> {
        if let Some(other) = self.experiment.policies().find(|&name| name != "lru") {
            return Err(Error::bad_input("only `lru` has a curve that one pass can find")
                .place(format!("--policy {other}"))
                .help("sweep the storage with `run`, as in `--sweep network.storage=1%..64%:x2`"));
        }
        let scenario = self.experiment.load()?;
        let name = scenario.name();
        let experiment = checked(&scenario)?;
        experiment.check_curves()?;
        let folder = self.out.as_deref().map(|path| MarkedFolder::claim(path, MARK)).transpose()?;
        let bar = Bar::new();
        let found = experiment.curves_showing(&|done, all| bar.show_part(done, all, "requests"))?;
        drop(bar);
        if let Some(folder) = folder {
            folder.write("curve.csv", |out| curves::write_csv(out, &found))?;
            folder.write("curve.json", |out| curves::write_json(out, &found))?;
            let command = command_line("curve", self.experiment.words()) + " --out DIR";
            folder.write_all(&curves::page(name, &found, &command))?;
        }
        output::write(|out| match self.format {
            Format::Table => curves::write_table(out, name, &found),
            Format::Json => curves::write_json(out, &found),
            Format::Csv => curves::write_csv(out, &found),
            Format::Latex => markup::write_latex(out, &curves::sheets(name, &found)),
            Format::Markdown => markup::write_markdown(out, &curves::sheets(name, &found)),
        })?;
        output::warn_all(&experiment::Curve::all_caveats(&found));
        self.out.iter().for_each(|path| output::point_to_report(path));
        Ok(())
    }
}
