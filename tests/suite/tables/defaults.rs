//! Common headers are learnt, and no default stands in for an unread column without a word.

use serde_json::json;

use super::{replaying, requests, warnings, warnings_of};
use crate::support::{SMALL, Sandbox, assert_mentions};

const TRACE: &str = "--set=workload.trace.file=t.csv";
const CATALOG: &str = "--set=catalog.file.file=t.csv";

fn with_table(contents: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", contents);
    sandbox
}

fn replayed(contents: &str, settings: &[&str]) -> String {
    with_table(contents).stdout(&[&["workload", "small.yaml", TRACE], settings].concat())
}

#[test]
fn the_common_headers_of_a_trace_are_read() {
    let rows = "\n0,1,3,2\n5,2,1,3\n9,1,2,1\n";
    let expected = replayed(&format!("time,video,station,version{rows}"), &[]);
    for header in ["event_time,path,edge_id,rendition", "Start Time,cs-uri-stem,POP,quality"] {
        assert_eq!(replayed(&format!("{header}{rows}"), &[]), expected, "{header}");
    }
    let expected = requests("time,video,size\n0,a,2000\n", json!({}));
    for size in ["body_bytes_sent\n0,a,2000", "Content-Length\n0,a,2000", "file_size_kb\n0,a,2"] {
        assert_eq!(requests(format!("time,video,{size}\n"), json!({})), expected, "{size}");
    }
}

#[test]
fn an_alias_that_holds_something_else_is_left_out() {
    let expected = requests("time,video\n0,a\n1,b\n2,a\n", json!({}));
    for (header, [first, second]) in [
        ("bytes_sent", ["70", "-"]),
        ("quality", ["1", "HD"]),
        ("ip", ["x", ""]),
        ("pop", ["AMS", "FRA"]),
    ] {
        let log = format!("time,video,{header}\n0,a,{first}\n1,b,{second}\n2,a,{first}\n");
        assert_eq!(requests(&log, json!({})), expected, "{header}");
        assert_mentions(&warnings(&log, json!({})), &[&format!("`{header}`")]);
    }
}

#[test]
fn an_alias_yields_to_what_the_scenario_says() {
    let mix = ["--set=workload.versions=[0, 0, 1]"];
    let expected = replayed("time,video,client\n0,1,x\n", &mix);
    assert_eq!(replayed("time,video,client,quality,server\n0,1,x,1,2\n", &mix), expected);

    let runs = |catalog| with_table(catalog).runs(&["small.yaml", CATALOG]);
    assert_eq!(runs("video,runtime,plays\na,5,1\nb,9,70\n"), runs("video\na\nb\n"));
}

#[test]
fn the_common_headers_of_a_catalog_are_read() {
    let open = SMALL.replace("  duration: 1 min\n", "").replace("  popularity: {zipf: 0.8}\n", "");
    let sandbox = |catalog| {
        let sandbox = with_table(catalog);
        sandbox.write("small.yaml", &open);
        sandbox
    };
    let runs = |catalog| sandbox(catalog).runs(&["small.yaml", CATALOG]);
    let expected = runs("video,duration,weight\na,120,1234\nb,60,70\n");
    assert_eq!(runs("movie;runtimeMinutes;plays\na;2;1.234\nb;1;70\n"), expected);
    for catalog in ["video,runtime,weight\na,95,1\n", "video,duration,weight\na,600000,1\n"] {
        let warned = warnings_of(&sandbox(catalog), &["small.yaml", CATALOG]);
        assert_mentions(&warned, &["as seconds", "`duration_min`"]);
    }
}

#[test]
fn a_trace_says_what_it_passed_over_until_that_is_settled() {
    let sandbox = with_table("time,video,user,mast,tier\n0,1,x,2,1\n1,2,y,1,3\n");
    let warned = warnings_of(&sandbox, &["small.yaml", TRACE]);
    assert_mentions(&warned, &["columns `mast`, `tier`", "no station", "no version"]);
    assert_mentions(&warned, &["`columns: {station: none, version: none}`"]);
    for columns in ["{station: none, version: none}", "{station: mast, version: tier}"] {
        let columns = format!("--set=workload.trace.columns={columns}");
        assert_eq!(warnings_of(&sandbox, &["small.yaml", TRACE, &columns]), "");
    }
    assert_mentions(&warnings("time,video,octets\n0,a,9\n", json!({})), &["`octets`", "1 B"]);
    let positions = json!({"columns": {"time": 1, "video": 2}});
    assert_mentions(&warnings("0 a 9\n1 b 7\n", positions), &["column `3`", "1 B"]);
}

#[test]
fn columns_that_can_stand_for_nothing_pass_in_silence() {
    for log in
        ["time,video,size,agent\n0,a,9,x\n", ",time,video\n0,0,a\n", "time,video,note\n0,a,\n"]
    {
        assert_eq!(warnings(log, json!({})), "", "{log}");
    }
    let exported = Sandbox::new().stdout(&["workload", "small.yaml"]);
    assert!(!warnings_of(&with_table(&exported), &["small.yaml", TRACE]).contains("passed over"));
}

#[test]
fn catalogs_and_sites_say_what_they_passed_over() {
    let sandbox = with_table("video,Dauer,Aufrufe\na,90,5\n");
    let warned = warnings_of(&sandbox, &["small.yaml", CATALOG]);
    assert_mentions(&warned, &["`Dauer`, `Aufrufe`", "no duration", "no weight"]);
    let named = "--set=catalog.file.columns={duration: Dauer, weight: Aufrufe}";
    assert!(!warnings_of(&sandbox, &["small.yaml", CATALOG, named]).contains("passed over"));

    let sites = with_table("mast,lat,lon\nnorth,1,1\nsouth,0,1\n");
    let warned = warnings_of(&sites, &["small.yaml", "--set=network.topology=t.csv"]);
    assert_mentions(&warned, &["column `mast`", "`columns: {site: …}`"]);
}

#[test]
fn values_that_belie_their_header_are_doubted() {
    assert_mentions(&warnings("time,video,size\n0,a,1.5\n", json!({})), &["`1.5`", "`size_mb`"]);
    let vague = "time,content,url,size\n0,video/mp4,a,1\n";
    assert_mentions(&warnings(vague, json!({})), &["took `content` for the video, and not `url`"]);

    let ranks = with_table("video,popularity\na,2\nb,1\nc,4\nd,3\n");
    assert_mentions(&warnings_of(&ranks, &["small.yaml", CATALOG]), &["looks like a rank"]);

    let anonymous = replaying("time,video,user\n0,a,-\n1,b,-\n", json!({}));
    let warned = warnings_of(&anonymous, &["s.yaml", "--set=network.servers=2"]);
    assert_mentions(&warned, &["every row has the client `-`"]);
}
