//! Horizontal bars, which leave room for names: with intervals, or stacked.

use super::canvas::{Anchor, Canvas, INK, Spot, fitted, through, widest, width_of};
use super::scale::{Axis, Scale, Span};
use super::style::limit;
use super::{Plot, Style, WIDTH, cell, cells, interval};
use crate::metrics::Estimate;

const ROW: f64 = 22.0;
const THICKNESS: f64 = 15.0;
const LONGEST_LABEL: f64 = 130.0;

/// Where the rows of a plot go.
struct Frame {
    scale: Scale,
    top: f64,
    end: f64,
}

impl Frame {
    /// Draws the labels and the axis, and keeps `gaps` free to the left and right of the bars.
    fn draw(
        canvas: &mut Canvas,
        top: f64,
        labels: &[&str],
        (axis, span): (&Axis, Span),
        gaps: (f64, f64),
    ) -> Self {
        let edge = widest(labels).min(LONGEST_LABEL) + 6.0;
        let pixels = (edge + gaps.0, WIDTH - gaps.1);
        let parts = ((pixels.1 - pixels.0) / 42.0).clamp(2.0, 6.0);
        let scale = Scale::rounded(span.with(0.0), parts, pixels);
        let bottom = top + ROW * labels.len() as f64 + 2.0;
        for (value, _) in &scale.ticks {
            canvas.rule((scale.at(*value), top), (scale.at(*value), bottom), 0.13);
        }
        let frame = Self { end: axis.draw_below(canvas, &scale, bottom), scale, top };
        for (row, label) in labels.iter().enumerate() {
            canvas.text((edge, frame.middle(row)), Anchor::End, &fitted(label, LONGEST_LABEL));
        }
        frame
    }

    fn middle(&self, row: usize) -> f64 {
        self.top + ROW * (row as f64 + 0.5)
    }

    /// Its corner and its size.
    fn bar(&self, row: usize, ends: [f64; 2]) -> (Spot, Spot) {
        let [from, to] = ends.map(|end| self.scale.at(end));
        ((from.min(to), self.middle(row) - THICKNESS / 2.0), ((to - from).abs(), THICKNESS))
    }
}

pub(crate) struct Bar {
    pub label: String,
    pub style: Style,
    pub value: Option<Estimate>,
    /// A value or none for each of [`Bars::marks`].
    pub marks: Vec<Option<f64>>,
}

pub(crate) struct Bars {
    pub axis: Axis,
    /// Of the number written beside each bar.
    pub decimals: usize,
    pub bars: Vec<Bar>,
    /// What the lines across a bar stand for, such as a bound.
    pub marks: Vec<(&'static str, Style)>,
}

impl Plot for Bars {
    fn span(&self) -> Span {
        let values = || self.bars.iter().filter_map(|bar| bar.value);
        let marks = self.bars.iter().flat_map(|bar| bar.marks.iter().flatten().copied());
        let means = Span::of(values().map(|value| value.mean));
        marks.fold(self.axis.holding(means, Span::of(values().flat_map(interval))), Span::with)
    }

    fn draw(&self, canvas: &mut Canvas, top: f64, span: Span) -> f64 {
        let labels: Vec<&str> = self.bars.iter().map(|bar| &*bar.label).collect();
        let number = |value: f64| format!("{value:.*}", self.decimals);
        let gaps = (20.0, widest(span.ends().map(number)).max(28.0) + 20.0);
        let frame = Frame::draw(canvas, top, &labels, (&self.axis, span), gaps);
        for (row, bar) in self.bars.iter().enumerate() {
            let y = frame.middle(row);
            let across = |value: f64, reach: f64| {
                through([-reach, reach].map(|side| (frame.scale.at(value), y + side)))
            };
            bar.style.marker(canvas, (frame.scale.pixels.0 - 10.0, y));
            let text = bar.value.map_or("–".to_owned(), |value| number(value.mean));
            canvas.text((WIDTH - 12.0, y), Anchor::End, &text);
            if let Some(value) = bar.value {
                let (corner, size) = frame.bar(row, [0.0, value.mean]);
                canvas.rect(corner, size, bar.style.colour());
            }
            if let Some(ends) = bar.value.filter(|value| value.margin.is_some()).map(interval) {
                let stem = through(ends.map(|end| (frame.scale.at(end), y)));
                canvas.stroke(&(stem + &across(ends[0], 3.5) + &across(ends[1], 3.5)), INK, "");
            }
            for (value, (_, style)) in bar.marks.iter().zip(&self.marks) {
                match (*value, style) {
                    (Some(value), Style::Mark { is_dashed: true }) => {
                        limit(canvas, (frame.scale.at(value), y), 10.5);
                    }
                    (Some(value), _) => style.line(canvas, &across(value, 10.5)),
                    (None, _) => {}
                }
            }
        }
        frame.end
    }

    fn keys(&self) -> Vec<(&str, Style)> {
        let is_used = |at: usize| self.bars.iter().any(|bar| bar.marks[at].is_some());
        (0..self.marks.len()).filter(|&at| is_used(at)).map(|at| self.marks[at]).collect()
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let mut headings = cells(["bar", "measure", "value", "ci95"]);
        headings.extend(self.marks.iter().map(|(name, _)| (*name).to_owned()));
        let row = |bar: &Bar| {
            let values =
                [bar.value.map(|value| value.mean), bar.value.and_then(|value| value.margin)];
            let numbers = values.into_iter().chain(bar.marks.iter().copied()).map(cell);
            [bar.label.clone(), self.axis.title()].into_iter().chain(numbers).collect()
        };
        [headings].into_iter().chain(self.bars.iter().map(row)).collect()
    }
}

pub(crate) struct Stacks {
    pub axis: Axis,
    /// Each part's name and colour, as `#rrggbb`.
    pub parts: Vec<(String, &'static str)>,
    /// Each bar's label, with a value for each part.
    pub bars: Vec<(String, Vec<f64>)>,
}

impl Plot for Stacks {
    fn span(&self) -> Span {
        Span::of(self.bars.iter().map(|(_, values)| values.iter().sum()))
    }

    fn draw(&self, canvas: &mut Canvas, top: f64, span: Span) -> f64 {
        let labels: Vec<&str> = self.bars.iter().map(|(label, _)| &**label).collect();
        let frame = Frame::draw(canvas, top, &labels, (&self.axis, span), (8.0, 16.0));
        for (row, (_, values)) in self.bars.iter().enumerate() {
            let mut sum = 0.0;
            for (index, (value, (_, colour))) in values.iter().zip(&self.parts).enumerate() {
                let text = format!("{value:.0}");
                let (corner, size) = frame.bar(row, [sum, sum + value]);
                canvas.part(corner, size, index, colour);
                let (room, middle) = (width_of(&text) + 4.0, corner.0 + size.0 / 2.0);
                if size.0 > room {
                    let ground = if canvas.is_for_print { "#ffffff" } else { colour };
                    if canvas.is_for_print {
                        canvas.rect(
                            (middle - room / 2.0, corner.1 + 2.0),
                            (room, size.1 - 4.0),
                            ground,
                        );
                    }
                    canvas.text_on(ground, (middle, frame.middle(row)), &text);
                }
                sum += value;
            }
        }
        frame.end
    }

    fn keys(&self) -> Vec<(&str, Style)> {
        let parts = self.parts.iter().enumerate();
        parts.map(|(index, (name, colour))| (&**name, Style::Part(index, colour))).collect()
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = vec![cells(["bar", "part", &self.axis.title()])];
        for (label, values) in &self.bars {
            let parts = self.parts.iter().zip(values);
            rows.extend(parts.map(|((part, _), value)| cells([label, part, &cell(*value)])));
        }
        rows
    }
}
