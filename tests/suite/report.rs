//! `report.html` and its figures, read as files. `tools/tests` opens the page in a browser.

use std::fs;
use std::path::Path;

use roxmltree::Document;
use serde_json::json;

use crate::support::{
    Sandbox, Within, assert_close, assert_mentions, contents, csv_rows, metric, read,
};

const AWKWARD: [&str; 4] = ["<i>R&D</i>", "\"a\", 'b'", "../../up", "=1+1"];

/// Saves a sweep of two keys in `deep/out`, with [`AWKWARD`] wherever a name can stand.
fn awkward() -> Sandbox {
    let scenario = json!({
        "name": AWKWARD[0],
        "catalog": {
            "videos": 20,
            "duration": "1 min",
            "bitrates": ["1 Mbps", "2 Mbps"],
            "genres": {"names": AWKWARD},
        },
        "network": {
            "servers": AWKWARD,
            "stations": [{"name": "a", "server": AWKWARD[0]}],
            "storage": "20%",
            "transcoder": "4 Mbps",
            "peer": {"latency": "20 ms"},
            "origin": {"latency": "100 ms"},
        },
        "workload": {"rate": "8/min", "requests": 300, "warmup": 0, "popularity": {"zipf": 0.8}},
        "policies": AWKWARD.map(|name| json!({"name": name, "like": "jccp"})),
        "replications": 2,
        "sweep": {"network.storage": ["10%", "30%"], "network.stations.a.server": AWKWARD},
    });
    let sandbox = Sandbox::new();
    sandbox.write("awkward.json", scenario.to_string());
    sandbox.stdout(&["run", "awkward.json", "--out=deep/out"]);
    sandbox
}

/// In points, with the figure 85 mm wide.
fn smallest_text_in_a_column(svg: &str) -> f64 {
    let document = Document::parse(svg).unwrap();
    let view = document.root_element().attribute("viewBox").unwrap();
    let width: f64 = view.split(' ').nth(2).unwrap().parse().unwrap();
    let sizes = document.descendants().filter_map(|node| node.attribute("font-size"));
    let least = sizes.map(|size| size.parse::<f64>().unwrap()).fold(f64::MAX, f64::min);
    least * 85.0 / width * 72.0 / 25.4
}

/// The names of a folder's figures, once each is seen to be well-formed, with data, and on the page.
#[track_caller]
fn sound_figures(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let page = sandbox.read(&format!("{folder}/report.html"));
    let files = sandbox.list(&format!("{folder}/figures"));
    let names: Vec<&str> = files.iter().filter_map(|file| file.strip_suffix(".svg")).collect();
    assert_eq!(files.len(), 3 * names.len() + 1, "{files:?}");
    assert_eq!(page.matches("<figure ").count(), names.len());
    for name in &names {
        let paths = ["{}.svg", "column/{}.svg", "{}.csv", "{}.tex"]
            .map(|form| format!("figures/{}", form.replace("{}", name)));
        assert_mentions(&page, &paths.each_ref().map(String::as_str));
        let [wide, narrow, csv, _] = paths.map(|file| sandbox.read(&format!("{folder}/{file}")));
        for svg in [&wide, &narrow] {
            let document = Document::parse(svg).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert!(document.root_element().has_tag_name(("http://www.w3.org/2000/svg", "svg")));
            for attribute in document.descendants().flat_map(|node| node.attributes()) {
                let value = attribute.value();
                assert!(!value.contains("NaN") && !value.contains("inf"), "{name}: {value}");
            }
        }
        assert!(smallest_text_in_a_column(&narrow) >= 7.0, "{name}");
        assert!(!csv_rows(&csv).is_empty(), "{name} has no data");
    }
    names.into_iter().map(str::to_owned).collect()
}

fn labels(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text().map(str::to_owned)).collect()
}

#[test]
fn every_figure_is_well_formed_and_has_its_data() {
    for (flags, expected) in [
        (&[][..], "time-utilisation"),
        (&["--set=network.storage=0", "--set=workload.requests=1"], "outcomes"),
        (&["--set=network.servers=40"], "network"),
        (&["--sweep=workload.rate=1/h,1/min,1/s", "--replications=2"], "utilisation"),
        (&["--sweep=network.transcoder=none,4 Mbps,unlimited"], "sweep-hit-ratio"),
        (&["--sweep=network.storage=10%,30%", "--sweep=network.servers=1,2"], "map-hit-ratio"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.stdout(&[&["run", "small.yaml", "--out=out"], flags].concat());
        let names = sound_figures(&sandbox, "out");
        assert!(names.iter().any(|name| name == expected), "{flags:?} draws {names:?}");
    }
}

#[test]
fn a_curve_has_the_means_and_intervals_of_its_runs() {
    /// Student's t for 95% and one degree of freedom.
    const T: f64 = 12.706_204_7;
    let sandbox = Sandbox::new();
    let sweep = "--sweep=workload.rate=30/min,480/h";
    let runs = sandbox.runs(&["small.yaml", sweep, "--policy=jccp", "--replications=2", "--out=o"]);
    let rows = csv_rows(&sandbox.read("o/figures/sweep-hit-ratio.csv"));
    assert_eq!(rows.len(), 2);
    for ((row, pair), rate) in rows.iter().zip(runs.chunks(2).rev()).zip([480.0, 1800.0]) {
        let [a, b] = [0, 1].map(|at| 100.0 * metric(&pair[at], "hit_ratio"));
        for (column, expected) in [
            ("arrival rate per station (requests/h)", rate),
            ("value", (a + b) / 2.0),
            ("ci95", T * (a - b).abs() / 2.0),
        ] {
            assert_close(row[column].parse().unwrap(), expected, Within::Relative(1e-6), column);
        }
    }
}

#[test]
fn the_page_repeats_the_warning_of_a_short_warm_up() {
    let sandbox = Sandbox::new();
    let cold = ["--set=catalog.videos=1000", "--set=workload.requests=3000"];
    let finished = sandbox.mecsim(&[&["run", "small.yaml", "--out=out"], &cold[..]].concat());
    assert_mentions(&finished.stderr, &["still climbing ("]);
    assert_mentions(&sandbox.read("out/report.html"), &["Warning:", "still climbing ("]);
}

#[test]
fn only_origin_links_that_exist_are_drawn() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&["run", "small.yaml", "--set=network.servers.2.origin=none", "--out=out"]);
    let svg = sandbox.read("out/figures/network.svg");
    let document = Document::parse(&svg).unwrap();
    // The first dashed line is the legend's.
    let spokes = document.descendants().rfind(|node| node.has_attribute("stroke-dasharray"));
    assert_eq!(spokes.unwrap().attribute("d").unwrap().matches('M').count(), 2);
}

#[test]
fn names_stay_text() {
    let sandbox = awkward();
    assert_eq!(sandbox.list("."), ["awkward.json", "deep", "small.yaml"]);
    assert_eq!(sandbox.list("deep"), ["out"]);
    let page = sandbox.read("deep/out/report.html");
    assert!(!page.contains("<i>") && !page.contains("R&D"));
    assert_mentions(&page, &["<h1>&lt;i&gt;R&amp;D&lt;/i&gt;</h1>", "&quot;a&quot;, &#39;b&#39;"]);

    let file = |name: &str, kind: &str| sandbox.read(&format!("deep/out/figures/{name}.{kind}"));
    let cells = |name: &str| -> Vec<String> {
        csv_rows(&file(name, "csv")).into_iter().flat_map(|row| row.into_values()).collect()
    };
    for name in sound_figures(&sandbox, "deep/out") {
        assert!(name.chars().all(|c| c.is_ascii_lowercase() || c == '-'), "{name}");
        assert!(cells(&name).iter().all(|cell| !cell.starts_with('=')), "{name}");
    }
    for name in ["comparison", "genres", "map-hit-ratio", "network", "startup-delay"] {
        let labels = labels(&file(name, "svg"));
        let cells = cells(name);
        for text in AWKWARD {
            assert!(labels.iter().any(|label| label == text), "{text} in {name}: {labels:?}");
            let guarded = text.replace('=', "'=");
            assert!(cells.contains(&guarded), "{guarded} in {name}.csv");
        }
    }
}

#[test]
fn report_redraws_each_figure_byte_for_byte() {
    let sandbox = awkward();
    fs::rename(sandbox.path("deep/out/figures"), sandbox.path("first")).unwrap();
    let page = sandbox.read("deep/out/report.html");
    sandbox.write("deep/out/report.html", "spoilt");
    sandbox.stdout(&["report", "deep/out"]);
    assert!(sandbox.read("deep/out/report.html") == page);
    assert!(contents(&sandbox.path("deep/out/figures")) == contents(&sandbox.path("first")));
}

#[test]
fn the_first_release_s_results_are_drawn_in_full() {
    let sandbox = Sandbox::new();
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/results");
    for file in ["experiment.json", "results.json"] {
        sandbox.write(&format!("old/{file}"), read(&sample.join(file)));
    }
    sandbox.stdout(&["report", "old"]);
    let names = sound_figures(&sandbox, "old").join(" ");
    assert_mentions(&names, &["comparison", "sweep-hit-ratio", "time-streams", "network"]);
}
