//! Notices when transcodes are what viewers mostly waited for.

use indexmap::{IndexMap, IndexSet};

use super::{Group, Results};
use crate::text::quoted;

const ON_TRANSCODES: &str = "transcode_stall_s";

impl Results {
    /// Names the policies under which most stalled time went on transcodes, and the worst case.
    pub(super) fn transcode_stalls(&self) -> Option<String> {
        let share = |group: Group<'_>| group.total(ON_TRANSCODES) / group.total("stall_s");
        let groups: Vec<Group<'_>> = self.groups().filter(|&group| share(group) > 0.5).collect();
        let per_session = |group: &Group<'_>| group.total(ON_TRANSCODES) / group.total("sessions");
        let worst =
            *groups.iter().rev().max_by(|a, b| per_session(a).total_cmp(&per_session(b)))?;
        let policies: IndexSet<&str> = groups.iter().map(|group| group.policy()).collect();
        Some(format!(
            "most stalled time of {} went on transcodes (under {}: {:.0}%, most of all on the \
             transcoder of server {}); a full transcoder works at just real time, so raise the \
             policy's `headroom` or `network.transcoder`",
            Vec::from_iter(policies).join(", "),
            worst.describe(),
            100.0 * share(worst),
            quoted(slowest_transcoder(worst)?)
        ))
    }
}

/// The server on whose transcodes most stalled time went.
fn slowest_transcoder(group: Group<'_>) -> Option<&str> {
    let mut stalled: IndexMap<&str, f64> = IndexMap::new();
    for (server, metrics) in group.0.iter().flat_map(|run| run.servers()) {
        *stalled.entry(server).or_default() += metrics.get(ON_TRANSCODES).unwrap_or(0.0);
    }
    stalled.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(server, _)| server)
}
