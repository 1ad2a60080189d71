//! A trace of a million requests: writing it, opening it, and jumping about in it.

use std::io::{self, BufRead, BufReader, Lines, PipeReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use mecsim::{Event, Experiment, World};
use tempfile::TempDir;

use crate::experiment;

const REQUESTS: u64 = 1_000_000;
const FORMATS: [&str; 2] = ["jsonl", "jsonl.zst"];

fn jccp() -> Experiment {
    experiment("jccp", "jccp", &[("workload.requests", &REQUESTS.to_string())])
}

pub fn writing(criterion: &mut Criterion) {
    let experiment = jccp();
    let folder = TempDir::new().unwrap();
    let mut events = 0;
    experiment.run_observed("jccp", &mut |_, _: &Event, _: &World| events += 1).unwrap();
    let mut group = criterion.benchmark_group("traces/write");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(events));
    for format in FORMATS {
        let path = folder.path().join("run").with_extension(format);
        group.bench_function(format, |bencher| {
            bencher.iter(|| experiment.run_traced("jccp", &path).unwrap());
        });
    }
}

pub fn stepping(criterion: &mut Criterion) {
    let folder = TempDir::new().unwrap();
    // Lazy, so that picking another group does not record these.
    let traces = FORMATS.map(|format| {
        let path = folder.path().join("run").with_extension(format);
        LazyLock::new(move || jccp().run_traced("jccp", &path).map(|_| path).unwrap())
    });
    let mut group = criterion.benchmark_group("traces");
    group.sampling_mode(SamplingMode::Flat);
    for (format, trace) in FORMATS.iter().zip(&traces) {
        group.bench_function(format!("open/{format}"), |bencher| {
            let trace: &Path = trace;
            bencher.iter(|| Stepper::open(trace));
        });
    }

    let scattered = (1..=100).map(|turn| format!("goto {}", turn * 618_033 % REQUESTS));
    let never = "outcome=local_hit blocked";
    let jumps = [
        ("goto", scattered.collect()),
        ("find nothing", vec!["first".to_owned(), format!("find {never}")]),
        ("rfind nothing", vec!["last".to_owned(), format!("rfind {never}")]),
    ];
    let mut stepper = None;
    for (name, commands) in jumps {
        group.bench_function(format!("slowest jump/{name}"), |bencher| {
            let stepper = stepper.get_or_insert_with(|| Stepper::open(&traces[0]));
            bencher.iter_custom(|iterations| {
                let slowest = commands.iter().map(|command| stepper.time(command)).max();
                slowest.unwrap() * iterations as u32
            });
        });
    }
}

/// `mecsim step --plain`, with its answers and its complaints in one stream.
struct Stepper {
    child: Child,
    answers: Lines<BufReader<PipeReader>>,
}

impl Stepper {
    /// Returns once it takes commands.
    fn open(trace: &Path) -> Self {
        let (reader, writer) = io::pipe().unwrap();
        let child = Command::new(env!("CARGO_BIN_EXE_mecsim"))
            .args(["step", "--plain"])
            .arg(trace)
            .stdin(Stdio::piped())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn();
        let mut stepper = Self { child: child.unwrap(), answers: BufReader::new(reader).lines() };
        stepper.time("first");
        stepper
    }

    /// An answer has no end mark, so `help` follows it, whose last line is known.
    fn time(&mut self, command: &str) -> Duration {
        let start = Instant::now();
        writeln!(self.child.stdin.as_ref().unwrap(), "{command}\nhelp").unwrap();
        for line in self.answers.by_ref().map(Result::unwrap) {
            assert!(!line.starts_with("error") || line.ends_with(" match"), "{line}");
            if line.starts_with("  flags:") {
                return start.elapsed();
            }
        }
        panic!("the stepper ended at `{command}`")
    }
}

impl Drop for Stepper {
    fn drop(&mut self) {
        _ = self.child.wait();
    }
}
