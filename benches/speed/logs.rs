//! Reading the same requests from CSV and from servers' logs, in bytes a second.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::LazyLock;

use criterion::{Criterion, SamplingMode, Throughput};
use mecsim::{Experiment, Scenario};
use tempfile::TempDir;

const ROWS: u64 = 1_000_000;
const VIDEOS: u64 = 100_000;
const FORMATS: [&str; 3] = ["csv", "combined", "jsonl"];

/// The lines of one format are equally long, so that a file's size is known before it is written.
fn line(format: &str, row: u64) -> String {
    let second = row / 20;
    let clock = format!("{:02}:{:02}:{:02}", second / 3_600, second / 60 % 60, second % 60);
    let video = VIDEOS + row * 618_033 % VIDEOS;
    let client = format!("192.0.2.{}", 100 + row % 97);
    match format {
        "csv" => format!("{},{video},{client},{video}\n", 1_709_251_200 + second),
        "combined" => format!(
            "{client} - - [01/Mar/2024:{clock} +0000] \"GET /v/{video}.mp4 HTTP/1.1\" 200 {video} \"-\" \"Player/2.1 (X11; Linux)\"\n"
        ),
        _ => format!(
            "{{\"time\":\"2024-03-01T{clock}Z\",\"client_ip\":\"{client}\",\"url\":\"/v/{video}.mp4\",\"status\":200,\"bytes\":{video}}}\n"
        ),
    }
}

fn scenario(format: &str, folder: &Path) -> Scenario {
    let path = folder.join(format);
    let mut file = BufWriter::new(File::create(&path).unwrap());
    if format == "csv" {
        writeln!(file, "time,video,client,size").unwrap();
    }
    (0..ROWS).for_each(|row| file.write_all(line(format, row).as_bytes()).unwrap());
    file.flush().unwrap();
    let scenario = Scenario::from_yaml("network: {servers: 1, storage: 10%}\npolicies: [lru]");
    scenario.unwrap().set("workload.trace", &serde_json::to_string(&path).unwrap()).unwrap()
}

pub fn reading(criterion: &mut Criterion) {
    let folder = TempDir::new().unwrap();
    let mut group = criterion.benchmark_group("logs");
    group.sampling_mode(SamplingMode::Flat);
    for format in FORMATS {
        // Lazy, so that picking another group does not write these.
        let scenario = LazyLock::new(|| scenario(format, folder.path()));
        group.throughput(Throughput::Bytes(ROWS * line(format, 0).len() as u64));
        group.bench_function(format, |bencher| {
            let scenario: &Scenario = &scenario;
            bencher.iter(|| Experiment::new(scenario).unwrap());
        });
    }
}
