//! A chart as pgfplots, which reads the numbers from the chart's CSV.

mod plots;

use std::ops::Range;

use super::canvas::INK;
use super::scale::Span;
use super::style::DASHES;
use super::{Chart, Style};
use crate::report::markup::tex;

/// As those of `style`.
const MARKERS: [&str; 8] = [
    "mark=*",
    "mark=square*",
    "mark=triangle*",
    "mark=diamond*",
    "mark=triangle*, mark options={solid, rotate=180}",
    "mark=+",
    "mark=triangle*, mark options={solid, rotate=270}",
    "mark=triangle*, mark options={solid, rotate=90}",
];

pub(crate) trait Typeset {
    /// Adds its pictures, on a scale that holds `span`.
    fn typeset(&self, panel: &mut Source, span: Span);
}

/// The text of the file, as it grows by a panel at a time.
pub(crate) struct Source {
    text: String,
    /// The row of the CSV at which the panel's data starts, from 1.
    first_row: usize,
    title: String,
}

impl Source {
    fn line(&mut self, text: &str) {
        self.text += text;
        self.text.push('\n');
    }

    /// `plots` fills an axis that has `options`. The panel's first gets its title.
    fn axis(&mut self, options: &[String], plots: impl FnOnce(&mut Self)) {
        let title = std::mem::take(&mut self.title);
        let title = Some(format!("title={{{}}}", tex(&title))).filter(|_| !title.is_empty());
        let options: Vec<&str> = title.iter().chain(options).map(String::as_str).collect();
        self.line(&format!(
            "\n\\noindent\\begin{{tikzpicture}}\\begin{{axis}}[\n  {}]",
            options.join(",\n  ")
        ));
        plots(self);
        self.line(r"\end{axis}\end{tikzpicture}");
    }

    /// A `point` for each of some of the panel's rows.
    fn rows(&self, rows: Range<usize>, point: &str) -> String {
        let [first, last] = [rows.start, rows.end - 1].map(|row| self.first_row + row);
        format!(r"\rows{{{first}}}{{{last}}}{{{point}}}")
    }

    fn row(&self, row: usize, point: &str) -> String {
        self.rows(row..row + 1, point)
    }

    /// Nothing, if there are no `rows`.
    fn plot(&mut self, options: &str, rows: &str) {
        if !rows.is_empty() {
            self.line(&format!("\\csvplot[{options}]\n  {{{rows}}}"));
        }
    }
}

/// `#rrggbb` as xcolor takes it.
fn colour(hex: &str) -> String {
    if hex == INK {
        return "black".to_owned();
    }
    let [red, green, blue] =
        [1, 3, 5].map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap_or(0));
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn options(style: Style) -> String {
    let look = match style {
        Style::Series { marker, .. } => {
            let steps = ["on", "off"].iter().cycle().zip(DASHES[marker]);
            let steps: Vec<String> =
                steps.map(|(what, it)| format!("{what} {}pt", 0.7 * f32::from(*it))).collect();
            let dashes = if steps.is_empty() {
                "solid".to_owned()
            } else {
                format!("dash pattern={}", steps.join(" "))
            };
            format!("semithick, {dashes}, mark size=1.8pt, mark options=solid, {}", MARKERS[marker])
        }
        Style::Reference => "densely dashed, mark=none".to_owned(),
        Style::Rule => "mark=none".to_owned(),
        Style::Mark { is_dashed: false } => "only marks, mark=|, mark size=6pt".to_owned(),
        Style::Mark { is_dashed: true } => "only marks, mark=triangle, mark size=3pt".to_owned(),
        Style::Dot(_) => "only marks, mark=*, mark size=3pt".to_owned(),
        Style::Area(fill) => {
            format!("area legend, draw=none, fill={}, fill opacity=0.5", colour(fill))
        }
        Style::Part(_, fill) => format!("area legend, draw=white, fill={}", colour(fill)),
    };
    format!("color={}, {look}", colour(style.colour()))
}

pub(super) fn file(chart: &Chart) -> String {
    let text = format!("% {}.\n{}", tex(&chart.title), include_str!("preamble.tex"));
    let mut source = Source { text, first_row: 2, title: String::new() };
    source.line(&format!(r"\readcsv{{{}.csv}}", chart.name));
    let keys = chart.keys();
    if !keys.is_empty() {
        let is_short = keys.keys().all(|name| name.len() <= 14);
        let legend = [
            "hide axis, scale only axis, width=1pt, height=1pt, xmin=0, xmax=1, ymin=0, ymax=1"
                .to_owned(),
            format!("legend columns={}, legend cell align=left", if is_short { 3 } else { 1 }),
            "legend style={draw=none, anchor=north west, column sep=3pt}".to_owned(),
        ];
        source.axis(&legend, |source| {
            for (name, style) in keys {
                source.line(&format!(r"\addlegendimage{{{}}}", options(style)));
                source.line(&format!(r"\addlegendentry{{{}}}", tex(name)));
            }
        });
        source.line(r"\par\nopagebreak");
    }
    for (panel, span) in chart.scaled() {
        source.title.clone_from(&panel.title);
        panel.plot.typeset(&mut source, span);
        source.first_row += panel.plot.rows().len() - 1;
    }
    source.line("\\par\\endgroup\n\\ifdefined\\mecsimalone\\def\\mecsimalone{\\end{document}}\\expandafter\\mecsimalone\\fi");
    source.text
}
