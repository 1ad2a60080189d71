//! Curves with confidence bands.

use super::canvas::{Anchor, Canvas, through, widest};
use super::scale::{Axis, Scale, Spacing, Span};
use super::{Plot, Style, WIDTH, cell, cells, interval};
use crate::metrics::Estimate;
use crate::report::clock::Clock;

const HEIGHT: f64 = 190.0;
const NARROWEST_BAND: f64 = 2.5;
/// A curve with more points has a marker on only some.
const MOST_MARKERS: usize = 16;
/// A line gets wider for at most so many that lie on it.
const MOST_LAYERS: usize = 4;

pub(crate) struct Series {
    pub name: String,
    pub style: Style,
    /// In ascending order of x. The curve breaks where there is no value.
    pub points: Vec<(f64, Option<Estimate>)>,
}

impl Series {
    fn known(&self) -> impl Iterator<Item = (f64, Estimate)> {
        known(&self.points)
    }
}

fn known(points: &[(f64, Option<Estimate>)]) -> impl DoubleEndedIterator<Item = (f64, Estimate)> {
    points.iter().filter_map(|&(x, y)| Some((x, y?)))
}

pub(crate) struct Curves {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Whether a value holds until the next, as in a cumulative distribution.
    pub is_stepped: bool,
}

/// A stretch of the horizontal axis in which something happened.
pub(crate) struct Band {
    pub name: &'static str,
    pub colour: &'static str,
    pub from: f64,
    pub to: f64,
}

/// Curves in front of bands.
pub(crate) struct Banded {
    pub curves: Curves,
    pub bands: Vec<Band>,
}

impl Curves {
    pub(super) fn vertical(&self, span: Span, pixels: (f64, f64)) -> Scale {
        let reaches_zero = self.is_stepped || span.low < 0.4 * span.high;
        Scale::rounded(if reaches_zero { span.with(0.0) } else { span }, 6.0, pixels)
    }

    fn draw_over(&self, bands: &[Band], canvas: &mut Canvas, top: f64, span: Span) -> f64 {
        let bottom = top + HEIGHT;
        let y = self.vertical(span, (bottom, top));
        let left = widest(y.ticks.iter().map(|tick| &tick.1)).max(20.0) + 30.0;
        let right = WIDTH - 12.0;
        let along = Span::of(self.series.iter().flat_map(|series| &series.points).map(|(x, _)| *x));
        let along = bands.iter().fold(along, |along, band| along.with(band.from).with(band.to));
        let x = Scale::across(&self.x.spacing, along, (left, right));
        for band in bands {
            let width = (x.at(band.to) - x.at(band.from)).max(NARROWEST_BAND);
            let [start, end] = [x.at(band.from), x.at(band.from) + width];
            let outline = through([(start, top), (end, top), (end, bottom), (start, bottom)]);
            // A wide band must not drown the curves, nor a narrow one vanish.
            let opacity = if width < 8.0 { 0.8 } else { 0.35 };
            canvas.fill(&outline, band.colour, &format!("fill-opacity=\"{opacity}\""));
        }
        for (value, label) in &y.ticks {
            canvas.rule((left, y.at(*value)), (right, y.at(*value)), 0.13);
            canvas.text((left - 6.0, y.at(*value)), Anchor::End, label);
        }
        self.y.draw_title_beside(canvas, top, bottom);
        let end = self.x.draw_below(canvas, &x, bottom);
        let indices = 0..self.series.len();
        if matches!(self.x.spacing, Spacing::Categories(_)) {
            indices.for_each(|index| self.draw_apart(canvas, index, &x, &y));
        } else {
            indices.clone().for_each(|index| self.draw_line(canvas, index, &x, &y));
            indices.for_each(|index| self.draw_markers(canvas, index, &x, &y));
        }
        end
    }

    /// How many of the series after the one at `index` would hide most of it.
    fn covering(&self, index: usize, x: &Scale, y: &Scale) -> usize {
        let own = &self.series[index];
        let spot = |(at, value): (f64, Estimate)| (x.at(at), y.at(value.mean));
        let covers = |other: &&Series| {
            let pairs = own.known().map(spot).zip(other.known().map(spot));
            let hidden = pairs.filter(|(a, b)| (a.0 - b.0).hypot(a.1 - b.1) < 1.0).count();
            matches!(other.style, Style::Series { .. }) && 2 * hidden > own.known().count()
        };
        self.series[index + 1..].iter().filter(covers).count().min(MOST_LAYERS)
    }

    fn draw_line(&self, canvas: &mut Canvas, index: usize, x: &Scale, y: &Scale) {
        let series = &self.series[index];
        let others = self.covering(index, x, y);
        for stretch in series.points.split(|(_, y)| y.is_none()).filter(|part| part.len() > 1) {
            if known(stretch).any(|(_, y)| y.margin.is_some()) {
                let edge = |end: usize| {
                    known(stretch).map(move |(at, value)| (x.at(at), y.at(interval(value)[end])))
                };
                let band = through(edge(0).chain(edge(1).rev()));
                canvas.fill(&band, series.style.colour(), "fill-opacity=\"0.2\"");
            }
            if !self.is_stepped {
                let spots = known(stretch).map(|(at, value)| (x.at(at), y.at(value.mean)));
                series.style.line_under(others, canvas, &through(spots));
            }
        }
        if self.is_stepped {
            let mut level = y.at(0.0);
            let corners = series.known().flat_map(|(at, value)| {
                let before = std::mem::replace(&mut level, y.at(value.mean));
                [(x.at(at), before), (x.at(at), level)]
            });
            series.style.line_under(others, canvas, &through(corners));
        }
    }

    /// Staggered where there are many, so that curves that coincide can still be told apart.
    fn draw_markers(&self, canvas: &mut Canvas, index: usize, x: &Scale, y: &Scale) {
        let series = &self.series[index];
        let others = self.covering(index, x, y);
        let count = series.known().count();
        let every = if count > MOST_MARKERS { count.div_ceil(8) } else { 1 };
        for (at, value) in series.known().skip(index * every / self.series.len()).step_by(every) {
            series.style.marker_under(others, canvas, (x.at(at), y.at(value.mean)));
        }
    }

    /// Categories have nothing between them, so they get whiskers side by side and no line.
    fn draw_apart(&self, canvas: &mut Canvas, index: usize, x: &Scale, y: &Scale) {
        let series = &self.series[index];
        let count = self.series.len() as f64;
        let shift = (index as f64 - (count - 1.0) / 2.0) * (0.6 / count).min(0.12);
        for (at, value) in series.known() {
            let whisker = match series.style {
                Style::Series { .. } => interval(value).map(|end| (x.at(at + shift), y.at(end))),
                _ => [-0.4, 0.4].map(|side| (x.at(at + side), y.at(value.mean))),
            };
            series.style.line(canvas, &through(whisker));
            series.style.marker(canvas, (x.at(at + shift), y.at(value.mean)));
        }
    }
}

impl Plot for Curves {
    fn span(&self) -> Span {
        let values = || self.series.iter().flat_map(Series::known).map(|(_, y)| y);
        self.y.holding(Span::of(values().map(|y| y.mean)), Span::of(values().flat_map(interval)))
    }

    fn draw(&self, canvas: &mut Canvas, top: f64, span: Span) -> f64 {
        self.draw_over(&[], canvas, top, span)
    }

    fn keys(&self) -> Vec<(&str, Style)> {
        let drawn = self.series.iter().filter(|series| series.known().next().is_some());
        drawn.map(|series| (&*series.name, series.style)).collect()
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let x_title = self.x.title();
        let y_title = self.y.title();
        let mut rows = vec![cells(["series", &x_title, "measure", "value", "ci95"])];
        for series in &self.series {
            rows.extend(series.points.iter().map(|&(x, y)| {
                let x = match &self.x.spacing {
                    Spacing::Categories(names) => names[x as usize].clone(),
                    _ => cell(x),
                };
                let mean = cell(y.map(|y| y.mean));
                let margin = cell(y.and_then(|y| y.margin));
                vec![series.name.clone(), x, y_title.clone(), mean, margin]
            }));
        }
        rows
    }
}

impl Plot for Banded {
    fn span(&self) -> Span {
        self.curves.span()
    }

    fn draw(&self, canvas: &mut Canvas, top: f64, span: Span) -> f64 {
        self.curves.draw_over(&self.bands, canvas, top, span)
    }

    fn keys(&self) -> Vec<(&str, Style)> {
        let bands = self.bands.iter().map(|band| (band.name, Style::Area(band.colour)));
        self.curves.keys().into_iter().chain(bands).collect()
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = self.curves.rows();
        if let Spacing::Clock(clock @ Clock { epoch: Some(_), .. }, unit) = self.curves.x.spacing {
            let points = self.curves.series.iter().flat_map(|series| &series.points);
            let moments = points.map(|(x, _)| clock.moment(x * unit));
            let column = ["clock time".to_owned()].into_iter().chain(moments);
            rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
        }
        rows
    }
}
