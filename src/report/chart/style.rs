//! Colours and markers.

use super::canvas::{Canvas, INK, Spot, through};

/// From Okabe and Ito's palette for colour-blind readers, with grey for their black and yellow,
/// which vanish on a dark or a white page.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c8c8c"];

/// Outlines around the origin. Eight against seven colours make 56 different pairs.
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
    /// The colour and marker of the series with this number.
    Series(usize),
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
}

impl Style {
    pub(super) fn colour(self) -> &'static str {
        match self {
            Self::Series(index) => COLOURS[index % COLOURS.len()],
            Self::Reference | Self::Rule | Self::Mark { .. } => INK,
            Self::Dot(colour) | Self::Area(colour) => colour,
        }
    }

    pub(super) fn line(self, canvas: &mut Canvas, path: &str) {
        let attributes = match self {
            Self::Reference => "stroke-width=\"1.3\" stroke-dasharray=\"5 3\"",
            Self::Mark { is_dashed: true } => "stroke-width=\"1.6\" stroke-dasharray=\"2 2\"",
            _ => "stroke-width=\"1.6\" stroke-linejoin=\"round\"",
        };
        canvas.stroke(path, self.colour(), attributes);
    }

    pub(super) fn marker(self, canvas: &mut Canvas, at: Spot) {
        match self {
            Self::Series(index) => {
                let outline = through([at]) + MARKERS[index % MARKERS.len()];
                canvas.fill(&outline, self.colour(), "class=\"marker\"");
            }
            Self::Dot(colour) => canvas.dot(at, 5.5, colour),
            _ => {}
        }
    }

    /// What stands for it in a legend.
    pub(super) fn sample(self, canvas: &mut Canvas, (x, y): Spot) {
        match self {
            Self::Area(colour) => canvas.rect((x - 2.0, y - 6.0), (12.0, 12.0), colour),
            Self::Dot(_) => return self.marker(canvas, (x + 4.0, y)),
            Self::Mark { .. } => {
                self.line(canvas, &through([(x + 6.0, y - 7.0), (x + 6.0, y + 7.0)]))
            }
            _ => self.line(canvas, &through([(x - 11.0, y), (x + 11.0, y)])),
        }
        self.marker(canvas, (x, y));
    }
}
