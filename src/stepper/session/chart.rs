//! A session's versions, buffer and waits over time, in rows of text.

use std::ops::Range;

use super::SessionExplanation;
use crate::stepper::explanation::Tone;
use crate::stepper::waits::length;
use crate::text::rounded;

const BUFFER_ROWS: usize = 4;
const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Each cause with its mark and its name in the legend.
const MARKS: [(&str, char, &str); 6] = [
    ("radio", 'R', "radio"),
    ("link", 'L', "link"),
    ("transcoder", 'T', "transcoder"),
    ("fetch", 'F', "another's fetch"),
    ("live_edge", 'E', "live edge"),
    ("outage", 'O', "outage"),
];
const LEAST_COLUMNS: usize = 10;

/// How long `column` and the time from `start` on overlap.
fn overlap(column: &Range<f64>, start: f64, seconds: f64) -> f64 {
    column.end.min(start + seconds) - column.start.max(start)
}

/// Of the things that overlap a column, the one that does for longest.
fn longest<T>(overlaps: impl Iterator<Item = (T, f64)>) -> Option<T> {
    // Less is the rounding of times that only touch.
    let real = overlaps.filter(|&(_, seconds)| seconds > 1e-9);
    real.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(thing, _)| thing)
}

impl SessionExplanation {
    /// At most `width` columns wide. Nothing for a session that took no time.
    pub(super) fn chart(&self, width: usize) -> Vec<(Tone, String)> {
        let span = self.ends - self.t;
        if span <= 0.0 {
            return Vec::new();
        }
        let version_labels = self.ladder.iter().zip(1..).map(|(bitrate, number)| match bitrate {
            Some(bitrate) => format!("v{number} {} Mbps", rounded(bitrate.0 as f64 / 1e6, 3)),
            None => format!("v{number}"),
        });
        let version_labels: Vec<String> = version_labels.collect();
        let fullest = self.segments.iter().filter_map(|it| it.buffered_s).fold(0.0, f64::max);
        let buffer_label = format!("buffer {} s", rounded(fullest, 3));
        let margin = version_labels.iter().map(String::len).fold(buffer_label.len(), usize::max);
        let count = width.saturating_sub(margin + 2).max(LEAST_COLUMNS);
        let edge = |column: usize| self.t + span * column as f64 / count as f64;
        let columns: Vec<Range<f64>> = (0..count).map(|at| edge(at)..edge(at + 1)).collect();
        let row = |tone, label: &str, cells: String| {
            (tone, format!("{label:<margin$} │{cells}").trim_end().to_owned())
        };

        let mut rows = Vec::new();
        let playing: Vec<Option<usize>> = columns.iter().map(|it| self.playing(it)).collect();
        for (index, label) in version_labels.iter().enumerate().rev() {
            let cells = playing.iter().map(|&it| if it == Some(index + 1) { '━' } else { ' ' });
            rows.push(row(Tone::Taken, label, cells.collect()));
        }
        let level = |column: &Range<f64>| {
            let share = self.buffered(column.start.midpoint(column.end)) / fullest;
            (share * (8 * BUFFER_ROWS) as f64).ceil() as usize
        };
        let levels: Vec<usize> = columns.iter().map(level).collect();
        for floor in (0..BUFFER_ROWS).rev() {
            let label = if floor + 1 == BUFFER_ROWS { &*buffer_label } else { "" };
            let cells = levels.iter().map(|level| EIGHTHS[level.saturating_sub(8 * floor).min(8)]);
            rows.push(row(Tone::Plain, label, cells.collect()));
        }
        let marks: String = columns.iter().map(|it| self.waiting(it).unwrap_or(' ')).collect();
        let legend = MARKS.iter().filter(|(_, mark, _)| marks.contains(*mark));
        let legend: Vec<String> = legend.map(|(_, mark, name)| format!("{mark} {name}")).collect();
        rows.push(row(Tone::Refused, "waiting", marks));
        let end = format!(" {}", length(span));
        let axis = format!("{:margin$} └{end:─>rest$}", "", rest = count - 2);
        rows.push((Tone::Plain, axis.replacen('└', "└0 ", 1)));
        if !legend.is_empty() {
            rows.push((Tone::Detail, format!("{:margin$}  {}", "", legend.join(", "))));
        }
        rows
    }

    /// The version that plays for longest in `column`.
    fn playing(&self, column: &Range<f64>) -> Option<usize> {
        let mut times = vec![0.0; self.ladder.len()];
        for segment in &self.segments {
            let time = segment.plays_at_s.map(|start| overlap(column, start, segment.played_s));
            times[segment.version - 1] += time.unwrap_or(0.0).max(0.0);
        }
        longest((1..).zip(times))
    }

    fn buffered(&self, time: f64) -> f64 {
        let mut arrivals = self.segments.iter().filter_map(|it| it.arrived_s.zip(it.buffered_s));
        let last = arrivals.rfind(|&(arrived, _)| arrived <= time);
        last.map_or(0.0, |(arrived, buffered)| (buffered - (time - arrived)).max(0.0))
    }

    /// The mark of the longest cause in `column`. However short, a wait marks its column.
    fn waiting(&self, column: &Range<f64>) -> Option<char> {
        let parts = self.waits.iter().flat_map(|wait| {
            wait.causes.iter().scan(wait.t, |start, part| {
                let time = overlap(column, *start, part.seconds);
                *start += part.seconds;
                Some((part.cause, time))
            })
        });
        let cause = longest(parts)?;
        MARKS.iter().find(|(name, ..)| *name == cause).map(|&(_, mark, _)| mark)
    }
}
