//! Headers that carry a unit, or leave a doubt.

use serde_json::{Value, json};

use super::{assert_refused, replaying, requests};
use crate::support::{Sandbox, assert_mentions};

#[test]
fn a_unit_in_a_header_is_that_of_its_numbers() {
    let expected = requests("time,video,size\n1,a,2000000\n2.5,b,1500000\n", json!({}));
    let with = |header: &str| format!("{header}\n1000,a,2\n2500,b,1.5\n");
    for header in ["Time (ms),video,Size (MB)", "timestamp_ms,video,size_mb", "timeMs,video,sizeMB"]
    {
        assert_eq!(requests(with(header), json!({})), expected, "{header}");
    }
    let columns = json!({"columns": {"time": "Start [ms]", "size": 3}});
    assert_eq!(requests(with("Start [ms],video,Length in MB"), columns), expected);
    assert_eq!(requests(with("time_s,video,size_mb"), json!({"time_unit": "ms"})), expected);
}

#[test]
fn a_bitrate_may_have_its_unit_in_the_header() {
    let sandbox = Sandbox::new();
    let versions = |header: &str, [low, high]: [u32; 2]| {
        sandbox.write("t.csv", format!("time,station,video,{header}\n0,1,1,{high}\n1,1,1,{low}\n"));
        sandbox.stdout(&["workload", "small.yaml", "--set=workload.trace=t.csv"])
    };
    assert_eq!(versions("bitrate_kbps", [1000, 4000]), versions("version", [1, 3]));
    assert_eq!(versions("Bitrate (Mbit/s)", [1, 2]), versions("version", [1, 2]));
}

fn runs_with_catalog(catalog: &str) -> Vec<Value> {
    let sandbox = Sandbox::new();
    sandbox.write("videos.csv", catalog);
    sandbox.runs(&["small.yaml", "--set=catalog.file=videos.csv"])
}

#[test]
fn lengths_and_views_read_the_same_however_they_are_written() {
    let expected = runs_with_catalog("video,duration,weight\na,90,1234\nb,3600,950\n");
    for catalog in [
        "video,Duration (min),views\na,1.5,1234\nb,60,950\n",
        "video,duration,view_count\na,PT1M30S,1234\nb,PT1H,950\n",
        "video;duration;Views\na;00:01:30;1.234\nb;1:00:00;950\n",
    ] {
        assert_eq!(runs_with_catalog(catalog), expected, "{catalog}");
    }
}

#[test]
fn a_column_that_may_be_the_wrong_one_is_named() {
    let check = |table, keys| replaying(table, keys).mecsim(&["check", "s.yaml"]);
    let two_times = "timestamp,video,time\n1,a,0.3\n5,b,0.5\n";
    let checked = check(two_times, json!({}));
    assert_mentions(&checked.stderr, &["took `time` for the time, and not `timestamp`"]);
    assert_mentions(&checked.stdout, &["columns {time: time, video: video}"]);
    assert_eq!(check(two_times, json!({"columns": {"time": "timestamp"}})).stderr, "");

    let bits = check("time,video,Size (Mb)\n1,a,8\n", json!({}));
    assert_mentions(&bits.stderr, &["left out `Size (Mb)`"]);

    let numbered = check("id,time,title\n1,1,a\n2,5,b\n3,9,a\n", json!({}));
    assert_mentions(&numbered.stderr, &["took `id` for the video, but none repeats"]);
    assert_eq!(check("id,time\n1,1\n2,5\n1,9\n", json!({})).stderr, "");
}

#[test]
fn neither_a_title_nor_a_period_is_a_unit() {
    let expected = requests("time,video\n0,a\n10,b\n", json!({}));
    for (header, time) in
        [("seconds_in_day,video", json!("seconds_in_day")), ("Over 3 days", json!(1))]
    {
        let columns = json!({"columns": {"time": time, "video": 2}});
        assert_eq!(requests(format!("{header}\n0,a\n10,b\n"), columns), expected, "{header}");
    }
}

#[test]
fn a_column_can_be_left_out_or_given_in_two_units() {
    let table = "time,video,bitrate_kbps,size_kb,size_mb\n0,a,2873,2000,2\n";
    assert_refused(table, json!({}), &["2873000 bps", "`columns: {version: none}`"]);
    let expected = requests("time,video,size\n0,a,2000000\n", json!({}));
    assert_eq!(requests(table, json!({"columns": {"version": "none"}})), expected);
    assert_refused(table, json!({"columns": {"video": "none"}}), &["no column is named `none`"]);
}
