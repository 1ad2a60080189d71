//! Axes: where a value goes, and which values get a tick.

use super::WIDTH;
use super::canvas::{Anchor, Canvas, LINE, fitted, widest, width_of, wrapped};
use crate::report::clock::{Clock, DAY};
use crate::text::{grouped, rounded};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Spacing {
    #[default]
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
    Log,
    /// The values 0, 1, … stand for these names.
    Categories(Vec<String>),
    /// Simulated time in units of so many seconds, with ticks at round times of the clock.
    Clock(Clock, f64),
}

impl Spacing {
    /// Logarithmic if a linear axis would crowd half of `values`, which ascend, into one corner.
    pub fn suiting(values: &[f64]) -> Self {
        match *values {
            [low, _, .., high]
                if low > 0.0
                    && high >= 30.0 * low
                    && values[(values.len() - 1) / 2] - low < 0.15 * (high - low) =>
            {
                Self::Log
            }
            _ if values.iter().all(|value| value.fract() == 0.0) => Self::Whole,
            _ => Self::Linear,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub name: String,
    /// Empty for a pure number.
    pub unit: String,
    pub spacing: Spacing,
}

impl Axis {
    pub fn new(name: &str, unit: &str) -> Self {
        Self { name: name.to_owned(), unit: unit.to_owned(), spacing: Spacing::Linear }
    }

    /// `hit ratio (%)`.
    pub fn title(&self) -> String {
        match &*self.unit {
            "" => self.name.clone(),
            unit => format!("{} ({unit})", self.name),
        }
    }

    /// The span of some `means` and the `ends` of their intervals, as far as those are possible:
    /// a wide interval must not stretch the axis below zero or past 100%.
    pub(super) fn holding(&self, means: Span, ends: Span) -> Span {
        let floor = if means.low >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
        let ceiling = if self.unit == "%" && means.high <= 100.0 { 100.0 } else { f64::INFINITY };
        Span { low: ends.low.max(floor), high: ends.high.min(ceiling) }
    }

    /// Writes the tick labels and the title under `y`, and returns where they end.
    pub(super) fn draw_below(&self, canvas: &mut Canvas, scale: &Scale, y: f64) -> f64 {
        let (left, right) = scale.pixels;
        let room = (right - left) / scale.ticks.len() as f64;
        let longest = widest(scale.ticks.iter().map(|(_, label)| label));
        let is_turned = matches!(self.spacing, Spacing::Categories(_)) && longest + 4.0 > room;
        let every = if is_turned { (1.3 * LINE / room).ceil() as usize } else { 1 };
        canvas.rule((left, y), (right, y), 0.7);
        for (value, label) in scale.ticks.iter().step_by(every) {
            let x = scale.at(*value);
            canvas.rule((x, y), (x, y + 4.0), 0.7);
            if is_turned {
                canvas.turned((x, y + 10.0), Anchor::End, 45, &fitted(label, (1.3 * x).min(110.0)));
            } else {
                let x = x.min(WIDTH - width_of(label) / 2.0);
                canvas.text((x, y + 13.0), Anchor::Middle, label);
            }
        }
        let mut bottom = y + 22.0 + if is_turned { 0.71 * longest.min(110.0) } else { 0.0 };
        let title = match self.spacing {
            Spacing::Log => self.title() + ", log scale",
            Spacing::Clock(clock @ Clock { epoch: Some(_), .. }, unit) => {
                format!("clock time, from {}", clock.date(scale.span.low * unit))
            }
            Spacing::Clock(..) => self.name.clone(),
            _ => self.title(),
        };
        let middle = (left + right) / 2.0;
        for line in wrapped(&title, 2.0 * (WIDTH - middle) - 8.0, 2) {
            canvas.text((middle, bottom + LINE / 2.0), Anchor::Middle, &line);
            bottom += LINE;
        }
        bottom
    }

    /// Writes the title up the left edge.
    pub(super) fn draw_title_beside(&self, canvas: &mut Canvas, top: f64, bottom: f64) {
        let title = fitted(&self.title(), bottom - top + 20.0);
        canvas.turned((11.0, (top + bottom) / 2.0), Anchor::Middle, 90, &title);
    }
}

/// The least and the greatest of some values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let none = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
        values.into_iter().filter(|value| value.is_finite()).fold(none, Self::with)
    }

    pub fn with(self, value: f64) -> Self {
        Self { low: self.low.min(value), high: self.high.max(value) }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// Wide enough to divide by.
    pub fn opened(self) -> Self {
        match self.high.abs() {
            _ if self.is_empty() => Self { low: 0.0, high: 1.0 },
            size if self.high - self.low > 1e-6 * size => self,
            0.0 => self.with(1.0),
            _ => self.with(0.0),
        }
    }

    /// The least of 1, 2 or 5 times a power of ten that cuts it into at most `parts`.
    fn step(self, parts: f64) -> f64 {
        let least = (self.high - self.low) / parts;
        let power = 10_f64.powi(least.log10().floor() as i32);
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        steps.into_iter().find(|step| *step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * power)
    }

    fn multiples(self, step: f64) -> Vec<(f64, String)> {
        let first = (self.low / step - 1e-6).ceil();
        let last = (self.high / step + 1e-6).floor();
        let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
        let tick = |value: f64| match decimals {
            1..=5 => (value, format!("{value:.decimals$}")),
            _ => (value, label(value)),
        };
        (first as i64..=last as i64).map(|index| tick(index as f64 * step)).collect()
    }
}

/// A round number, as on a tick.
fn label(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size if !(1e-5..1e9).contains(&size) => {
            format!("{:e}", format!("{value:.8e}").parse().unwrap_or(value))
        }
        _ if value >= 1e4 => grouped(value.round()),
        _ => rounded(value, 9),
    }
}

pub(super) struct Scale {
    pub span: Span,
    is_log: bool,
    /// Where the low and the high end go.
    pub pixels: (f64, f64),
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// For measured values: linear, in about `parts` parts, and ending on ticks.
    pub fn rounded(span: Span, parts: f64, pixels: (f64, f64)) -> Self {
        let span = span.opened();
        let step = span.step(parts);
        let span = Span {
            low: (span.low / step + 1e-9).floor() * step,
            high: (span.high / step - 1e-9).ceil() * step,
        };
        Self { span, is_log: false, pixels, ticks: span.multiples(step) }
    }

    /// For a horizontal axis that ends just beyond `span`, with as many ticks as have room.
    pub fn across(spacing: &Spacing, span: Span, pixels: (f64, f64)) -> Self {
        let fits_with = |ticks: &[(f64, String)], gap: f64| {
            let each = widest(ticks.iter().map(|(_, label)| label)) + gap;
            each * ticks.len() as f64 <= pixels.1 - pixels.0
        };
        let fits = |ticks: &Vec<(f64, String)>| fits_with(ticks, 14.0);
        let (span, ticks) = match spacing {
            Spacing::Categories(names) => (
                Span { low: -0.5, high: names.len() as f64 - 0.5 },
                names.iter().enumerate().map(|(at, name)| (at as f64, name.clone())).collect(),
            ),
            Spacing::Log => {
                let margin = (span.high / span.low).powf(0.04).max(1.01);
                let span = Span { low: span.low / margin, high: span.high * margin };
                let choices = [(&[1.0, 2.0, 5.0][..], 1), (&[1.0, 3.0], 1)].into_iter();
                let choices = choices.chain((1..200).map(|every| (&[1.0][..], every)));
                let mut ticks = choices.map(|(factors, every)| decades(span, factors, every));
                (span, ticks.find(fits).unwrap_or_default())
            }
            &Spacing::Clock(clock, unit) => {
                let span = span.opened();
                let mut ticks =
                    clock_steps().filter_map(|step| clock_ticks(clock, unit, span, step));
                (span, ticks.find(|ticks| fits_with(ticks, 3.0)).unwrap_or_default())
            }
            Spacing::Linear | Spacing::Whole => {
                let Span { low, high } = span.opened();
                let margin = 0.04 * (high - low);
                let low = if (0.0..3.0 * margin).contains(&low) { 0.0 } else { low - margin };
                let span = Span { low, high: high + margin };
                let least = if *spacing == Spacing::Whole { 1.0 } else { 0.0 };
                let mut ticks = [8.0, 5.0, 3.0, 2.0]
                    .into_iter()
                    .map(|n| span.multiples(span.step(n).max(least)));
                (span, ticks.find(fits).unwrap_or_default())
            }
        };
        Self { span, is_log: *spacing == Spacing::Log, pixels, ticks }
    }

    /// A value past an end stays at that end.
    pub fn at(&self, value: f64) -> f64 {
        let along = |value: f64| if self.is_log { value.ln() } else { value };
        let [low, high] = self.span.ends().map(along);
        let share = ((along(value) - low) / (high - low)).clamp(0.0, 1.0);
        self.pixels.0 + share * (self.pixels.1 - self.pixels.0)
    }
}

/// In seconds, ascending.
fn clock_steps() -> impl Iterator<Item = i64> {
    let parts = [1, 60].into_iter().flat_map(|unit| [1, 2, 5, 10, 15, 30].map(|it| it * unit));
    let hours = [1, 2, 3, 6, 12].map(|hours| hours * 3_600);
    let days = [1, 2].into_iter().chain((0..14).map(|doublings| 7 << doublings));
    parts.chain(hours).chain(days.map(|days| days * DAY))
}

/// `None` if there would be far too many.
fn clock_ticks(clock: Clock, unit: f64, span: Span, step: i64) -> Option<Vec<(f64, String)>> {
    let [low, high] = span.ends().map(|end| (clock.zero() + end * unit) / step as f64);
    let tick = |shown: i64| ((shown as f64 - clock.zero()) / unit, clock.tick(shown));
    let shown = (low.ceil() as i64..=high.floor() as i64).map(|it| it.saturating_mul(step));
    (high - low < 12.0).then(|| shown.map(tick).collect())
}

fn decades(span: Span, factors: &[f64], every: usize) -> Vec<(f64, String)> {
    let [first, last] = span.ends().map(|end| end.log10().floor() as i32);
    (first..=last)
        .step_by(every)
        .flat_map(|power| factors.iter().map(move |factor| factor * 10_f64.powi(power)))
        .filter(|value| (span.low..=span.high).contains(value))
        .map(|value| (value, label(value)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> String {
        scale.ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        let measured = |ends: [f64; 2]| labels(Scale::rounded(Span::of(ends), 6.0, (0.0, 200.0)));
        assert_eq!(measured([0.0, 0.3]), "0.00 0.05 0.10 0.15 0.20 0.25 0.30");
        assert_eq!(measured([61.0, 78.0]), "60 65 70 75 80");
        assert_eq!(measured([0.0, 0.0]), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(measured([50.0, 50.0]), "0 10 20 30 40 50");
    }

    #[test]
    fn swept_values_choose_their_spacing() {
        let swept = |values: &[f64]| {
            let span = Span::of(values.iter().copied());
            labels(Scale::across(&Spacing::suiting(values), span, (0.0, 300.0)))
        };
        assert_eq!(swept(&[1.0, 2.0, 3.0]), "1 2 3");
        assert_eq!(swept(&[5.0, 10.0, 20.0, 40.0]), "5 10 15 20 25 30 35 40");
        assert_eq!(swept(&[1.0, 10.0, 100.0, 10_000.0]), "1 10 100 1000 10,000");
    }
}
