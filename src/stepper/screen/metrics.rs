//! Metrics as people say them.

use crate::model::Bytes;
use crate::stepper::views::figure;
use crate::text::rounded;

/// The keys that do not read as they are written.
const NAMES: [(&str, &str); 20] = [
    ("local_hit", "local hits"),
    ("local_transcode", "local transcodes"),
    ("peer_hit", "peer hits"),
    ("peer_transcode", "peer transcodes"),
    ("home_transcode", "home transcodes"),
    ("delayed_hit", "delayed hits"),
    ("origin", "from the origin"),
    ("requested_hit_ratio", "hit ratio without offers"),
    ("origin_bytes", "origin traffic"),
    ("peer_bytes", "peer traffic"),
    ("transcodes_mean", "running transcodes, mean"),
    ("transcodes_peak", "running transcodes, peak"),
    ("streams_peak", "running streams, peak"),
    ("delay_saved_direct_s", "delay saved by hits"),
    ("delay_saved_transcoded_s", "delay saved by transcodes"),
    ("delay_saved_recommended_s", "delay saved by offers"),
    ("delay_saved_both_s", "delay saved by both"),
    ("stall_s", "stalled"),
    ("transcode_stall_s", "stalled on transcodes"),
    ("qoe", "QoE"),
];

const UNITS: [(&str, &str); 3] = [("_ms", " ms"), ("_s", " s"), ("_mbps", " Mbps")];
const RATIOS: [&str; 4] = ["ratio", "utilisation", "offload", "gap"];

/// The name of the metric under `key`, and `value` with its unit.
pub(super) fn named(key: &str, value: Option<f64>) -> (String, String) {
    let suffixed = UNITS.iter().find_map(|&(suffix, unit)| Some((key.strip_suffix(suffix)?, unit)));
    let (stem, unit) = suffixed.unwrap_or((key, ""));
    let name = match NAMES.iter().find(|(known, _)| *known == key) {
        Some(&(_, name)) => name.to_owned(),
        None => stem.replace('_', " "),
    };
    let value = match value {
        None => "-".to_owned(),
        Some(bytes) if key.ends_with("_bytes") => Bytes(bytes as u64).to_string(),
        Some(share) if key.split('_').any(|word| RATIOS.contains(&word)) => {
            format!("{}%", rounded(share * 100.0, 3))
        }
        Some(number) => figure(number) + unit,
    };
    (name, value)
}
