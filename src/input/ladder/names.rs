//! What a manifest calls its versions.

use super::Stream;
use crate::model::Version;

#[derive(Clone, Debug, Default)]
pub(crate) struct VersionNames(Vec<Names>);

/// Those of one version, each as its [`key`].
#[derive(Clone, Debug, Default)]
struct Names {
    own: Vec<String>,
    addresses: Vec<String>,
    /// As written, for messages.
    shown: Option<String>,
}

/// Letter case does not count, nor do the separators that a table's reader takes out of digits.
fn key(name: &str) -> String {
    name.to_lowercase().replace('×', "x").replace([' ', '_'], "")
}

/// Without the query, which may be a token of one viewer's.
fn address(uri: &str) -> String {
    key(uri.split('?').next().unwrap_or(uri).trim_start_matches("./").trim_matches('/'))
}

fn ends_with_path(path: &str, end: &str) -> bool {
    path.strip_suffix(end).is_some_and(|start| start.is_empty() || start.ends_with('/'))
}

/// `1920x1080`, `1080p` and `1080p60`. An upright video goes by its shorter side.
pub(super) fn of_picture(width: Option<u64>, height: u64, frame_rate: Option<f64>) -> Vec<String> {
    let lines = height.min(width.unwrap_or(height));
    let mut names = vec![format!("{lines}p")];
    names.extend(frame_rate.map(|rate| format!("{lines}p{}", rate.round())));
    names.extend(width.map(|width| format!("{width}x{height}")));
    names
}

impl VersionNames {
    /// `bitrates` rise, and have that of each stream.
    pub(super) fn new(bitrates: &[u64], streams: &[Stream]) -> Self {
        let mut versions = vec![Names::default(); bitrates.len()];
        for stream in streams {
            let names = &mut versions[bitrates.partition_point(|&bits| bits < stream.bits)];
            names.own.extend(stream.names.iter().map(|name| key(name)));
            names.addresses.extend(stream.uri.as_deref().map(address));
            names.shown = names.shown.take().or(stream.names.first().cloned());
        }
        Self(versions)
    }

    /// The versions that go by `name`, by the surest way that finds any.
    pub fn find(&self, name: &str) -> Vec<Version> {
        let own = key(name);
        let path = address(name);
        let is_end = |uri: &String| ends_with_path(&path, uri) || ends_with_path(uri, &path);
        let is_part = |uri: &String| {
            let stem = uri.rsplit_once('.').map_or(uri.as_str(), |(stem, _)| stem);
            stem.split('/').any(|part| part == path)
        };
        let ways: [&dyn Fn(&Names) -> bool; 3] = [
            &|names| names.own.contains(&own) || names.addresses.contains(&path),
            &|names| names.addresses.iter().any(is_end),
            &|names| names.addresses.iter().any(is_part),
        ];
        let found = ways.iter().map(|has| {
            (0..self.0.len()).filter(|&at| has(&self.0[at])).map(Version::new).collect::<Vec<_>>()
        });
        found
            .into_iter()
            .find(|versions| !versions.is_empty() && !path.is_empty())
            .unwrap_or_default()
    }

    /// A name of the highest version.
    pub fn example(&self) -> Option<&str> {
        self.0.last()?.shown.as_deref()
    }
}
