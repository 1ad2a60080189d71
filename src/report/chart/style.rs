//! Colours and markers.

use super::canvas::{Canvas, INK, Spot, through};
use crate::random::mix;

/// The first seven are from Okabe and Ito's palette for colour-blind readers, with grey for their
/// black and yellow, which vanish on a dark or a white page.
const COLOURS: [&str; 11] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c8c8c", "#8a5cd6",
    "#9a6a32", "#8fae1b", "#d1245a",
];

/// The colour and the marker of each preset. Those that are compared with each other share neither.
#[rustfmt::skip]
const PRESETS: [(&str, usize, usize); 31] = [
    ("jccp", 0, 0), ("cocache", 1, 1), ("cachepro", 2, 2), ("priced", 3, 3), ("jccp-optimal", 4, 5),
    ("lru", 6, 4), ("lce", 5, 6), ("lcd", 7, 7), ("tec11", 1, 3), ("tec12", 2, 1), ("tec2", 4, 2),
    ("tca-c", 7, 3), ("tca-i", 5, 5), ("greedy", 8, 6), ("ilp", 10, 7), ("knapsack", 4, 1),
    ("trc", 10, 3), ("rca", 8, 2), ("pbc", 9, 7), ("fifo", 1, 2), ("lfu", 2, 3), ("lru-k", 3, 6),
    ("gdsf", 4, 6), ("wgdsf", 5, 1), ("sieve", 7, 1), ("s3fifo", 8, 5), ("belady", 9, 0), ("arc", 10, 2),
    ("w-tinylfu", 5, 7), ("clock", 2, 6), ("gd-star", 9, 4),
];

/// In print they go with the markers, to tell lines apart without colour.
pub(super) const DASHES: [&[u8]; 8] =
    [&[], &[7, 3], &[2, 2], &[8, 2, 2, 2], &[4, 4], &[12, 3], &[1, 3], &[6, 2, 2, 2, 2, 2]];

/// Outlines around the origin. Eight against eleven colours make 88 different pairs.
const MARKERS: [&str; 8] = [
    "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0",
    "m-3-3h6v6h-6",
    "m0-4.6l4.2 7.4h-8.4",
    "m0-4.4l4.4 4.4-4.4 4.4-4.4-4.4",
    "m0 4.6l4.2-7.4h-8.4",
    "m-1.3-4.2h2.6v2.9h2.9v2.6h-2.9v2.9h-2.6v-2.9h-2.9v-2.6h2.9",
    "m4.6 0l-7.4 4.2v-8.4",
    "m-4.6 0l7.4 4.2v-8.4",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    /// A line with a marker.
    Series { colour: usize, marker: usize },
    /// A dashed line to measure against, such as a bound.
    Reference,
    /// A plain line.
    Rule,
    /// A line across a bar.
    Mark { is_dashed: bool },
    /// A disc in a colour, as `#rrggbb`.
    Dot(&'static str),
    /// An area in a colour, as `#rrggbb`.
    Area(&'static str),
    /// The part of a stack with this number, which is hatched in print.
    Part(usize, &'static str),
}

impl Style {
    pub fn nth(index: usize) -> Self {
        Self::Series { colour: index % COLOURS.len(), marker: index % MARKERS.len() }
    }

    /// Each goes by its name, and so is the same in every report. Only a name that is no preset's
    /// makes way, where it would look like another of `names`.
    pub fn of_names(names: &[&str]) -> Vec<Self> {
        let preset = |name: &str| {
            PRESETS.iter().find(|it| it.0 == name).map(|&(_, colour, marker)| (colour, marker))
        };
        let mut taken: Vec<(usize, usize)> = names.iter().filter_map(|name| preset(name)).collect();
        let mut style = |name: &str| {
            let (colour, marker) = preset(name).unwrap_or_else(|| {
                let hash = name.bytes().fold(0, |hash, byte| mix(hash ^ u64::from(byte))) as u32;
                let pairs = (hash as usize % 88..).take(88);
                let pairs = pairs.map(|it| (it % COLOURS.len(), it % MARKERS.len()));
                let likeness = |&(colour, marker): &(usize, usize)| {
                    let has_colour = taken.iter().any(|it| it.0 == colour);
                    (taken.contains(&(colour, marker)), has_colour)
                };
                let (colour, own) = pairs.min_by_key(likeness).unwrap_or_default();
                let mut markers = (own..).take(MARKERS.len()).map(|it| it % MARKERS.len());
                let marker = markers.find(|&marker| taken.iter().all(|it| it.1 != marker));
                taken.push((colour, marker.unwrap_or(own)));
                (colour, marker.unwrap_or(own))
            });
            Self::Series { colour, marker }
        };
        names.iter().map(|name| style(name)).collect()
    }

    pub(super) fn colour(self) -> &'static str {
        match self {
            Self::Series { colour, .. } => COLOURS[colour],
            Self::Reference | Self::Rule | Self::Mark { .. } => INK,
            Self::Dot(colour) | Self::Area(colour) | Self::Part(_, colour) => colour,
        }
    }

    pub(super) fn line(self, canvas: &mut Canvas, path: &str) {
        self.line_under(0, canvas, path);
    }

    /// Wide enough to show from under so many `others` that take the same course.
    pub(super) fn line_under(self, others: usize, canvas: &mut Canvas, path: &str) {
        let (width, dashes): (f64, &[u8]) = match self {
            Self::Reference => (1.3, &[5, 3]),
            Self::Mark { is_dashed: true } => (1.6, &[2, 2]),
            Self::Series { marker, .. } if canvas.is_for_print => (1.6, DASHES[marker]),
            _ => (1.6, &[]),
        };
        let width = width + 2.0 * others as f64;
        let mut attributes = format!("stroke-width=\"{width:.1}\" stroke-linejoin=\"round\"");
        if !dashes.is_empty() {
            let lengths: Vec<String> = dashes.iter().map(u8::to_string).collect();
            attributes += &format!(" stroke-dasharray=\"{}\"", lengths.join(" "));
        }
        canvas.stroke(path, self.colour(), &attributes);
    }

    pub(super) fn marker(self, canvas: &mut Canvas, at: Spot) {
        self.marker_under(0, canvas, at);
    }

    pub(super) fn marker_under(self, others: usize, canvas: &mut Canvas, at: Spot) {
        match self {
            Self::Series { marker, .. } => {
                let mut attributes = "class=\"marker\"".to_owned();
                if others > 0 {
                    attributes +=
                        &format!(" stroke=\"{}\" stroke-width=\"{}\"", self.colour(), 2 * others);
                }
                canvas.fill(&(through([at]) + MARKERS[marker]), self.colour(), &attributes);
            }
            Self::Dot(colour) => canvas.dot(at, 5.5, colour),
            _ => {}
        }
    }

    /// What stands for it in a legend.
    pub(super) fn sample(self, canvas: &mut Canvas, (x, y): Spot) {
        match self {
            Self::Area(colour) => canvas.rect((x - 2.0, y - 6.0), (12.0, 12.0), colour),
            Self::Part(index, colour) => {
                canvas.part((x - 2.0, y - 6.0), (12.0, 12.0), index, colour)
            }
            Self::Dot(_) => return self.marker(canvas, (x + 4.0, y)),
            Self::Mark { is_dashed: true } => limit(canvas, (x + 6.0, y), 7.0),
            Self::Mark { .. } => {
                self.line(canvas, &through([(x + 6.0, y - 7.0), (x + 6.0, y + 7.0)]))
            }
            _ => self.line(canvas, &through([(x - 11.0, y), (x + 11.0, y)])),
        }
        self.marker(canvas, (x, y));
    }
}

/// A dashed line across a bar with a wedge at its top, which shows even where another line is on it.
pub(super) fn limit(canvas: &mut Canvas, (x, y): Spot, reach: f64) {
    Style::Mark { is_dashed: true }.line(canvas, &through([(x, y - reach), (x, y + reach)]));
    canvas.fill(&(through([(x, y - reach + 5.0)]) + "l-4-5h8"), INK, "");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_policy_looks_the_same_in_any_company_and_unlike_the_others() {
        let few = Style::of_names(&["mine", "lru"]);
        let many = Style::of_names(&["lru", "jccp", "cachepro"]);
        assert_eq!(few[1], many[0]);
        assert_eq!(few[0].colour(), Style::of_names(&["mine"])[0].colour());

        let own: Vec<String> = (0..24).map(|number| format!("policy {number}")).collect();
        let presets = PRESETS.iter().map(|preset| preset.0);
        let styles = Style::of_names(&Vec::from_iter(own.iter().map(|it| &**it).chain(presets)));
        assert!(styles.iter().enumerate().all(|(at, style)| !styles[..at].contains(style)));
    }
}
