//! `mecsim size`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::arguments::{ExperimentArgs, Format, Jobs};
use super::output;
use super::progress::Bar;
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::{Manifest, Shard, Sizing, SizingFolder, Survive};
use crate::report::{folder, markup};
use crate::text::{command_line, counted};

const EXAMPLES: &str = "\
Examples:
  mecsim size metro --sweep network.storage=100GB..800GB:x2 --require 'rejected<=1%'
  mecsim size town.yaml --sweep network.transcoder=0streams..20streams:5streams \\
    --require 'hit_ratio>=80%' --require 'rejected<=0.5% per 1 h' --survive server

Exit status 1 means that no point meets the requirements.";

#[derive(Clone, Copy, ValueEnum)]
enum Outage {
    Server,
    Link,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Search {
    /// Gives the answer that running every point would
    Exhaustive,
    /// Improves one key at a time, for grids too large to run
    Local,
}

/// Find the cheapest policy and sweep point that meet your requirements
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Size {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// A metric, <= or >=, a value, and perhaps `per 1 h`, all in quotes. Repeatable
    #[arg(long, value_name = "REQUIREMENT", required = true)]
    require: Vec<String>,
    /// Meet them also with any one server failed, or any one link between servers cut. Repeatable
    #[arg(long, value_enum, value_delimiter = ',')]
    survive: Vec<Outage>,
    /// How to go through the points
    #[arg(long, value_enum, default_value_t = Search::Exhaustive)]
    search: Search,
    #[command(flatten)]
    jobs: Jobs,
    /// How to print the answer; CSV has a row for each point tried
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Save the answer, a report and its figures here. The same command resumes
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Size {
    pub fn execute(self) -> Result<()> {
        let sizing = self.sizing()?;
        let mut saved = None;
        let mut trials = sizing.trials()?;
        if let Some(path) = &self.out {
            let manifest = Manifest::new(&trials.sample(), Shard::WHOLE, self.command())?;
            let opened = saved.insert(SizingFolder::open(path, manifest)?);
            if opened.outdated > 0 {
                let trials = counted(opened.outdated, "saved trial");
                output::tell(&format!(
                    "redoing {trials}, whose results may differ in this release"
                ));
            }
            match trials.save_in(opened) {
                0 => {}
                known => {
                    output::tell(&format!("resuming: {} saved already", counted(known, "trial")))
                }
            }
        }
        let bar = Bar::new();
        let answer = sizing.search(trials, &|tried| bar.show_search(tried));
        drop(bar);
        let mut answer = answer.map_err(|error| match error.kind() {
            ErrorKind::Interrupted if saved.is_some() => error.help("the same command resumes"),
            _ => error,
        })?;
        answer.words = self.experiment.words_of_one_point();
        saved.iter().try_for_each(|saved| folder::write_answer(saved, &answer))?;
        output::write(|out| match self.format {
            Format::Table => write!(out, "{answer}"),
            Format::Json => answer.write_json(out),
            Format::Csv => answer.write_csv(out),
            Format::Latex => markup::write_latex(out, &[answer.sheet()]),
            Format::Markdown => markup::write_markdown(out, &[answer.sheet()]),
        })?;
        output::warn_all(answer.warnings());
        self.out.iter().for_each(|path| output::point_to_report(path));
        answer.policy().map(drop).ok_or_else(|| {
            Error::failed("no point meets the requirements")
                .help("widen a range, or loosen a requirement")
        })
    }

    fn sizing(&self) -> Result<Sizing> {
        let mut sizing = Sizing::new(&self.experiment.load()?).local(self.search == Search::Local);
        if let Some(jobs) = self.jobs.count() {
            sizing = sizing.jobs(jobs);
        }
        for outage in &self.survive {
            sizing = sizing.survive(match outage {
                Outage::Server => Survive::Server,
                Outage::Link => Survive::Link,
            });
        }
        self.require.iter().try_fold(sizing, |sizing, text| sizing.require(text))
    }

    /// The command line, without what leaves the answer alone.
    fn command(&self) -> String {
        let named = |outage: &Outage| Some(outage.to_possible_value()?.get_name().to_owned());
        let flags = (self.require.iter().map(|text| ("--require", text.clone())))
            .chain(self.survive.iter().filter_map(named).map(|name| ("--survive", name)))
            .chain((self.search == Search::Local).then(|| ("--search", "local".to_owned())));
        let words =
            self.experiment.words().chain(flags.flat_map(|(flag, it)| [flag.to_owned(), it]));
        command_line("size", words) + " --out DIR"
    }
}
