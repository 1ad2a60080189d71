//! libCacheSim's binary traces.

use serde_json::json;

use super::{assert_refused, gzip, requests, zstd};
use crate::support::oracle_general;

/// More than one block of the reader, with ids that need all 64 bits.
fn rows() -> Vec<(u32, u64, u32)> {
    (0..9_000).map(|n| (n / 7, u64::MAX - u64::from(n * n % 101), 1 + n * n % 101)).collect()
}

#[test]
fn a_binary_trace_gives_the_same_requests_as_its_table() {
    let table: String =
        rows().iter().map(|(time, id, size)| format!("{time},{id},{size}\n")).collect();
    let table = format!("time,video,size\n{table}");
    let expected = requests(&table, json!({}));
    let binary = oracle_general(&rows());
    for bytes in [gzip(&binary), zstd(&binary), binary] {
        assert!(requests(bytes, json!({})) == expected);
    }
    assert!(requests(&table, json!({"file": "cdn.oracleGeneral.csv"})) == expected);
    assert!(requests(&table, json!({"file": "cdn.oracleGeneral", "format": "table"})) == expected);
}

#[test]
fn a_name_or_the_key_tells_where_the_content_does_not() {
    let expected = requests("time,video,size\n3,9,1\n", json!({}));
    let mut bytes = oracle_general(&[(3, 9, 0)]);
    assert_refused(&bytes, json!({}), &["not a text file"]);
    assert_eq!(requests(zstd(&bytes), json!({"file": "cdn.oracleGeneral.zst"})), expected);
    bytes[16..].fill(b'x');
    assert_refused(
        &bytes,
        json!({"file": "cdn.oracleGeneral"}),
        &["cdn.oracleGeneral:1", "damaged"],
    );
    assert_eq!(requests(&bytes, json!({"format": "oracleGeneral"})), expected);
}

#[test]
fn a_cut_off_trace_is_refused() {
    let binary = oracle_general(&rows());
    assert_refused(&binary[..binary.len() - 5], json!({}), &["requests:9000", "cut off after 19"]);
    for packed in [gzip(&binary), zstd(&binary)] {
        assert_refused(&packed[..packed.len() - 5], json!({}), &["requests: cannot read"]);
    }
}
