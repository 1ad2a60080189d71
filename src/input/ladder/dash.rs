//! DASH manifests (ISO/IEC 23009-1).

use std::collections::BTreeSet;
use std::path::Path;

use roxmltree::Node;

use super::{Stream, bitrates, checked_bandwidth, has_video_codec, names};
use crate::error::{Error, Result};
use crate::input::xml::{self, Xml, children};
use crate::text::quoted;

/// The DASH-IF's marks for a stream of a few frames and for thumbnails, both used in seeking.
const SEEKING_SCHEMES: [&str; 3] = [
    "http://dashif.org/guidelines/trickmode",
    "http://dashif.org/guidelines/thumbnail_tile",
    "http://dashif.org/thumbnail_tile",
];
const ROLE_SCHEME: &str = "urn:mpeg:dash:role:2011";
/// A stream with this many frames a second is meant to be watched.
const LEAST_FRAME_RATE: f64 = 10.0;

/// How near a video is to the main content, the nearest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Main,
    /// The content in another form, such as a second camera or with a signer in the picture.
    Alternate,
    /// What goes with the content, such as a signer alone.
    Supplementary,
}

/// A representation, which inherits what it leaves out from its adaptation set.
#[derive(Clone, Copy)]
struct Representation<'a, 'x> {
    own: Node<'a, 'x>,
    set: Node<'a, 'x>,
}

/// Periods may differ, as advertisements do. The first with the most versions counts.
pub(super) fn streams(path: &Path, warnings: &mut Vec<String>) -> Result<Vec<Stream>> {
    let text = xml::read_text(path)?;
    let xml = Xml::parse(path, &text)?;
    let root = xml.root();
    if !root.has_tag_name("MPD") {
        let name = quoted(root.tag_name().name());
        let message = format!("this is not a DASH manifest: its root is {name}");
        return Err(xml.refuse(root, message, "use the `.mpd` file, whose root is `MPD`"));
    }
    let mut periods: Vec<Vec<Stream>> = Vec::new();
    let mut left_out = BTreeSet::new();
    for period in children(root, "Period") {
        let videos = main_videos(period, &mut left_out);
        periods.push(videos.iter().map(|video| video.stream(&xml)).collect::<Result<_>>()?);
    }
    let ladders: Vec<BTreeSet<u64>> = periods.iter().map(|streams| bitrates(streams)).collect();
    warnings.extend(left_out.iter().map(|what| super::left_out(path, what)));
    let Some((index, longest)) =
        ladders.iter().enumerate().rev().max_by_key(|(_, ladder)| ladder.len())
    else {
        return Ok(Vec::new());
    };
    if ladders.iter().any(|ladder| !ladder.is_empty() && ladder != longest) {
        warnings.push(format!(
            "{}: the periods differ in their versions; period {}, which has the most, is used",
            path.display(),
            index + 1
        ));
    }
    Ok(periods.swap_remove(index))
}

/// The videos of a period that a player switches between. `left_out` gets the kinds of the rest.
fn main_videos<'a, 'x>(
    period: Node<'a, 'x>,
    left_out: &mut BTreeSet<String>,
) -> Vec<Representation<'a, 'x>> {
    let mut videos: Vec<Representation<'a, 'x>> = Vec::new();
    for set in children(period, "AdaptationSet").filter(|&set| !is_for_seeking(set)) {
        let streams = children(set, "Representation").map(|own| Representation { own, set });
        videos.extend(streams.filter(|stream| stream.is_video() && !is_for_seeking(stream.own)));
    }

    // Both tests are relative, so that a manifest with only one kind of video keeps it.
    let slowest = videos.iter().map(Representation::playout_rate).fold(f64::INFINITY, f64::min);
    let count = videos.len();
    videos.retain(|video| video.playout_rate() <= slowest || video.has_all_frames());
    if videos.len() < count {
        left_out.insert("video with a high `maxPlayoutRate`, as it is for seeking".to_owned());
    }
    let sets =
        videos.chunk_by(|a, b| a.set == b.set).map(|streams| (streams, role(streams[0].set)));
    let sets: Vec<_> = sets.collect();
    let best = sets.iter().map(|(_, (role, _))| *role).min();
    let mut main = Vec::new();
    for (streams, (role, name)) in sets {
        if Some(role) == best {
            main.extend(streams);
        } else {
            left_out.insert(format!("video with the role {}", quoted(name)));
        }
    }
    main
}

fn is_for_seeking(node: Node<'_, '_>) -> bool {
    children(node, "EssentialProperty")
        .chain(children(node, "SupplementalProperty"))
        .any(|property| SEEKING_SCHEMES.iter().any(|scheme| has_scheme(property, scheme)))
}

fn has_scheme(descriptor: Node<'_, '_>, scheme: &str) -> bool {
    descriptor.attribute("schemeIdUri").is_some_and(|own| own.trim().eq_ignore_ascii_case(scheme))
}

/// With the manifest's word for it. A set without a role is main content.
fn role<'a>(set: Node<'a, '_>) -> (Role, &'a str) {
    let values = |tag| -> Vec<&'a str> {
        let holders = std::iter::once(set).chain(
            children(set, "ContentComponent")
                .filter(|part| part.attribute("contentType").is_none_or(|kind| kind == "video")),
        );
        let descriptors = holders.flat_map(|holder| children(holder, tag));
        descriptors
            .filter(|&it| has_scheme(it, ROLE_SCHEME))
            .filter_map(|it| it.attribute("value"))
            .collect()
    };
    let roles = values("Role");
    let has = |values: &[&str], name: &str| values.iter().any(|it| it.eq_ignore_ascii_case(name));
    let is_main = roles.is_empty() || has(&roles, "main");
    let is_signed = has(&roles, "sign") || has(&values("Accessibility"), "sign");
    match (is_main, is_signed) {
        (true, false) => (Role::Main, "main"),
        (true, true) => (Role::Alternate, "sign"),
        _ if has(&roles, "alternate") => (Role::Alternate, "alternate"),
        _ => (Role::Supplementary, roles[0]),
    }
}

impl<'a> Representation<'a, '_> {
    fn attribute(&self, name: &str) -> Option<&'a str> {
        self.own.attribute(name).or(self.set.attribute(name))
    }

    fn stream(&self, xml: &Xml<'_>) -> Result<Stream> {
        let pixels = |side| self.attribute(side)?.trim().parse().ok();
        let picture = pixels("height")
            .map(|height| names::of_picture(pixels("width"), height, self.frame_rate()));
        let mut names = picture.unwrap_or_default();
        names.extend(self.own.attribute("id").map(str::to_owned));
        let uri = children(self.own, "BaseURL")
            .find_map(|base| base.text())
            .map(|uri| uri.trim().to_owned());
        Ok(Stream { bits: bandwidth(xml, self.own)?, names, uri })
    }

    fn frame_rate(&self) -> Option<f64> {
        let rate = self.attribute("frameRate")?;
        let (frames, seconds) = rate.split_once('/').unwrap_or((rate, "1"));
        Some(frames.parse::<f64>().ok()? / seconds.parse::<f64>().ok()?)
    }

    fn is_video(&self) -> bool {
        let has_picture = self.attribute("width").or(self.attribute("height")).is_some();
        let codecs = self.attribute("codecs");
        match self.attribute("contentType").or(self.attribute("mimeType")) {
            // Some packagers call every MP4 or transport stream `video/…`, even one of sound alone.
            Some(kind) if kind.starts_with("video") => codecs.is_none_or(has_video_codec),
            Some(_) => false,
            None => codecs.map_or(has_picture, has_video_codec),
        }
    }

    /// How many times faster than usual it can be played.
    fn playout_rate(&self) -> f64 {
        let rate = self.attribute("maxPlayoutRate").and_then(|rate| rate.trim().parse().ok());
        rate.map_or(1.0, |rate: f64| rate.max(1.0))
    }

    /// A small picture can be played fast and still be a version. Key frames alone cannot.
    fn has_all_frames(&self) -> bool {
        let rate = self.frame_rate();
        let has_only_key_frames = matches!(self.attribute("codingDependency"), Some("false" | "0"));
        !has_only_key_frames
            && rate.map_or(self.playout_rate() <= 2.0, |rate| rate >= LEAST_FRAME_RATE)
    }
}

fn bandwidth(xml: &Xml<'_>, video: Node<'_, '_>) -> Result<u64> {
    let text = xml.require(video, "bandwidth")?;
    let bits = text.parse().map_err(|_| {
        Error::bad_input(format!("{} is not a bandwidth", quoted(text)))
            .help(r#"give it in bit/s, such as `bandwidth="800000"`"#)
    });
    bits.and_then(checked_bandwidth).map_err(|error| xml.blame(video, error))
}
