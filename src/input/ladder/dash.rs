//! DASH manifests (ISO/IEC 23009-1).

use std::collections::BTreeSet;
use std::path::Path;

use roxmltree::Node;

use super::{checked_bandwidth, has_video_codec};
use crate::error::{Error, Result};
use crate::input::xml::{self, Xml, children};
use crate::text::quoted;

/// Marks a stream of a few frames, for seeking.
const TRICK_MODE: &str = "http://dashif.org/guidelines/trickmode";

/// Periods may differ, as advertisements do. The first with the most versions counts.
pub(super) fn bitrates(path: &Path, warnings: &mut Vec<String>) -> Result<BTreeSet<u64>> {
    let text = xml::read_text(path)?;
    let xml = Xml::parse(path, &text)?;
    let root = xml.root();
    if !root.has_tag_name("MPD") {
        let name = quoted(root.tag_name().name());
        let message = format!("this is not a DASH manifest: its root is {name}");
        return Err(xml.refuse(root, message, "use the `.mpd` file, whose root is `MPD`"));
    }
    let ladder = |period| {
        let videos = children(period, "AdaptationSet").flat_map(videos);
        videos.map(|video| bandwidth(&xml, video)).collect()
    };
    let ladders: Vec<BTreeSet<u64>> =
        children(root, "Period").map(ladder).collect::<Result<_>>()?;
    let Some((index, longest)) =
        ladders.iter().enumerate().rev().max_by_key(|(_, ladder)| ladder.len())
    else {
        return Ok(BTreeSet::new());
    };
    if ladders.iter().any(|ladder| !ladder.is_empty() && ladder != longest) {
        warnings.push(format!(
            "{}: the periods differ in their versions; period {}, which has the most, is used",
            path.display(),
            index + 1
        ));
    }
    Ok(longest.clone())
}

fn is_trick_mode(node: Node<'_, '_>) -> bool {
    children(node, "EssentialProperty")
        .chain(children(node, "SupplementalProperty"))
        .any(|property| property.attribute("schemeIdUri") == Some(TRICK_MODE))
}

fn videos<'a, 'x>(set: Node<'a, 'x>) -> impl Iterator<Item = Node<'a, 'x>> {
    let is_wanted = !is_trick_mode(set);
    children(set, "Representation")
        .filter(move |&stream| is_wanted && !is_trick_mode(stream) && is_video(stream, set))
}

/// A representation inherits what it leaves out from its set.
fn is_video(stream: Node<'_, '_>, set: Node<'_, '_>) -> bool {
    let attribute = |name| stream.attribute(name).or(set.attribute(name));
    let has_picture = attribute("width").or(attribute("height")).is_some();
    match attribute("contentType").or(attribute("mimeType")) {
        // Some packagers call every MP4 or transport stream `video/…`, even one of sound alone.
        Some(kind) if kind.starts_with("video") => attribute("codecs").is_none_or(has_video_codec),
        Some(_) => false,
        None => attribute("codecs").map_or(has_picture, has_video_codec),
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
