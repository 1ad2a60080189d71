//! Reads the real sizes of a film's segments from a movie file of Sabre's.

use std::path::Path;

use serde::Deserialize;

use super::source;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Movie, Time};
use crate::text::counted;

/// No segment is larger than a terabyte, which keeps every sum of sizes in range.
const MOST_BITS: f64 = 8e12;

pub(crate) fn read(path: &Path) -> Result<Movie> {
    #[derive(Deserialize)]
    struct File {
        segment_duration_ms: Option<f64>,
        segment_sizes_bits: Vec<Vec<f64>>,
    }
    let text = source::read_text(path, &limits::MOVIE_BYTES)?;
    let help =
        "give JSON whose `segment_sizes_bits` lists, for each segment, the bits of each version";
    let File { segment_duration_ms, segment_sizes_bits: rows } = serde_json::from_str(&text)
        .map_err(|cause| {
            Error::bad_input(format!("this is not a movie file: {cause}"))
                .at_line(path, cause.line() as u64)
                .help(help)
        })?;
    let refuse =
        |message: String| Error::at_key("segment_sizes_bits", message).in_file(path).help(help);
    let versions = rows.first().ok_or_else(|| refuse("the list is empty".to_owned()))?.len();
    for (row, number) in rows.iter().zip(1..) {
        if row.len() != versions {
            let sizes = counted(row.len(), "size");
            return Err(refuse(format!(
                "segment {number} has {sizes}, and the first has {versions}"
            )));
        }
        if let Some(bits) = row.iter().find(|bits| !(1.0..=MOST_BITS).contains(*bits)) {
            return Err(refuse(format!("segment {number} has a size of {bits} bits")));
        }
    }
    let bits = rows.iter().map(|row| row.iter().map(|bits| bits.round() as u64).collect());
    Ok(Movie {
        segment: segment_duration_ms.map(|millis| Time((millis * 1e6).round() as u64)),
        bits: bits.collect(),
    })
}
