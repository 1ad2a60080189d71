//! Segments a second under playback, workload and metrics included.

use criterion::{Criterion, SamplingMode, Throughput};

use crate::experiment;

/// Ten times the viewers of `streaming` at once, on ten times its capacity.
const TENFOLD: &[(&str, &str)] = &[
    ("workload.rate", "280/min"),
    ("network.transcoder", "120 Mbps"),
    ("network.access.capacity", "4500 Mbps"),
    ("network.peer.capacity", "1 Gbps"),
    ("network.origin.capacity", "1 Gbps"),
];
const FILMS: &[(&str, &str)] = &[
    ("catalog.videos", "1000000"),
    ("catalog.duration", "90 min"),
    ("network.storage", "100 GB"),
    ("playback.watch", "{mean: 4 min}"),
];

pub fn segments(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("playback");
    group.sampling_mode(SamplingMode::Flat);
    for (name, scenario, policy, settings) in [
        ("streaming", "streaming", "jccp", &[][..]),
        ("streaming-lru", "streaming", "lru", &[]),
        ("streaming-mpc", "streaming", "jccp", &[("playback.abr", "mpc")]),
        ("tenfold", "streaming", "jccp", TENFOLD),
        ("films", "streaming", "jccp", FILMS),
        ("live", "live", "lce", &[]),
    ] {
        let length = [("workload.requests", "15000"), ("workload.warmup", "0")];
        let experiment = experiment(scenario, policy, &[settings, &length].concat());
        let results = experiment.run().unwrap();
        let segments = results.runs()[0].metrics().get("requests").unwrap();
        group.throughput(Throughput::Elements(segments as u64));
        group.bench_function(name, |bencher| bencher.iter(|| experiment.run().unwrap()));
    }
}
