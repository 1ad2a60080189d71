//! A plan made on one trace runs on another.

use crate::support::{Sandbox, assert_mentions, metric};
use crate::tables::warnings_of;

const SAVED: &str = "--set=policies=[{name: saved, placement: {file: plan.json}}]";
const LADDER: &str = "catalog: {duration: 8 s, bitrates: [1 Mbps]}";

/// With a plan of `a` and `b`, and then a trace of `videos`.
fn planned(sections: &str, storage: &str, videos: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let write_trace = |videos: &str| {
        let rows = (0..).zip(videos.chars()).map(|(at, video)| format!("{},{video}\n", at * 100));
        sandbox.write("log.csv", format!("time,video\n{}", rows.collect::<String>()));
    };
    sandbox.write("videos.csv", "video\na\nb\nc\nd\n");
    sandbox.write(
        "s.yaml",
        format!(
            "network: {{servers: 1, storage: {storage}}}\nworkload: {{trace: log.csv}}\n\
         policies: [{{name: made, placement: popular}}]\n{sections}\n"
        ),
    );
    write_trace("aaabbc");
    sandbox.write("plan.json", sandbox.stdout(&["plan", "s.yaml", "--format=json"]));
    write_trace(videos);
    sandbox
}

fn hit_ratio(sandbox: &Sandbox) -> f64 {
    metric(&sandbox.runs(&["s.yaml", SAVED])[0], "hit_ratio")
}

#[test]
fn videos_may_come_and_go() {
    let playback = format!("{LADDER}\nplayback: {{segment: 4 s}}");
    for (sections, storage) in [("", "2 B"), (LADDER, "2 MB"), (&playback, "2 MB")] {
        let sandbox = planned(sections, storage, "dbcb");
        assert_eq!(hit_ratio(&sandbox), 0.5, "{sections}");
        assert_mentions(
            &warnings_of(&sandbox, &["s.yaml", SAVED]),
            &["passed over", "1 video", "`a`"],
        );
    }
    let listed = planned(&LADDER.replace('}', ", file: videos.csv}"), "2 MB", "dbcb");
    assert_eq!(hit_ratio(&listed), 0.5);
    assert!(!warnings_of(&listed, &["s.yaml", SAVED]).contains("passed over"));
}

#[test]
fn a_share_of_a_smaller_library_holds_the_first_rows() {
    let sandbox = planned(LADDER, "70%", "baaa");
    assert_eq!(hit_ratio(&sandbox), 0.75);
    assert_mentions(
        &warnings_of(&sandbox, &["s.yaml", SAVED]),
        &["overflows", "passed over 1 row"],
    );
    let fixed = ["run", "s.yaml", SAVED, "--set=network.storage=1MB"];
    sandbox.assert_refused(&fixed, &["overflows"]);
}
