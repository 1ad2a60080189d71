//! Charts: plain data in, SVG, pgfplots and CSV out.
//!
//! The SVG is written directly. A page needs each panel on its own, in the reader's text colour,
//! with room made for the labels that it really has; with a plotting crate that is most of the work.

mod bars;
mod canvas;
mod curves;
mod graph;
mod heat;
mod pgfplots;
mod playout;
mod scale;
mod style;

pub(crate) use bars::{Bar, Bars, Stacks};
pub(crate) use canvas::escaped;
pub(crate) use curves::{Band, Banded, Curves, Series};
pub(crate) use graph::{Edge, Graph, Node};
pub(crate) use heat::Heat;
pub(crate) use playout::Playout;
pub(crate) use scale::{Axis, Spacing};
pub(crate) use style::Style;

use canvas::{Anchor, Canvas, LINE, fitted, width_of, wrapped};
use indexmap::IndexMap;
use scale::Span;

use super::data::Csv;
use crate::metrics::{Estimate, Figure};

/// Of a panel. It suits both a phone and one column of a paper.
const WIDTH: f64 = 360.0;

/// One kind of drawing, with its data.
pub(crate) trait Plot: pgfplots::Typeset {
    /// The values that its scale must hold.
    fn span(&self) -> Span;
    /// Draws from `top` downwards, on a scale that holds `span`, and returns where it ends.
    fn draw(&self, canvas: &mut Canvas, top: f64, span: Span) -> f64;
    /// What the legend must explain.
    fn keys(&self) -> Vec<(&str, Style)>;
    /// Its data, under a row of headings.
    fn rows(&self) -> Vec<Vec<String>>;
}

pub(crate) struct Panel {
    title: String,
    plot: Box<dyn Plot>,
}

impl Panel {
    /// The title may be empty.
    pub fn new(title: impl Into<String>, plot: impl Plot + 'static) -> Self {
        Self { title: title.into(), plot: Box::new(plot) }
    }

    fn draw(&self, span: Span, is_for_print: bool) -> (Canvas, f64) {
        let mut canvas = Canvas::new(is_for_print);
        let mut top = 4.0;
        for line in wrapped(&self.title, WIDTH - 40.0, 3) {
            canvas.heading((WIDTH / 2.0, top + LINE / 2.0), &line);
            top += LINE;
        }
        let bottom = self.plot.draw(&mut canvas, top + 8.0, span);
        (canvas, (bottom + 6.0).ceil())
    }
}

/// Panels of one kind of plot, under one legend.
pub(crate) struct Chart {
    /// Of its files. Never a user's text.
    pub name: String,
    pub title: String,
    pub panels: Vec<Panel>,
    /// Whether the panels show the same quantity, and so take the same scale.
    pub shares_scale: bool,
}

impl Chart {
    /// Panels that show the same quantity.
    pub fn new(name: &str, title: &str, panels: impl IntoIterator<Item = Panel>) -> Self {
        let panels = panels.into_iter().filter(|panel| !panel.plot.span().is_empty()).collect();
        Self { name: name.to_owned(), title: title.to_owned(), panels, shares_scale: true }
    }

    pub fn with_own_scales(self) -> Self {
        Self { shares_scale: false, ..self }
    }

    /// Each panel, with the values that its scale must hold.
    fn scaled(&self) -> impl Iterator<Item = (&Panel, Span)> {
        let all = Span::of(self.panels.iter().flat_map(|panel| panel.plot.span().ends()));
        let span = move |panel: &Panel| if self.shares_scale { all } else { panel.plot.span() };
        self.panels.iter().map(move |panel| (panel, span(panel)))
    }

    fn drawn(&self, is_for_print: bool) -> Vec<(Canvas, f64)> {
        self.scaled().map(|(panel, span)| panel.draw(span, is_for_print)).collect()
    }

    fn keys(&self) -> IndexMap<&str, Style> {
        self.panels.iter().flat_map(|panel| panel.plot.keys()).collect()
    }

    /// Each name in the legend with an `<svg>` of its sample, for a page to lay out.
    pub fn legend(&self) -> impl Iterator<Item = (&str, String)> {
        self.keys().into_iter().map(|(name, style)| {
            let mut canvas = Canvas::default();
            style.sample(&mut canvas, (13.0, 7.0));
            (name, canvas.svg(26.0, 14.0, ""))
        })
    }

    /// An `<svg>` for each panel, in the colour of the text around it.
    pub fn inline_panels(&self) -> impl Iterator<Item = String> {
        self.drawn(false).into_iter().zip(&self.panels).map(|((canvas, height), panel)| {
            canvas.svg(WIDTH, height, format!("{}. {}", self.title, panel.title).trim_end())
        })
    }

    /// The path and content of each of its files.
    pub fn files(&self) -> [(String, String); 4] {
        let name = &self.name;
        let columns = if self.panels.len() == 4 { 2 } else { self.panels.len().clamp(1, 3) };
        [
            (format!("figures/{name}.svg"), self.svg(columns, false)),
            (format!("figures/column/{name}.svg"), self.svg(1, true)),
            (format!("figures/{name}.csv"), self.csv()),
            (format!("figures/{name}.tex"), pgfplots::file(self)),
        ]
    }

    /// The whole chart, black on white.
    fn svg(&self, columns: usize, is_for_print: bool) -> String {
        let mut sheet = Canvas::new(is_for_print);
        let width = WIDTH * columns as f64;
        let mut top = self.draw_legend(&mut sheet, width);
        for row in self.drawn(is_for_print).chunks(columns) {
            for (column, (canvas, _)) in row.iter().enumerate() {
                sheet.place((WIDTH * column as f64, top), canvas);
            }
            top += row.iter().map(|(_, height)| *height).fold(0.0, f64::max);
        }
        sheet.on_paper().svg(width, top, &self.title) + "\n"
    }

    fn draw_legend(&self, sheet: &mut Canvas, width: f64) -> f64 {
        const MARGIN: f64 = 16.0;
        let mut x = width;
        let mut bottom = 4.0;
        for (name, style) in self.keys() {
            let name = fitted(name, WIDTH - 80.0);
            let needed = 30.0 + width_of(&name);
            if x + needed > width - MARGIN {
                (x, bottom) = (MARGIN, bottom + LINE + 3.0);
            }
            style.sample(sheet, (x + 13.0, bottom - LINE / 2.0));
            sheet.text((x + 30.0, bottom - LINE / 2.0), Anchor::Start, &name);
            x += needed + MARGIN;
        }
        bottom
    }

    /// Every value drawn, a row each.
    fn csv(&self) -> String {
        let mut bytes = Vec::new();
        let mut csv = Csv::new(&mut bytes);
        let written = self.panels.iter().enumerate().try_for_each(|(index, panel)| {
            let rows = panel.plot.rows().into_iter().enumerate().skip(usize::from(index > 0));
            rows.into_iter().try_for_each(|(at, row)| {
                let first = if at == 0 { "panel" } else { &panel.title };
                csv.row([first.to_owned()].into_iter().chain(row))
            })
        });
        written.and_then(|()| csv.finish()).expect("a chart's panels are of one kind");
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

fn cells<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(str::to_owned).into()
}

fn cell(value: impl Into<Option<f64>>) -> String {
    Figure::from(value.into()).to_string()
}

/// The ends of its interval. They are equal if it has none.
fn interval(Estimate { mean, margin }: Estimate) -> [f64; 2] {
    [mean - margin.unwrap_or(0.0), mean + margin.unwrap_or(0.0)]
}
