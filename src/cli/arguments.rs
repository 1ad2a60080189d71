//! The arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::output;
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::scenario::Scenario;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Table,
    Json,
    Csv,
    #[value(alias = "tex")]
    Latex,
    #[value(alias = "md")]
    Markdown,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum TextFormat {
    #[value(alias = "table", alias = "yaml")]
    Text,
    Json,
}

#[derive(Args)]
pub(super) struct ScenarioArgs {
    /// A YAML file, or a built-in scenario from `mecsim list`
    pub scenario: PathBuf,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Args)]
pub(super) struct Changes {
    /// Change a dotted key; the value is YAML. Repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Use only these policies: the scenario's own, or presets
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    policy: Vec<String>,
    /// The root of every random draw
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<String>,
}

#[derive(Args, Default)]
pub(super) struct Sweeps {
    /// Do each of these values of a dotted key, or FROM..TO:STEP or FROM..TO:xFACTOR. Repeatable:
    /// every combination is done
    #[arg(long, value_name = "KEY=A,B,C")]
    sweep: Vec<String>,
}

#[derive(Args)]
pub(super) struct Replications {
    /// How often to repeat each run with new random draws
    #[arg(long = "replications", value_name = "N", allow_negative_numbers = true)]
    pub count: Option<String>,
}

impl Replications {
    pub fn apply(&self, scenario: Scenario) -> Result<Scenario> {
        match &self.count {
            Some(count) => {
                scenario.set_from(&format!("--replications {count}"), "replications", count)
            }
            None => Ok(scenario),
        }
    }
}

#[derive(Args)]
pub(super) struct ExperimentArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    sweeps: Sweeps,
    #[command(flatten)]
    replications: Replications,
}

impl ExperimentArgs {
    pub fn load(&self) -> Result<Scenario> {
        self.replications.apply(self.scenario.load(&self.sweeps)?)
    }

    /// Those of `--policy`.
    pub fn policies(&self) -> impl Iterator<Item = &str> {
        self.scenario.changes.policy.iter().map(|name| name.trim())
    }

    /// These arguments as the words of a command line.
    pub fn words(&self) -> impl Iterator<Item = String> {
        let count = self.replications.count.iter();
        let replications = count.flat_map(|count| ["--replications".to_owned(), count.clone()]);
        self.scenario.words(&self.sweeps).into_iter().chain(replications)
    }

    /// The same without `--sweep` and `--policy`, for the flags of one point to follow.
    pub fn words_of_one_point(&self) -> Vec<String> {
        let words: Vec<String> = self.words().collect();
        let flags =
            words[1..].chunks(2).filter(|flag| flag[0] != "--sweep" && flag[0] != "--policy");
        words[..1].iter().chain(flags.flatten()).cloned().collect()
    }
}

#[derive(Args)]
pub(super) struct Jobs {
    /// How many cores to use [default: all]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Jobs {
    pub fn apply(&self, experiment: Experiment) -> Experiment {
        match self.count() {
            Some(jobs) => experiment.jobs(jobs),
            None => experiment,
        }
    }

    pub fn count(&self) -> Option<usize> {
        self.jobs.map(usize::from)
    }
}

fn key_and_value<'a>(flag: &str, argument: &'a str, example: &str) -> Result<(&'a str, &'a str)> {
    let (key, value) = argument
        .split_once('=')
        .filter(|(key, value)| !key.trim().is_empty() && !value.trim().is_empty())
        .ok_or_else(|| {
            Error::bad_input("this needs a key, `=` and a value")
                .place(format!("{flag} {argument}"))
                .help(format!("write it like `{flag} {example}`"))
        })?;
    Ok((key.trim(), value))
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.set.is_empty() && self.policy.is_empty() && self.seed.is_none()
    }

    pub fn apply(&self, mut scenario: Scenario, sweeps: &Sweeps) -> Result<Scenario> {
        if !self.policy.is_empty() {
            scenario = scenario.including(&self.policy)?;
        }
        for argument in &self.set {
            let (key, value) = key_and_value("--set", argument, "network.storage=10%")?;
            scenario = scenario.set(key, value)?;
        }
        for argument in &sweeps.sweep {
            let (key, values) = key_and_value("--sweep", argument, "network.storage=5%,10%")?;
            scenario = scenario.sweep(key, [values])?;
        }
        if let Some(seed) = &self.seed {
            scenario = scenario.set_from(&format!("--seed {seed}"), "seed", seed)?;
        }
        if self.policy.is_empty() { Ok(scenario) } else { scenario.policies(&self.policy) }
    }
}

impl ScenarioArgs {
    /// These arguments as the words of a command line.
    pub fn words(&self, sweeps: &Sweeps) -> Vec<String> {
        let Changes { set, policy, seed } = &self.changes;
        let policies = Some(policy.join(",")).filter(|names| !names.is_empty());
        let flags = [
            ("--set", &set[..]),
            ("--sweep", &sweeps.sweep),
            ("--policy", policies.as_slice()),
            ("--seed", seed.as_slice()),
        ];
        let flagged = flags.into_iter().flat_map(|(flag, values)| {
            values.iter().flat_map(move |value| [flag.to_owned(), value.clone()])
        });
        std::iter::once(self.scenario.display().to_string()).chain(flagged).collect()
    }

    pub fn load(&self, sweeps: &Sweeps) -> Result<Scenario> {
        self.changes.apply(Scenario::load(&self.scenario)?, sweeps)
    }
}

/// Checks `scenario`, and tells the user its warnings.
pub(super) fn checked(scenario: &Scenario) -> Result<Experiment> {
    tracing::info!("checking the scenario and reading its files");
    Experiment::new(scenario).inspect(|experiment| output::warn_all(experiment.warnings()))
}
