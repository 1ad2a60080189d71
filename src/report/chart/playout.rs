//! One session over time: the versions that arrived, above the buffer, with its waits shaded.

use super::canvas::{Anchor, Canvas, through};
use super::scale::{Axis, Scale, Spacing, Span};
use super::{Plot, Style, WIDTH, cell, cells};
use crate::metrics::SessionSample;

const LEFT: f64 = 50.0;
const RIGHT: f64 = WIDTH - 12.0;
const VERSIONS_HEIGHT: f64 = 56.0;
const GAP: f64 = 18.0;
const BUFFER_HEIGHT: f64 = 76.0;
/// Even the shortest wait can be seen.
const THINNEST: f64 = 1.2;
const JOINING: (&str, Style) = ("joining", Style::Area("#999999"));
const STALLED: (&str, Style) = ("stalled", Style::Area("#ee6677"));

pub(crate) struct Playout {
    pub sample: SessionSample,
    pub versions: usize,
    /// That of its policy.
    pub style: Style,
}

impl Playout {
    /// The kind, the start and the length of each.
    pub(super) fn waits(&self) -> impl Iterator<Item = ((&'static str, Style), f64, f64)> {
        let joined = self.sample.segments.first().map_or(self.sample.length_s, |first| first.0);
        let stalls = self.sample.stalls.iter().map(|&(start, length)| (STALLED, start, length));
        [(JOINING, 0.0, joined)].into_iter().chain(stalls)
    }

    /// Each segment's arrival, version and buffer, with the next arrival or the end.
    fn stretches(&self) -> impl Iterator<Item = ((f64, usize, f64), f64)> {
        let segments = self.sample.segments.iter().copied();
        let ends = segments.clone().skip(1).map(|next| next.0).chain([self.sample.length_s]);
        segments.zip(ends)
    }
}

impl Plot for Playout {
    fn span(&self) -> Span {
        Span::of(self.sample.segments.iter().map(|segment| segment.2)).with(0.0)
    }

    fn draw(&self, canvas: &mut Canvas, top: f64, span: Span) -> f64 {
        let middle = top + VERSIONS_HEIGHT;
        let bottom = middle + GAP + BUFFER_HEIGHT;
        let x =
            Scale::across(&Spacing::Linear, Span::of([0.0, self.sample.length_s]), (LEFT, RIGHT));
        let buffer = Scale::rounded(span, 4.0, (bottom, middle + GAP));
        let level = |version: usize| {
            middle - VERSIONS_HEIGHT * (version - 1) as f64 / (self.versions.max(2) - 1) as f64
        };
        for ((_, style), start, length) in self.waits() {
            let from = x.at(start);
            let to = x.at(start + length).max(from + THINNEST);
            let outline = through([(from, top), (to, top), (to, bottom), (from, bottom)]);
            canvas.fill(&outline, style.colour(), "fill-opacity=\"0.5\"");
        }
        let versions = (1..=self.versions).step_by(self.versions.div_ceil(5).max(1));
        let ticks = versions.map(|version| (level(version), version.to_string()));
        let of_buffer =
            buffer.ticks.iter().map(|(value, label)| (buffer.at(*value), label.clone()));
        for (y, label) in ticks.chain(of_buffer) {
            canvas.rule((LEFT, y), (RIGHT, y), 0.13);
            canvas.text((LEFT - 6.0, y), Anchor::End, &label);
        }
        Axis::new("version", "").draw_title_beside(canvas, top, middle);
        Axis::new("buffer", "s").draw_title_beside(canvas, middle + GAP, bottom);

        let steps = self.stretches().flat_map(|((from, version, _), to)| {
            [from, to].map(|time| (x.at(time), level(version)))
        });
        self.style.line(canvas, &through(steps));
        // Playing drains a second each second, until the buffer is empty.
        let teeth = self.stretches().flat_map(|((from, _, buffered), to)| {
            let played = buffered.min(to - from);
            [(from, buffered), (from + played, buffered - played), (to, buffered - played)]
        });
        self.style.line(canvas, &through(teeth.map(|(time, left)| (x.at(time), buffer.at(left)))));
        Axis::new("time since arrival", "s").draw_below(canvas, &x, bottom)
    }

    fn keys(&self) -> Vec<(&str, Style)> {
        self.waits().map(|(key, ..)| key).collect()
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let waits = self.waits().map(|((name, _), start, length)| {
            (start, cells([name, &cell(start), &cell(length), "", ""]))
        });
        let segments = self.sample.segments.iter().map(|&(time, version, buffered)| {
            (time, cells(["segment", &cell(time), "", &version.to_string(), &cell(buffered)]))
        });
        let mut rows: Vec<(f64, Vec<String>)> = waits.chain(segments).collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let headings =
            cells(["event", "time since arrival (s)", "length (s)", "version", "buffer (s)"]);
        let end = cells(["end", &cell(self.sample.length_s), "", "", ""]);
        [headings].into_iter().chain(rows.into_iter().map(|(_, row)| row)).chain([end]).collect()
    }
}
