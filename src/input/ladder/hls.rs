//! HLS master playlists (RFC 8216).

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use m3u8_rs::VariantStream;

use super::{checked_bandwidth, has_video_codec};
use crate::error::{Error, Result};
use crate::input::source;
use crate::limits;

const VARIANT_TAG: &str = "#EXT-X-STREAM-INF";
const MEDIA_TAGS: [&str; 2] = ["#EXTINF", "#EXT-X-TARGETDURATION"];

/// A stream is listed once for each audio group that goes with it. Its lowest entry counts.
pub(super) fn bitrates(path: &Path, warnings: &mut Vec<String>) -> Result<BTreeSet<u64>> {
    let text = source::read_text(path, &limits::PLAYLIST_BYTES)?;
    if !text.trim_start().starts_with("#EXTM3U") {
        return Err(Error::bad_input("this is neither an HLS playlist nor a DASH manifest")
            .in_file(path)
            .help("a playlist starts with `#EXTM3U`, and a manifest is XML"));
    }
    let mut streams: HashMap<&str, u64> = HashMap::new();
    let mut has_described = false;
    let mut first_undescribed = None;
    let mut lines = (1..).zip(text.lines().map(str::trim));
    while let Some((number, line)) = lines.next() {
        let here = |error: Error| error.at_line(path, number).excerpt(number, line);
        if MEDIA_TAGS.iter().any(|tag| line.starts_with(tag)) {
            return Err(here(
                Error::bad_input("this is a media playlist, with the segments of one version")
                    .help(format!("use the master playlist, which has `{VARIANT_TAG}` lines")),
            ));
        }
        if !line.starts_with(VARIANT_TAG) {
            continue;
        }
        let entry = variant(line).map_err(here)?;
        let uri = uri(lines.by_ref().map(|(_, line)| line)).map_err(here)?;
        match (&entry.resolution, &entry.codecs) {
            (None, Some(codecs)) if !has_video_codec(codecs) => continue,
            (None, None) => first_undescribed = first_undescribed.or(Some(number)),
            _ => has_described = true,
        }
        let average = entry.average_bandwidth.filter(|&bits| bits > 0);
        let bits = checked_bandwidth(average.unwrap_or(entry.bandwidth)).map_err(here)?;
        streams.entry(uri).and_modify(|lowest| *lowest = bits.min(*lowest)).or_insert(bits);
    }
    if let Some(number) = first_undescribed.filter(|_| has_described) {
        warnings.push(format!(
            "{}:{number}: a stream with neither CODECS nor RESOLUTION is taken for video",
            path.display()
        ));
    }
    Ok(streams.into_values().collect())
}

/// Given a whole playlist, the parser would pass over a faulty entry as an unknown tag.
fn variant(line: &str) -> Result<VariantStream> {
    let playlist = m3u8_rs::parse_master_playlist_res(format!("#EXTM3U\n{line}\n").as_bytes()).ok();
    playlist.and_then(|mut playlist| playlist.variants.pop()).ok_or_else(|| {
        Error::bad_input("cannot read this stream's attributes")
            .help(r#"write them like `BANDWIDTH=800000,RESOLUTION=640x360,CODECS="avc1.4d401e"`"#)
    })
}

/// The address among the lines that follow an entry.
fn uri<'a>(following: impl Iterator<Item = &'a str>) -> Result<&'a str> {
    let mut own = following.take_while(|line| !line.starts_with(VARIANT_TAG));
    own.find(|line| !line.is_empty() && !line.starts_with('#')).ok_or_else(|| {
        Error::bad_input("this stream has no address")
            .help("it belongs on the next line; check that the file is whole")
    })
}
