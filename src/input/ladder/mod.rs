//! The video versions in an HLS master playlist or a DASH manifest.

mod dash;
mod hls;
mod names;

use std::collections::BTreeSet;
use std::path::Path;

pub(crate) use names::VersionNames;

use super::xml;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Bitrate;

/// How the names of audio and subtitle codecs start, in lower case.
const NOT_VIDEO: [&str; 16] = [
    "mp4a", "ac-3", "ec-3", "ac-4", "opus", "vorbis", "flac", "alac", "mp3", "dts", "mha", "mhm",
    "iamf", "apac", "wvtt", "stpp",
];

#[derive(Debug)]
pub(crate) struct Ladder {
    /// Rising.
    pub bitrates: Vec<Bitrate>,
    pub names: VersionNames,
    pub warnings: Vec<String>,
}

/// One entry of a manifest. Those of one bitrate are one version.
struct Stream {
    bits: u64,
    names: Vec<String>,
    uri: Option<String>,
}

fn bitrates(streams: &[Stream]) -> BTreeSet<u64> {
    streams.iter().map(|stream| stream.bits).collect()
}

pub(crate) fn read(path: &Path) -> Result<Ladder> {
    let mut warnings = Vec::new();
    let read = if xml::is_xml(path)? { dash::streams } else { hls::streams };
    let streams = read(path, &mut warnings)?;
    let bitrates = Vec::from_iter(bitrates(&streams));
    if bitrates.is_empty() {
        return Err(Error::bad_input("this manifest has no video versions")
            .in_file(path)
            .help("use one with video; audio, subtitles and streams for seeking do not count"));
    }
    limits::VERSIONS.check(bitrates.len()).map_err(|error| error.in_file(path))?;
    let names = VersionNames::new(&bitrates, &streams);
    Ok(Ladder { bitrates: bitrates.into_iter().map(Bitrate).collect(), names, warnings })
}

/// Whether a list such as `avc1.4d401f, mp4a.40.2` has video. An unknown codec is taken for it.
fn has_video_codec(codecs: &str) -> bool {
    let is_video = |codec: &str| !NOT_VIDEO.iter().any(|name| codec.starts_with(name));
    codecs.to_ascii_lowercase().split(',').map(str::trim).any(is_video)
}

/// The warning for video that is not taken for a version.
fn left_out(path: &Path, what: &str) -> String {
    format!(
        "{}: left out {what}; to count it, list the bitrates in `catalog.bitrates`",
        path.display()
    )
}

fn checked_bandwidth(bits: u64) -> Result<u64> {
    if bits == 0 {
        return Err(Error::bad_input("this video has a bandwidth of 0").help("give it in bit/s"));
    }
    limits::VERSION_GBPS.check(bits.div_ceil(1_000_000_000)).map(|()| bits)
}
