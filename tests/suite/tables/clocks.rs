//! Times that are not what their header or their order suggests.

use serde_json::json;

use super::{assert_refused, replaying, requests, table, warnings};
use crate::support::{assert_mentions, oracle_general};

const MARCH: u64 = 1_709_294_400;

/// The time of a row, as a log writes it.
type Clock = fn(u64) -> String;

fn latency(row: u64) -> String {
    format!("0.{}", row * 7 % 10)
}

#[test]
fn a_latency_is_not_taken_for_the_clock() {
    let expected = requests(table("time,video", |row| format!("{row},{}", row % 3)), json!({}));
    let clocks: [(&str, Clock); 4] = [
        ("request_time,time_iso8601", |row| format!("2024-03-01T12:00:{row:02}Z")),
        ("request_time,msec", |row| format!("{}.000", MARCH + row)),
        ("time,timestamp", |row| (MARCH + row).to_string()),
        ("time (ms),start_time", |row| format!("01.03.2024 12:00:{row:02}")),
    ];
    for (headers, clock) in clocks {
        let log = table(&format!("{headers},url"), |row| {
            format!("{},{},{}", latency(row), clock(row), row % 3)
        });
        assert_eq!(requests(log, json!({})), expected, "{headers}");
    }
}

#[test]
fn a_clock_that_counts_from_zero_stays_the_clock() {
    let expected = requests(table("time,video", |row| format!("{row},a")), json!({}));
    let log = table("request_time,video,start_time", |row| format!("{row},a,{}", MARCH + 9 * row));
    assert_eq!(requests(log, json!({})), expected);
}

#[test]
fn times_that_do_not_advance_are_doubted() {
    let log = table("when,time,video", |row| format!("{},{},a", MARCH + row, latency(row)));
    assert_mentions(&warnings(&log, json!({})), &["does not advance", "`when`", "`columns`"]);
    assert_eq!(warnings(&log, json!({"columns": {"time": "when", "size": "none"}})), "");
    let rounded = table("time,video", |row| format!("1.71E+09,{row}"));
    assert_mentions(&warnings(rounded, json!({})), &["every request has the time"]);
    let days = "time,video\n20240229,a\n20240301,b\n";
    assert_mentions(&warnings(days, json!({})), &["look like dates"]);
    assert_eq!(warnings(days, json!({"time_unit": "s"})), "");
}

#[test]
fn the_name_of_a_month_outweighs_the_order() {
    let expected = requests("time,video\n0,a\n86400,b\n", json!({}));
    for (order, first, second) in [
        ("month-first", "29-Feb-24", "01-Mar-24"),
        ("day-first", "29-Feb-24", "01-Mar-24"),
        ("year-first", "24-Feb-29", "24-Mar-01"),
    ] {
        let log = format!("time,video\n{first} 10:00,a\n{second} 10:00,b\n");
        assert_eq!(requests(log, json!({"date_order": order})), expected, "{order}");
    }
}

#[test]
fn days_that_were_read_as_months_are_doubted() {
    let log = "time,video\n03.01.2024 10:00,a\n03.02.2024 10:00,b\n";
    assert_mentions(&warnings(log, json!({})), &["all on day 3", "date_order"]);
    assert_eq!(warnings(log, json!({"date_order": "month-first"})), "");
}

#[test]
fn a_stray_time_is_named_by_its_line() {
    let log = |stray: u64| {
        table("time,video", |row| format!("{},a", if row == 4 { stray } else { MARCH + 60 * row }))
    };
    assert_mentions(&warnings(log(0), json!({})), &["requests:6", "1 row", "54 years before"]);
    assert_mentions(&warnings(log(MARCH + 864_000), json!({})), &["requests:6", "10 days after"]);
    assert_refused(log(MARCH * 9), json!({}), &["requests:6", "years after"]);
    assert_eq!(warnings(table("time,video", |row| format!("{},a", row * 86_400)), json!({})), "");

    let records: Vec<_> = (0..12).map(|row| (row.min(1) * MARCH as u32 + row, 1, 1)).collect();
    let checked = replaying(oracle_general(&records), json!({})).mecsim(&["check", "s.yaml"]);
    assert_mentions(&checked.stderr, &["requests:1", "54 years before"]);
}
