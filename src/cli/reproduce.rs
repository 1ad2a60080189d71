//! `mecsim reproduce`.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::arguments::{Format, Jobs, checked};
use super::output;
use super::runner::Runner;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, MarkedFolder, Results, Shard};
use crate::report::markup;
use crate::reproduce::{Findings, PAPERS, Paper, verdicts};
use crate::scenario::Scenario;
use crate::text::shell_word;

const EXAMPLES: &str = "\
Examples:
  mecsim reproduce --out papers
  mecsim reproduce tec --out papers
  mecsim reproduce trc --movielens ml-latest-small --out papers";

/// The file that marks the folder as ours, and its content.
const MARK: (&str, &str) =
    ("reproduction.txt", "`mecsim reproduce` writes this folder, and resumes from it.\n");

/// Run the papers' experiments, and test their claims
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Reproduce {
    /// Only this paper [default: all five, which takes minutes]
    #[arg(value_parser = PossibleValuesParser::new(PAPERS.iter().map(|paper| paper.name)))]
    paper: Option<String>,
    /// Save the results, a report and its figures here. The same command resumes
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// An unpacked MovieLens set, for trc to use in place of a generated catalog
    #[arg(long, value_name = "DIR")]
    movielens: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    /// How to print the claims
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

/// One scenario of a paper, checked and ready to run.
struct Step {
    experiment: Experiment,
    folder: String,
    /// The command line that does this step alone.
    command: String,
}

impl Reproduce {
    pub fn execute(self) -> Result<()> {
        let papers = self.papers()?;
        // Everything is checked first, so that bad input does not wait behind minutes of runs.
        let steps_of = |paper: &&Paper| -> Result<Vec<Step>> {
            paper.scenarios.iter().map(|name| self.step(name, self.movielens_for(paper))).collect()
        };
        let steps = papers.iter().map(steps_of).collect::<Result<Vec<_>>>()?;
        let folder = MarkedFolder::claim(&self.out, MARK)?;

        let total = steps.iter().flatten().count();
        let mut started = 0;
        let mut findings = Vec::new();
        for (paper, steps) in papers.into_iter().zip(steps) {
            let mut results = Vec::new();
            for step in steps {
                started += 1;
                output::tell(&format!("{} ({started} of {total})", step.folder));
                results.push(step.run(&self.out)?);
            }
            findings.push(Findings::new(paper, &results, self.movielens_for(paper).is_some()));
        }
        folder.write("claims.json", |out| verdicts::write_json(out, &findings))?;
        folder.write("claims.csv", |out| verdicts::write_csv(out, &findings))?;
        folder.write_all(&verdicts::page(&findings, &self.command()))?;
        output::write(|out| match self.format {
            Format::Table => verdicts::write_table(out, &findings),
            Format::Json => verdicts::write_json(out, &findings),
            Format::Csv => verdicts::write_csv(out, &findings),
            Format::Latex => markup::write_latex(out, &verdicts::sheets(&findings)),
            Format::Markdown => markup::write_markdown(out, &verdicts::sheets(&findings)),
        })?;
        output::point_to_report(&self.out);
        Ok(())
    }

    fn papers(&self) -> Result<Vec<&'static Paper>> {
        let is_wanted = |paper: &&Paper| self.paper.as_ref().is_none_or(|name| name == paper.name);
        let papers: Vec<&Paper> = PAPERS.iter().filter(is_wanted).collect();
        if self.movielens.is_some() && !papers.iter().any(|paper| paper.takes_movielens) {
            return Err(Error::bad_input("this paper does not use MovieLens")
                .place("--movielens")
                .help("leave the flag out, or reproduce `trc`"));
        }
        Ok(papers)
    }

    fn movielens_for(&self, paper: &Paper) -> Option<&Path> {
        self.movielens.as_deref().filter(|_| paper.takes_movielens)
    }

    fn step(&self, name: &str, movielens: Option<&Path>) -> Result<Step> {
        const KEY: &str = "catalog.movielens";
        let mut scenario = Scenario::built_in(name)?;
        let mut folder = name.to_owned();
        let mut command = format!("mecsim run {name}");
        if let Some(path) = movielens {
            // A JSON string is YAML that keeps any path as it is.
            let value = serde_json::Value::from(path.to_string_lossy()).to_string();
            scenario =
                scenario.set_from(&format!("--movielens {}", path.display()), KEY, &value)?;
            // The numbers of ratings are the popularity.
            scenario = scenario.set("workload.popularity", "null")?;
            folder += "-movielens";
            command += &format!(" --set {}", shell_word(&format!("{KEY}={value}")));
            command += " --set workload.popularity=null";
        }
        let experiment = self.jobs.apply(checked(&scenario)?);
        Ok(Step { experiment, folder, command: command + " --out DIR" })
    }

    /// The command line, without what leaves the results alone.
    fn command(&self) -> String {
        let paper = self.paper.iter().map(|name| format!(" {name}"));
        let movielens = (self.movielens.iter())
            .map(|path| format!(" --movielens {}", shell_word(&path.to_string_lossy())));
        format!("mecsim reproduce{} --out DIR", paper.chain(movielens).collect::<String>())
    }
}

impl Step {
    fn run(self, parent: &Path) -> Result<Results> {
        let path = parent.join(self.folder);
        let out = Some((&*path, self.command));
        let runner = Runner {
            experiment: &self.experiment,
            shard: Shard::WHOLE,
            out,
            trace: None,
            sessions: None,
        };
        let (results, verdict) = runner.run()?;
        verdict.map(|()| results)
    }
}
