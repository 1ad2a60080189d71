//! Long runs against closed forms from caching and queueing theory.

use mecsim::{Experiment, Scenario};

use crate::support::{Within, assert_close};

/// The metrics of a scenario's only run, by key.
fn simulate(yaml: &str) -> impl Fn(&str) -> f64 + use<> {
    let results = Experiment::new(&Scenario::from_yaml(yaml).unwrap()).unwrap().run().unwrap();
    move |key| results.runs()[0].metrics().get(key).unwrap()
}

/// The hit ratios are Che's approximation as Icarus computes it.
#[test]
fn lru_agrees_with_ches_approximation() {
    for (zipf, copies, hit_ratio) in
        [(0.8, 100, 0.3786), (0.8, 200, 0.5229), (0.6, 100, 0.2208), (1.0, 50, 0.4627)]
    {
        let metric = simulate(&format!(
            "catalog: {{videos: 1000, duration: 8 s, bitrates: [1 Mbps]}}
network: {{servers: 1, storage: {copies} MB}}
workload: {{rate: 1/s, requests: 400000, warmup: 5000, popularity: {{zipf: {zipf}}}}}
policies: [lru]"
        ));
        let what = format!("Zipf {zipf} and {copies} copies");
        assert_close(metric("hit_ratio"), hit_ratio, Within::Absolute(0.005), &what);
    }
}

/// A loss system. Servers keep only the highest version of the one video, so each request for a
/// lower version is a call that holds a transcoder for a minute or is lost to the origin.
fn loss_system(servers: u32, transcoder: &str, catalog: &str, per_minute: f64) -> String {
    format!(
        "catalog: {{videos: 1, duration: 1 min, {catalog}}}
network: {{servers: {servers}, storage: unlimited, transcoder: {transcoder}}}
workload: {{rate: {per_minute}/min, requests: 400000, warmup: 1000, popularity: {{zipf: 0}}}}
policies: [{{name: keeper, like: jccp, keep: highest}}]"
    )
}

pub fn erlang_b(lines: u32, erlangs: f64) -> f64 {
    (1..=lines).fold(1.0, |loss, line| erlangs * loss / (f64::from(line) + erlangs * loss))
}

/// Half of all requests are for the lower of two versions, which offers `erlangs` in all.
fn assert_erlang(servers: u32, transcoder: &str, lines: u32, erlangs: f64) {
    let catalog = "bitrates: [2 Mbps, 5 Mbps], cores: {decode: [0, 0.5], encode: [1, 3]}";
    let per_minute = 2.0 * erlangs / f64::from(servers);
    let metric = simulate(&loss_system(servers, transcoder, catalog, per_minute));
    let loss = erlang_b(lines, erlangs);
    let carried = erlangs * (1.0 - loss);
    let calls = metric("requests") - metric("local_hit");
    assert_close(metric("blocked") / calls, loss, Within::Absolute(0.005), transcoder);
    assert_close(metric("transcodes_mean"), carried, Within::Relative(0.01), transcoder);
    let utilisation = carried / f64::from(lines);
    assert_close(metric("transcoder_utilisation"), utilisation, Within::Relative(0.01), transcoder);
    assert_eq!(metric("transcodes_peak"), f64::from(lines));
    assert_eq!(metric("blocked"), metric("origin"));
}

#[test]
fn a_transcoder_obeys_erlangs_loss_formula_in_every_unit() {
    assert_erlang(1, "1 stream", 1, 0.5);
    assert_erlang(1, "8 streams", 8, 6.0);
    assert_erlang(1, "10 Mbps", 5, 8.0);
    assert_erlang(1, "6 cores", 4, 2.0);
}

#[test]
fn cooperating_transcoders_are_one_erlang_group() {
    assert_erlang(3, "4 streams", 12, 10.5);
}

/// Kaufman (1981) and Roberts (1981) extend Erlang's formula to calls of several widths.
#[test]
fn transcodes_of_two_costs_obey_the_kaufman_roberts_recursion() {
    let budget = 10;
    let costs = [1, 3];
    let erlangs = 3.0;
    let mut weights = vec![1.0];
    for load in 1..=budget {
        let fitting = costs.iter().filter(|&&cost| cost <= load);
        let inflow: f64 = fitting.map(|&cost| erlangs * cost as f64 * weights[load - cost]).sum();
        weights.push(inflow / load as f64);
    }
    let total: f64 = weights.iter().sum();
    let [narrow, wide] = costs.map(|cost| weights[budget + 1 - cost..].iter().sum::<f64>() / total);
    let mean_load = (0..=budget).map(|load| load as f64 * weights[load]).sum::<f64>() / total;

    let catalog = "bitrates: [1 Mbps, 3 Mbps, 6 Mbps]";
    let metric = simulate(&loss_system(1, "10 Mbps", catalog, 3.0 * erlangs));
    let within = Within::Absolute(0.005);
    assert_close(metric("blocked") / metric("requests"), (narrow + wide) / 3.0, within, "loss");
    assert_close(metric("transcoder_utilisation"), mean_load / budget as f64, within, "load");
}
