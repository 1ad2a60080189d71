//! A heat map: a cell for each pair of values.

use super::canvas::{Anchor, Canvas, LINE, fitted, widest};
use super::scale::{Axis, Scale, Spacing, Span};
use super::{Plot, Style, WIDTH, cell, cells};
use crate::metrics::Estimate;

const HEIGHT: f64 = 170.0;
/// Five stops of the viridis colour map, whose lightness rises evenly.
const RAMP: [[f64; 3]; 5] = [
    [68.0, 1.0, 84.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];

pub(crate) struct Heat {
    /// The title of each axis, with the names of its columns or rows.
    pub x: (String, Vec<String>),
    pub y: (String, Vec<String>),
    pub value: Axis,
    pub decimals: usize,
    /// Column, row from the bottom, and value.
    pub cells: Vec<(usize, usize, Estimate)>,
}

fn shade(share: f64) -> String {
    let along = share * (RAMP.len() - 1) as f64;
    let stop = (along as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let from = RAMP[stop][channel];
        let to = RAMP[stop + 1][channel];
        (from + (to - from) * (along - stop as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl Plot for Heat {
    fn span(&self) -> Span {
        Span::of(self.cells.iter().map(|(.., value)| value.mean))
    }

    fn draw(&self, canvas: &mut Canvas, top: f64, span: Span) -> f64 {
        const SHADES: u8 = 48;
        let left = widest(&self.y.1).min(80.0) + 30.0;
        let right = WIDTH - 16.0;
        let bottom = top + HEIGHT;
        let width = (right - left) / self.x.1.len() as f64;
        let height = HEIGHT / self.y.1.len() as f64;
        let key = Scale::rounded(span, 5.0, (left, right));
        let number = |value: f64| format!("{value:.*}", self.decimals);
        let has_room = height >= LINE && width >= widest(span.ends().map(number)) + 4.0;
        for &(column, row, value) in &self.cells {
            let x = left + width * column as f64;
            let y = bottom - height * (row + 1) as f64;
            let colour = shade((key.at(value.mean) - left) / (right - left));
            // Neighbours overlap a little, or the page would show through the seams.
            canvas.rect((x, y), (width + 0.4, height + 0.4), &colour);
            if has_room {
                canvas.text_on(&colour, (x + width / 2.0, y + height / 2.0), &number(value.mean));
            }
        }
        for (row, name) in self.y.1.iter().enumerate().step_by((LINE / height).ceil() as usize) {
            let y = bottom - height * (row as f64 + 0.5);
            canvas.text((left - 6.0, y), Anchor::End, &fitted(name, 80.0));
        }
        Axis::new(&self.y.0, "").draw_title_beside(canvas, top, bottom);
        let x = Axis { spacing: Spacing::Categories(self.x.1.clone()), ..Axis::new(&self.x.0, "") };
        let end = x.draw_below(canvas, &Scale::across(&x.spacing, span, (left, right)), bottom);
        let step = (right - left) / f64::from(SHADES);
        for at in (0..SHADES).map(f64::from) {
            let colour = shade((at + 0.5) / f64::from(SHADES));
            canvas.rect((left + step * at, end + 10.0), (step + 0.6, 8.0), &colour);
        }
        self.value.draw_below(canvas, &key, end + 18.0)
    }

    fn keys(&self) -> Vec<(&str, Style)> {
        Vec::new()
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let row = |&(column, row, value): &(usize, usize, Estimate)| {
            cells([&self.x.1[column], &self.y.1[row], &cell(value.mean), &cell(value.margin)])
        };
        let headings = cells([&self.x.0, &self.y.0, &self.value.title(), "ci95"]);
        [headings].into_iter().chain(self.cells.iter().map(row)).collect()
    }
}
