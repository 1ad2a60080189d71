//! The command line. Each command is a file: arguments in, a library call, output.

mod arguments;
mod bound;
mod check;
mod curve;
mod debug;
mod list;
mod output;
mod plan;
mod progress;
mod reproduce;
mod run;
mod runner;
mod saved;
mod size;
mod workload;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{ErrorKind, Result};
use crate::interrupt;
use crate::scenario::{self, builtin};

const EXAMPLES: &str = "\
Examples:
  mecsim run jccp                       compare policies on a built-in scenario
  mecsim new > mine.yaml                start a scenario of your own
  mecsim run mine.yaml --sweep network.storage=5%,10%,20%

Exit status: 0 done, 1 a run or a write failed, 2 bad input, 130 interrupted, 143 terminated.";

/// Simulates video caching and transcoding at the mobile edge.
#[derive(Parser)]
#[command(name = "mecsim", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Say on standard error what is being done
    #[arg(short, long, global = true, display_order = 100)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Size(size::Size),
    Curve(curve::Curve),
    Check(check::Check),
    Plan(plan::Plan),
    Bound(bound::Bound),
    Workload(workload::Workload),
    Step(debug::Step),
    Explain(debug::Explain),
    Diff(debug::Diff),
    Report(saved::Report),
    Merge(saved::Merge),
    Reproduce(reproduce::Reproduce),
    /// List the built-in scenarios, the policies and their parts
    List,
    /// Print a commented scenario to start from
    #[command(after_help = "Examples:\n  mecsim new > mine.yaml\n  mecsim new jccp > mine.yaml")]
    New {
        /// Print this built-in scenario from `mecsim list` instead
        #[arg(value_parser = clap::builder::PossibleValuesParser::new(builtin::names()))]
        #[arg(hide_possible_values = true)]
        scenario: Option<String>,
    },
    /// Print the JSON Schema of scenarios, for an editor
    #[command(after_help = "Example:\n  mecsim schema > mecsim.schema.json")]
    Schema,
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(mecsim completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn execute(self) -> Result<()> {
        match self {
            Self::Run(command) => command.execute(),
            Self::Size(command) => command.execute(),
            Self::Curve(command) => command.execute(),
            Self::Check(command) => command.execute(),
            Self::Plan(command) => command.execute(),
            Self::Bound(command) => command.execute(),
            Self::Workload(command) => command.execute(),
            Self::Step(command) => command.execute(),
            Self::Explain(command) => command.execute(),
            Self::Diff(command) => command.execute(),
            Self::Report(command) => command.execute(),
            Self::Merge(command) => command.execute(),
            Self::Reproduce(command) => command.execute(),
            Self::List => output::print(list::listing()?),
            Self::New { scenario } => output::print(
                scenario.as_deref().and_then(builtin::find).unwrap_or(builtin::TEMPLATE),
            ),
            Self::Schema => output::print(format_args!("{:#}\n", scenario::schema())),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "mecsim", &mut script);
                output::write(|out| out.write_all(&script))
            }
        }
    }
}

/// Does what the process's arguments say.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(std::env::args_os().collect()))
}

/// Does what `arguments` say, of which the first is the program, and gives the exit status. It takes
/// over the process's signals, and may end the process.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    interrupt::listen(crate::files::abandon_all);
    crate::input::meter::listen(progress::reading);
    if cli.verbose {
        tracing_subscriber::fmt()
            .with_writer(std::io::stderr)
            .with_target(false)
            .with_timer(tracing_subscriber::fmt::time::uptime())
            .init();
    }
    let Err(error) = cli.command.execute() else { return 0 };
    output::report(&error);
    match error.kind() {
        ErrorKind::Failed => 1,
        ErrorKind::BadInput => 2,
        ErrorKind::Interrupted => interrupt::exit_status(),
    }
}
