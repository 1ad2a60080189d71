//! Files as people save them, and names that look like something else.

use crate::cases::Case;
use crate::support::{SMALL, Sandbox, csv_rows, events_of, read};

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let case = Case::named("mesh");
    let sandbox = Sandbox::new();
    for name in ["scenario.yaml", "catalog.csv", "requests.csv"] {
        let lines: Vec<String> = read(&case.file(name)).lines().map(String::from).collect();
        sandbox.write(name, format!("\u{feff}{}", lines.join("\r\n")));
    }
    assert_eq!(sandbox.runs(&["scenario.yaml"]), sandbox.runs(&[&case.scenario()]));
}

#[test]
fn a_byte_order_mark_and_crlf_do_not_move_a_fault() {
    let sandbox = Sandbox::new();
    sandbox
        .write("bad.yaml", format!("\u{feff}{}", SMALL.replace("20%", "20").replace('\n', "\r\n")));
    sandbox
        .assert_refused(&["run", "bad.yaml"], &["bad.yaml:9: network.storage: `20` has no unit"]);
}

#[test]
fn names_that_look_like_numbers_or_flags_stay_text() {
    let names = ["007", "7", "1.10", "1.1", "no", "true", "1e3", "0x1F"];
    let sandbox = Sandbox::new();
    let rows = names.map(|name| format!("0,{name},{name}\n")).concat();
    sandbox.write("requests.csv", format!("time,station,video\n{rows}"));
    let yaml = format!(
        "network:
  servers: [{}]
  storage: unlimited
  links: [{{between: [007, 1.10]}}, {{between: [7, no]}}]
workload: {{trace: requests.csv}}
policies: [{{name: 1.10, like: jccp}}]",
        names.join(", ")
    );
    sandbox.write("names.yaml", yaml);
    sandbox.write("checked.yaml", sandbox.stdout(&["check", "names.yaml"]));
    for scenario in ["names.yaml", "checked.yaml"] {
        let (run, events) = sandbox.traced(&[scenario, "--set=network.servers.1.10.storage=0"]);
        assert_eq!(run["policy"], "1.10");
        for key in ["station", "video"] {
            let seen: Vec<_> = events_of(&events, "request").map(|event| &event[key]).collect();
            assert_eq!(seen, names, "{key} in {scenario}");
        }
        let storing: Vec<_> = events_of(&events, "store").map(|event| &event["server"]).collect();
        assert_eq!(storing, ["007", "7", "1.1", "no", "true", "1e3", "0x1F"]);
    }
}

#[test]
fn punctuation_in_names_survives_every_format() {
    let name = "Zürich, \"Nord\": #1 \\ 東京";
    let sandbox = Sandbox::new();
    let quoted = serde_json::json!(name);
    let yaml = SMALL
        .replace("servers: 3", &format!("servers: [{quoted}]"))
        .replace("[jccp, lru]", &format!("[{{name: {quoted}, like: jccp}}]"));
    sandbox.write("names.yaml", yaml);
    let (run, events) = sandbox.traced(&["names.yaml"]);
    assert_eq!(run["policy"], name);
    assert_eq!(events_of(&events, "request").next().unwrap()["station"], name);
    assert_eq!(
        csv_rows(&sandbox.stdout(&["run", "names.yaml", "--format=csv"]))[0]["policy"],
        name
    );
    assert_eq!(csv_rows(&sandbox.stdout(&["workload", "names.yaml"]))[0]["station"], name);
    sandbox.write("checked.yaml", sandbox.stdout(&["check", "names.yaml"]));
    assert_eq!(sandbox.runs(&["checked.yaml"]), [run]);
}

#[test]
fn a_name_cannot_command_the_terminal() {
    let sandbox = Sandbox::new();
    for like in ["jccp", r#""\e[2J""#] {
        let policies = format!(r#"--set=policies=[{{name: "a\e[2Jb", like: {like}}}]"#);
        for command in ["run", "check"] {
            let finished = sandbox.mecsim(&[command, "small.yaml", &policies]);
            let shown = finished.stdout + &finished.stderr;
            assert!(shown.contains("[2Jb") && !shown.contains('\u{1b}'), "{shown:?}");
        }
    }
}
