//! `mecsim step`, `mecsim explain` and `mecsim diff`.

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use serde::Serialize;

use super::arguments::{Changes, Sweeps, TextFormat, checked};
use super::output;
use crate::error::{Error, Result};
use crate::experiment::{Enough, Experiment, Job};
use crate::input::source::{self, Reader};
use crate::report::data::SCHEMA;
use crate::scenario::Scenario;
use crate::stepper::{self, Debugger, screen};
use crate::text::counted;
use crate::trace::{self, EventLog};

#[derive(Args)]
pub(super) struct Subject {
    /// A trace from `mecsim run --trace`, or a scenario, whose first policy is run (`diff` runs two)
    #[arg(value_name = "TRACE-OR-SCENARIO")]
    path: PathBuf,
    #[command(flatten)]
    changes: Changes,
    /// Which replication of a scenario to run [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    replication: Option<u32>,
}

enum Opened {
    Scenario(Scenario),
    Trace(Reader),
}

impl Subject {
    /// As opposed to a built-in scenario. It may be a pipe.
    fn is_file(&self) -> bool {
        self.path.exists() && !self.path.is_dir()
    }

    /// A file that is not named as a scenario may have been meant as a trace.
    fn doubt(&self, error: Error) -> Error {
        let is_yaml = self.path.extension().is_some_and(|end| end == "yaml" || end == "yml");
        if self.is_file() && !is_yaml {
            error.note("the file is read as a scenario, since it is not a trace")
        } else {
            error
        }
    }

    /// Tells a trace by its name or its first bytes. The file is opened once, as a pipe must be.
    fn identify(&self) -> Result<Opened> {
        let path = &self.path;
        if trace::is_trace_name(path) {
            return source::open(path).map(Opened::Trace);
        }
        if !self.is_file() {
            return Scenario::load(path).map(Opened::Scenario);
        }
        let by_content = || match trace::starts_like_trace(path, source::open(path)?)? {
            (true, reader) => Ok(Opened::Trace(reader)),
            (false, reader) => Scenario::read(path, reader).map(Opened::Scenario),
        };
        by_content().map_err(|error| self.doubt(error))
    }

    /// A scenario is run only a little past what is `enough`.
    fn open(&self, enough: Option<Enough>) -> Result<Debugger> {
        let log = match self.identify()? {
            Opened::Scenario(scenario) => self.record(scenario, enough),
            Opened::Trace(reader) => self.refuse_changes().and_then(|()| read(&self.path, reader)),
        };
        log.map(Debugger::new)
    }

    fn record(&self, scenario: Scenario, enough: Option<Enough>) -> Result<EventLog> {
        let experiment = self.experiment(scenario)?;
        let jobs = experiment.all_jobs()?;
        let first = Job { replication: self.replication.unwrap_or(1), ..jobs[0] };
        if matches!(enough, Some(Enough::Session(_)))
            && experiment.point(jobs[0].point)?.workload.playback.is_none()
        {
            return Err(stepper::no_sessions().in_file(&self.path));
        }
        if jobs.iter().any(|job| job.policy > 0 || job.point > 0) {
            output::tell(&format!(
                "running {}; pick another with --policy or --set",
                experiment.describe(first)
            ));
        }
        experiment.event_log_of(first, enough)
    }

    /// The runs of the first two policies.
    fn record_two(&self, scenario: Scenario) -> Result<[EventLog; 2]> {
        let experiment = self.experiment(scenario)?;
        let jobs = experiment.all_jobs()?;
        let replication = self.replication.unwrap_or(1);
        if !jobs.iter().any(|job| (job.point, job.policy) == (0, 1)) {
            return Err(Error::bad_input("there is one policy, and `diff` needs two")
                .in_file(&self.path)
                .help("name them, as in `--policy jccp,lru`"));
        }
        let [a, b] = [0, 1].map(|policy| Job { policy, replication, ..jobs[0] });
        if jobs.iter().any(|job| job.policy > 1 || job.point > 0) {
            let [a, b] = [a, b].map(|job| experiment.describe(job));
            output::tell(&format!("running {a}, and {b}; pick others with --policy or --set"));
        }
        Ok([experiment.event_log_of(a, None)?, experiment.event_log_of(b, None)?])
    }

    fn experiment(&self, scenario: Scenario) -> Result<Experiment> {
        let scenario = self.changes.apply(scenario, &Sweeps::default())?;
        checked(&scenario).map_err(|error| self.doubt(error))
    }

    fn refuse_changes(&self) -> Result<()> {
        if !self.changes.is_empty() || self.replication.is_some() {
            return Err(Error::bad_input("a trace is a finished run, so it cannot be changed")
                .in_file(&self.path)
                .help(
                    "leave out --set, --policy, --seed and --replication, or name the scenario",
                ));
        }
        Ok(())
    }
}

fn read(path: &Path, reader: Reader) -> Result<EventLog> {
    EventLog::from_reader(path, reader).inspect(|log| output::warn_all(&log.warnings))
}

fn show<T: Display + Serialize>(content: T, format: TextFormat) -> Result<()> {
    #[derive(Serialize)]
    struct Document<T> {
        schema: u32,
        #[serde(flatten)]
        content: T,
    }
    match format {
        TextFormat::Text => output::print(content),
        TextFormat::Json => output::json(&Document { schema: SCHEMA, content }),
    }
}

/// Say why one request went as it did, or why one viewer waited
#[derive(Args)]
#[command(group = ArgGroup::new("what").required(true), after_help = "Examples:
  mecsim explain jccp --request 4821
  mecsim explain streaming --session 120
  mecsim explain run.jsonl --request 8 --format json")]
pub(super) struct Explain {
    #[command(flatten)]
    subject: Subject,
    /// A request's number, from 1, warm-up included
    #[arg(long, group = "what", value_name = "N", value_parser = number, allow_negative_numbers = true)]
    request: Option<u64>,
    /// Under playback, a session's number: draws its versions and buffer, and explains its stalls
    #[arg(long, group = "what", value_name = "N", value_parser = number, allow_negative_numbers = true)]
    session: Option<u64>,
    /// How to print the explanation
    #[arg(long, value_enum, default_value_t = TextFormat::Text)]
    format: TextFormat,
}

/// Takes `48,211` as the output shows it.
fn number(text: &str) -> std::result::Result<u64, &'static str> {
    text.replace([',', '_'], "").parse().map_err(|_| "use a whole number from 1")
}

impl Explain {
    pub fn execute(self) -> Result<()> {
        let in_file = |error: Error| error.in_file(&self.subject.path);
        if let Some(number) = self.session {
            let debugger = self.subject.open(Some(Enough::Session(number)))?;
            let number = debugger.checked_session(number).map_err(in_file)?;
            return show(debugger.explain_session(number), self.format);
        }
        let debugger = self.subject.open(self.request.filter(|&it| it > 0).map(Enough::Request))?;
        let id = debugger.checked_id(self.request.unwrap_or_default()).map_err(in_file)?;
        show(debugger.explain(id), self.format)
    }
}

const DIFF_EXAMPLES: &str = "\
Examples:
  mecsim diff jccp --policy jccp,cocache
  mecsim diff jccp --policy jccp,cocache --request 4821
  mecsim diff traces/jccp-r1.jsonl traces/cocache-r1.jsonl";

/// Find where two runs of one workload part, and how their outcomes differ
#[derive(Args)]
#[command(after_help = DIFF_EXAMPLES)]
pub(super) struct Diff {
    #[command(flatten)]
    subject: Subject,
    /// After a trace, another of the same requests
    #[arg(value_name = "TRACE")]
    other: Option<PathBuf>,
    /// Explain this request in both runs. Under playback it is the number in the first
    #[arg(long, value_name = "N", value_parser = number, allow_negative_numbers = true)]
    request: Option<u64>,
    /// How to print the comparison
    #[arg(long, value_enum, default_value_t = TextFormat::Text)]
    format: TextFormat,
}

impl Diff {
    pub fn execute(self) -> Result<()> {
        let Self { subject, other, request, format } = &self;
        let path = &subject.path;
        let logs = match other {
            Some(other) => {
                subject.refuse_changes()?;
                let open = |path| read(path, source::open(path)?);
                [open(path)?, open(other)?]
            }
            None => match subject.identify()? {
                Opened::Scenario(scenario) => subject.record_two(scenario)?,
                Opened::Trace(_) => {
                    return Err(Error::bad_input("a trace is one run, and `diff` needs two")
                        .in_file(path)
                        .help("name a second trace, or a scenario with `--policy A,B`"));
                }
            },
        };
        let paths = [path.as_path(), other.as_ref().unwrap_or(path)];
        show(stepper::Diff::of(paths, logs, *request)?, *format)
    }
}

const STEP_EXAMPLES: &str = "\
Examples:
  mecsim step jccp
  echo 'find outcome=origin blocked' | mecsim step run.jsonl";

/// Step through a run, forwards and backwards
#[derive(Args)]
#[command(after_help = STEP_EXAMPLES)]
pub(super) struct Step {
    #[command(flatten)]
    subject: Subject,
    /// Read commands from standard input and answer in text, as without a terminal
    #[arg(long)]
    plain: bool,
}

impl Step {
    pub fn execute(self) -> Result<()> {
        let debugger = self.subject.open(None)?;
        if !self.plain && screen::is_available() {
            screen::show(debugger)
        } else {
            converse(debugger)
        }
    }
}

/// A script goes on after a command that fails, and the exit status tells of it.
fn converse(mut debugger: Debugger) -> Result<()> {
    let is_typed = io::stdin().is_terminal();
    let mut failures = 0;
    if is_typed {
        output::print(format_args!("`help` lists the commands.\n{}> ", debugger.current_line()))?;
    }
    for (line, number) in io::stdin().lock().split(b'\n').zip(1..) {
        let line =
            line.map_err(|cause| Error::failed(format!("cannot read standard input: {cause}")))?;
        match debugger.answer(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}')) {
            Ok(Some(answer)) => output::print(answer)?,
            Ok(None) => break,
            Err(error) if is_typed => output::report(&error),
            Err(error) => {
                failures += 1;
                output::report(&error.place(format!("command {number}")));
            }
        }
        output::print(if is_typed { "> " } else { "" })?;
    }
    if failures == 0 {
        Ok(())
    } else {
        Err(Error::bad_input(format!("{} failed", counted(failures, "command"))))
    }
}
