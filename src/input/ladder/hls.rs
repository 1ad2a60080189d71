//! HLS master playlists (RFC 8216).

use std::collections::HashSet;
use std::path::Path;

use indexmap::IndexMap;
use m3u8_rs::{AlternativeMedia, AlternativeMediaType, MasterPlaylist, VariantStream};

use super::{Stream, checked_bandwidth, has_video_codec, names};
use crate::error::{Error, Result};
use crate::input::source;
use crate::limits;

const VARIANT_TAG: &str = "#EXT-X-STREAM-INF";
const RENDITION_TAG: &str = "#EXT-X-MEDIA:";
const I_FRAME_TAG: &str = "#EXT-X-I-FRAME-STREAM-INF:";
/// Of thumbnails, which have a resolution as video does.
const IMAGE_CODECS: [&str; 2] = ["jpeg", "png"];
const MEDIA_TAGS: [&str; 2] = ["#EXTINF", "#EXT-X-TARGETDURATION"];

/// A stream is listed once for each audio group that goes with it. Its lowest entry counts.
pub(super) fn streams(path: &Path, warnings: &mut Vec<String>) -> Result<Vec<Stream>> {
    let text = source::read_text(path, &limits::PLAYLIST_BYTES)?;
    let mut comments =
        text.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('#'));
    if !comments.any(|line| line.starts_with("#EXTM3U")) {
        return Err(Error::bad_input("this is neither an HLS playlist nor a DASH manifest")
            .in_file(path)
            .help("a playlist starts with `#EXTM3U`, and a manifest is XML"));
    }
    let others = other_content(&text);
    let mut streams: IndexMap<&str, Stream> = IndexMap::new();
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
            (_, Some(codecs)) if IMAGE_CODECS.contains(&codecs.as_str()) => continue,
            (None, None) if others.contains(uri) => {}
            (None, None) => first_undescribed = first_undescribed.or(Some(number)),
            _ => has_described = true,
        }
        let average = entry.average_bandwidth.filter(|&bits| bits > 0);
        let bits = checked_bandwidth(average.unwrap_or(entry.bandwidth)).map_err(here)?;
        let stream = streams.entry(uri).or_insert_with(|| Stream {
            bits,
            names: Vec::new(),
            uri: Some(uri.to_owned()),
        });
        stream.bits = stream.bits.min(bits);
        stream.names.extend(names_of(&entry));
    }
    if let Some(number) = first_undescribed.filter(|_| has_described) {
        warnings.push(format!(
            "{}:{number}: a stream with neither CODECS nor RESOLUTION is taken for video",
            path.display()
        ));
    }
    // A playlist with nothing else keeps them.
    if streams.keys().any(|&uri| !others.contains(uri)) {
        let count = streams.len();
        streams.retain(|&uri, _| !others.contains(uri));
        if streams.len() < count {
            let what = "what is also listed as audio, key frames or an alternative video";
            warnings.push(super::left_out(path, what));
        }
    }
    Ok(streams.into_values().collect())
}

fn names_of(entry: &VariantStream) -> Vec<String> {
    let picture = entry
        .resolution
        .map(|size| names::of_picture(Some(size.width), size.height, entry.frame_rate));
    // `NAME` is in no standard, but many packagers write it.
    let ids = ["STABLE-VARIANT-ID", "NAME"]
        .into_iter()
        .filter_map(|name| Some(entry.other_attributes.as_ref()?.get(name)?.as_str().to_owned()));
    picture.into_iter().flatten().chain(ids).chain([entry.bandwidth.to_string()]).collect()
}

/// The addresses that other tags show to hold something else than the main video.
fn other_content(text: &str) -> HashSet<String> {
    let mut others = HashSet::new();
    let mut videos: Vec<AlternativeMedia> = Vec::new();
    let tags = text.lines().map(str::trim);
    let tags = tags.filter(|line| line.starts_with(RENDITION_TAG) || line.starts_with(I_FRAME_TAG));
    for playlist in tags.filter_map(parse_tag) {
        others.extend(playlist.variants.into_iter().map(|frames| frames.uri));
        for rendition in playlist.alternatives {
            match rendition.media_type {
                AlternativeMediaType::Video => videos.push(rendition),
                _ => others.extend(rendition.uri),
            }
        }
    }
    // Beside a group's default, its other videos are other cameras or a signer.
    let defaults = videos.iter().filter(|video| video.default);
    let groups: HashSet<&str> = defaults.clone().map(|video| video.group_id.as_str()).collect();
    let main: HashSet<&String> = defaults.filter_map(|video| video.uri.as_ref()).collect();
    let alternatives = videos.iter().filter(|video| groups.contains(video.group_id.as_str()));
    let addresses = alternatives.filter_map(|video| video.uri.as_ref());
    others.extend(addresses.filter(|uri| !main.contains(uri)).cloned());
    others
}

fn parse_tag(line: &str) -> Option<MasterPlaylist> {
    m3u8_rs::parse_master_playlist_res(format!("#EXTM3U\n{line}\n").as_bytes()).ok()
}

/// Given a whole playlist, the parser would pass over a faulty entry as an unknown tag.
fn variant(line: &str) -> Result<VariantStream> {
    parse_tag(line).and_then(|mut playlist| playlist.variants.pop()).ok_or_else(|| {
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
