//! Requests a second through the whole engine, workload and metrics included.

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};

use crate::experiment;

const REQUESTS: u64 = 1_000_000;

pub fn presets(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("engine");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(REQUESTS));
    for policy in ["jccp", "cocache", "cachepro", "lru", "priced"] {
        let experiment =
            experiment("jccp", policy, &[("workload.requests", &REQUESTS.to_string())]);
        group.bench_function(policy, |bencher| bencher.iter(|| experiment.run().unwrap()));
    }
}

/// How the cost of a request grows with the network. `priced` is slowest once the caches are full,
/// so the catalog is small enough for a short run to fill them.
pub fn servers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("engine/servers");
    group.sampling_mode(SamplingMode::Flat);
    for (servers, priced) in [(3, 300_000), (10, 50_000), (30, 15_000), (100, 15_000)] {
        for (policy, requests) in [("jccp", REQUESTS), ("priced", priced)] {
            let settings = [
                ("catalog.videos", "40"),
                ("network.servers", &*servers.to_string()),
                ("workload.requests", &*requests.to_string()),
            ];
            let experiment = experiment("jccp", policy, &settings);
            group.throughput(Throughput::Elements(requests));
            group.bench_function(BenchmarkId::new(policy, servers), |bencher| {
                bencher.iter(|| experiment.run().unwrap());
            });
        }
    }
}

/// A profile and lifetimes, each beside a flat run.
pub fn changing_demand(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("engine/demand");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(3 * REQUESTS));
    let changes = [
        ("flat", ("workload.profile", "null")),
        ("profile", ("workload.profile", "daily")),
        ("lifetime", ("workload.popularity.lifetime", "2 day")),
    ];
    for videos in [1_000, 1_000_000] {
        for (name, change) in changes {
            let settings = [
                ("catalog.videos", &*videos.to_string()),
                ("workload.requests", &*(3 * REQUESTS).to_string()),
                change,
            ];
            let experiment = experiment("jccp", "jccp", &settings);
            group.bench_function(BenchmarkId::new(name, videos), |bencher| {
                bencher.iter(|| experiment.run().unwrap());
            });
        }
    }
}

/// A thousand overlapping outages on a hundred servers, beside the same run without them.
pub fn outages(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("engine/outages");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(REQUESTS));
    for count in [0, 1_000] {
        let event = |number: usize| {
            let server = number % 100 + 1;
            let what = match number % 3 {
                0 => format!("fail: {server}, wipe: true"),
                1 => format!("cut: [{server}, origin]"),
                _ => format!("cut: [{server}, {}]", server % 100 + 1),
            };
            format!("{{at: {number} min, for: 5 min, {what}}}")
        };
        let events: Vec<String> = (0..count).map(event).collect();
        let settings = [
            ("network.servers", "100"),
            ("workload.requests", &*REQUESTS.to_string()),
            ("events", &*format!("[{}]", events.join(", "))),
        ];
        let experiment = experiment("jccp", "jccp", &settings);
        group.bench_function(BenchmarkId::from_parameter(count), |bencher| {
            bencher.iter(|| experiment.run().unwrap());
        });
    }
}
