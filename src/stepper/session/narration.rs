//! A [`SessionExplanation`] in words.

use std::fmt;

use indexmap::IndexMap;

use super::SessionExplanation;
use crate::stepper::explanation::{Tone, section};
use crate::stepper::text::wrap;
use crate::stepper::views::seconds;
use crate::stepper::waits::{Wait, WaitKind, length};
use crate::text::{counted, grouped, printable, rounded};

const WIDTH: usize = 80;

impl SessionExplanation {
    /// Safe for a terminal. The chart fits `width`, and the rest is not wrapped.
    pub fn lines(&self, width: usize) -> Vec<(Tone, String)> {
        let Self { policy, station, home, video, .. } = self;
        let session = grouped(self.session);
        let warmup = if self.counted { "" } else { ", in the warm-up" };
        let mut lines = vec![
            (
                Tone::Heading,
                format!("Session {session} at {} under {policy}{warmup}", seconds(self.t)),
            ),
            (Tone::Plain, format!("Station {station} watches video {video} from server {home}.")),
            (Tone::Plain, self.summary()),
        ];
        lines.extend(self.outcomes().map(|text| (Tone::Plain, text)));
        lines.extend(self.chart(width));
        lines.extend(self.waits.iter().flat_map(|wait| self.wait_lines(wait)));
        let outages = self.stranded_by.iter().map(|outage| outage.line());
        lines.extend(section("Had no way left, and gave up without waiting", outages.collect()));
        lines.extend(self.totals());
        lines.into_iter().map(|(tone, text)| (tone, printable(&text).into_owned())).collect()
    }

    fn summary(&self) -> String {
        let Some(viewing) = &self.viewing else {
            return "The trace is cut off before the viewer leaves.".to_owned();
        };
        if viewing.join_time_s.is_none() {
            return "Abandoned before playing started.".to_owned();
        }
        let bitrate = viewing.bitrate_mbps.map(|mbps| format!(" at {} Mbps", rounded(mbps, 3)));
        format!(
            "Played {}{} with {} and {}, then {}.",
            length(viewing.played_s),
            bitrate.unwrap_or_default(),
            counted(viewing.switches, "switch"),
            counted(viewing.stalls, "stall"),
            if viewing.abandoned { "abandoned" } else { "left" }
        )
    }

    fn outcomes(&self) -> Option<String> {
        let mut counts: IndexMap<&str, usize> = IndexMap::new();
        self.segments.iter().for_each(|segment| *counts.entry(segment.outcome).or_default() += 1);
        counts.sort_by(|_, a, _, b| b.cmp(a));
        let each = counts.iter().map(|(outcome, count)| format!("{} {outcome}", grouped(count)));
        let each = Vec::from_iter(each).join(", ");
        (!counts.is_empty()).then(|| format!("{}: {each}", counted(self.segments.len(), "request")))
    }

    fn wait_lines(&self, wait: &Wait) -> Vec<(Tone, String)> {
        let time = length(wait.seconds);
        let heading = match wait.kind {
            WaitKind::Join => format!("Waited {time} to join"),
            WaitKind::Stall => format!("Stalled for {time}, {} in", length(wait.t - self.t)),
        };
        let ending = if wait.abandoned { ", and gave up" } else { "" };
        let asked = self.segments.iter().find(|segment| Some(segment.request) == wait.request);
        let asked = asked.map(|asked| {
            format!(
                "  for segment {}, version {}: request {}, {}",
                grouped(asked.segment),
                asked.version,
                grouped(asked.request),
                asked.outcome
            )
        });
        let mut lines = vec![(Tone::Heading, format!("{heading}{ending}"))];
        lines.extend(asked.map(|text| (Tone::Detail, text)));
        lines.extend(wait.causes.iter().map(|part| (Tone::Plain, format!("  {}", part.line()))));
        lines
    }

    /// Of several stalls: the time on each cause, longest first.
    fn totals(&self) -> Vec<(Tone, String)> {
        let count = self.stalls().count();
        if count < 2 {
            return Vec::new();
        }
        let mut times: IndexMap<&str, f64> = IndexMap::new();
        for part in self.stalls().flat_map(|wait| &wait.causes) {
            let reason =
                if part.fetch.is_some() { "the fetches of other requests" } else { &part.reason };
            *times.entry(reason).or_default() += part.seconds;
        }
        times.sort_by(|_, a, _, b| b.total_cmp(a));
        let all = length(self.stalls().map(|wait| wait.seconds).sum());
        let heading = format!("The {} took {all}", counted(count, "stall"));
        let parts = times.iter().map(|(reason, &time)| format!("  {} on {reason}", length(time)));
        [(Tone::Heading, heading)].into_iter().chain(parts.map(|it| (Tone::Plain, it))).collect()
    }
}

impl fmt::Display for SessionExplanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.lines(WIDTH);
        lines.iter().flat_map(|(_, line)| wrap(line, WIDTH)).try_for_each(|it| writeln!(f, "{it}"))
    }
}
