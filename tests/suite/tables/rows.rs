//! Rows that vanish into a cell, and rows that are no whole request.

use serde_json::json;

use super::{assert_refused, replaying, requests, table, warnings, warnings_of};
use crate::support::{Sandbox, assert_mentions};

#[test]
fn rows_between_two_stray_quotes_are_not_lost_in_silence() {
    let log = "time,video,size,title\n0,a,1,\"12 inch\n1,b,1,x\n2,c,1,a 7\"\n3,d,1,x\n";
    for separator in [",", ";", "\t"] {
        assert_refused(log.replace(',', separator), json!({}), &["requests:2", "line 4", "2 rows"]);
    }
    let dittos = "time,video,size,title\n0,a,1,x\n1,a,1,\"\n2,a,1,\"\n";
    assert_mentions(&warnings(dittos, json!({})), &["requests:3", "quote", "1 row"]);

    let sandbox = Sandbox::new();
    sandbox.write("videos", "video,title\na,\"12 inch\nb,x\nc,a 7\"\n");
    sandbox.write("plan", "server,video,version,note\n1,1,1,\"\n1,2,1,\"\n");
    sandbox.write("sites", "lat,lon,site\n1,1,\"a\n1,2,b\"\n");
    for set in [
        "catalog.file=videos",
        "policies=[{name: p, placement: {file: plan}}]",
        "network.topology=sites",
    ] {
        assert_mentions(
            &warnings_of(&sandbox, &["small.yaml", "--set", set]),
            &[":2: a quote opens"],
        );
    }
}

#[test]
fn a_cell_of_several_lines_is_one_cell() {
    let log = "time,video,size,title\n0,a,1,\"One,\ntwo, three, four, five\n\nsix\"\n1,b,1,x\n";
    assert_eq!(requests(log, json!({})), requests("time,video\n0,a\n1,b\n", json!({})));
    assert_eq!(warnings(log, json!({})), "");
}

#[test]
fn a_log_of_segments_is_noticed() {
    let by_client =
        |seconds: u64| table("time,remote_addr,video", |row| format!("{},x,a", row * seconds));
    assert_mentions(&warnings(by_client(4), json!({})), &["log of segments", "11 of the first 12"]);
    assert_eq!(warnings(by_client(600), json!({})), "");
    let numbered = table("time,video,size,Chunk No", |row| format!("{row},a,9,{row}"));
    assert_mentions(&warnings(numbered, json!({})), &["log of segments", "`Chunk No`"]);

    // As objects of their own size, segments are replayed rightly.
    let named =
        replaying(table("time,url,size", |row| format!("{row},/a/{row}.m4s?k=1,9")), json!({}));
    let warned = |duration| {
        let catalog = format!("--set=catalog={{bitrates: [1 kbps], duration: {duration}}}");
        warnings_of(&named, &["s.yaml", &catalog])
    };
    assert_eq!(warnings_of(&named, &["s.yaml"]), "");
    assert!(!warned("4 s").contains("segments"));
    assert_mentions(&warned("10 min"), &["log of segments", "/a/0.m4s"]);
}
