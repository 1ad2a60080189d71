//! Each kind of plot in pgfplots. `\field{N}` counts from the end of the rows that it gives the CSV.

use super::super::graph::{MOST_STATIONS_DRAWN, SERVER, STATION};
use super::super::scale::{Scale, Span};
use super::super::{
    Axis, Band, Banded, Bars, Curves, Graph, Heat, Playout, Plot, Spacing, Stacks, Style,
};
use super::{Source, Typeset, colour, options};
use crate::report::markup::tex;

/// A curve of more points has neither whiskers nor a marker on each.
const MOST_MARKED: usize = 24;

/// `side` is `x` or `y`.
fn label(side: char, axis: &Axis) -> String {
    format!("{side}label={{{}}}", tex(&axis.title()))
}

/// Ticks at 0, 1, … with these names.
fn named<S: AsRef<str>>(side: char, names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> =
        names.into_iter().map(|it| format!("{{{}}}", tex(it.as_ref()))).collect();
    let ticks: Vec<String> = (0..names.len()).map(|tick| tick.to_string()).collect();
    let end = names.len() as f64 - 0.5;
    format!(
        "{side}min=-0.5, {side}max={end}, {side}tick={{{}}}, {side}ticklabels={{{}}}",
        ticks.join(","),
        names.join(",")
    )
}

fn range(side: char, scale: &Scale) -> String {
    format!("{side}min={:e}, {side}max={:e}", scale.span.low, scale.span.high)
}

fn shade(source: &mut Source, style: Style, [from, to]: [f64; 2]) {
    let corner = |x, y| format!("({{axis cs:{x},0}} |- {{rel axis cs:0,{y}}})");
    let fill = colour(style.colour());
    source.line(&format!(
        r"\fill[color={fill}, opacity=0.5] {} rectangle {};",
        corner(from, 0),
        corner(to, 1)
    ));
}

impl Curves {
    /// `more` is the number of columns that follow its own.
    fn typeset_over(&self, bands: &[Band], more: usize, source: &mut Source, span: Span) {
        let spacing = match &self.x.spacing {
            Spacing::Log => "xmode=log, log ticks with fixed point".to_owned(),
            Spacing::Categories(names) => named('x', names),
            _ => "enlarge x limits=0.04".to_owned(),
        };
        let y = range('y', &self.vertical(span, (0.0, 1.0)));
        let axis = [label('x', &self.x), spacing, label('y', &self.y), y + ", ymajorgrids"];
        let x_field = more + 4 + self.y.title().matches(',').count();
        let point =
            |x: &str| format!(r"({x},\field{{{}}}) +- (0,\margin{{{}}})", more + 2, more + 1);
        source.axis(&axis, |source| {
            bands.iter().for_each(|it| shade(source, Style::Area(it.colour), [it.from, it.to]));
            let mut first = 0;
            for series in self.series.iter().filter(|series| !series.points.is_empty()) {
                let rows = first..first + series.points.len();
                first = rows.end;
                let mut look = options(series.style);
                if rows.len() > MOST_MARKED {
                    look += &format!(", mark repeat={}", rows.len().div_ceil(8));
                } else if series.points.iter().any(|(_, y)| y.is_some_and(|y| y.margin.is_some())) {
                    look += ", error bars/y dir=both, error bars/y explicit, error bars/error bar style=solid";
                }
                if self.is_stepped {
                    look += ", const plot";
                }
                let points = match self.x.spacing {
                    Spacing::Categories(_) => {
                        look += ", draw opacity=1, only marks";
                        let at = |(row, (x, _)): (usize, &(f64, _))| source.row(row, &point(&x.to_string()));
                        rows.zip(&series.points).map(at).collect()
                    }
                    _ => source.rows(rows, &point(&format!(r"\field{{{x_field}}}"))),
                };
                source.plot(&look, &points);
            }
        });
    }
}

impl Typeset for Curves {
    fn typeset(&self, source: &mut Source, span: Span) {
        self.typeset_over(&[], 0, source, span);
    }
}

impl Typeset for Banded {
    fn typeset(&self, source: &mut Source, span: Span) {
        let more = self.rows()[0].len() - self.curves.rows()[0].len();
        self.curves.typeset_over(&self.bands, more, source, span);
    }
}

fn of_bars<'a>(axis: &Axis, labels: impl Iterator<Item = &'a String>, span: Span) -> [String; 4] {
    [
        r"y=13pt, y dir=reverse, width=0.8\linewidth, xmajorgrids, ytick style={draw=none}"
            .to_owned(),
        named('y', labels),
        label('x', axis),
        range('x', &Scale::rounded(span.with(0.0), 5.0, (0.0, 1.0))),
    ]
}

impl Typeset for Bars {
    fn typeset(&self, source: &mut Source, span: Span) {
        let marks = self.marks.len();
        source.axis(&of_bars(&self.axis, self.bars.iter().map(|bar| &bar.label), span), |source| {
            for (row, bar) in self.bars.iter().enumerate().filter(|(_, bar)| bar.value.is_some()) {
                let look = format!(
                    "xbar, bar width=9pt, fill={}, error bars/x dir=both, error bars/x explicit",
                    colour(bar.style.colour())
                );
                let point =
                    format!(r"(\field{{{}}},{row}) +- (\margin{{{}}},0)", marks + 2, marks + 1);
                source.plot(&look, &source.row(row, &point));
            }
            for (index, (_, style)) in self.marks.iter().enumerate() {
                let is_line = *style == Style::Reference;
                let marked =
                    self.bars.iter().enumerate().filter(|(_, bar)| bar.marks[index].is_some());
                let point = |(row, _)| {
                    let sides = if is_line { &[-0.5, 0.5][..] } else { &[0.0] };
                    let at = |side| format!(r"(\field{{{}}},{})", marks - index, row as f64 + side);
                    source.row(row, &sides.iter().map(at).collect::<String>())
                };
                source.plot(&options(*style), &marked.map(point).collect::<String>());
            }
        });
    }
}

impl Typeset for Stacks {
    fn typeset(&self, source: &mut Source, span: Span) {
        let mut axis = of_bars(&self.axis, self.bars.iter().map(|(label, _)| label), span);
        axis[0].insert_str(0, "xbar stacked, bar width=9pt, ");
        source.axis(&axis, |source| {
            for (part, (_, fill)) in self.parts.iter().enumerate() {
                let point = |bar| {
                    source.row(bar * self.parts.len() + part, &format!(r"(\field{{1}},{bar})"))
                };
                let points: String = (0..self.bars.len()).map(point).collect();
                source.plot(&options(Style::Part(part, fill)), &points);
            }
        });
    }
}

impl Typeset for Heat {
    fn typeset(&self, source: &mut Source, span: Span) {
        let Span { low, high } = span.opened();
        let axis = [
            label('x', &Axis::new(&self.x.0, "")),
            named('x', &self.x.1) + ", x tick label style={rotate=45, anchor=north east}",
            label('y', &Axis::new(&self.y.0, "")),
            named('y', &self.y.1),
            format!(
                r"width=0.66\linewidth, colormap/viridis, point meta min={low:e}, point meta max={high:e}"
            ),
            format!(
                "colorbar, colorbar style={{width=8pt, title={{}}, {}}}",
                label('y', &self.value)
            ),
        ];
        source.axis(&axis, |source| {
            let cell = |(index, &(column, row, _)): (usize, &(usize, usize, _))| {
                let corners = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].map(|(x, y)| {
                    format!(r"({},{}) [\field{{2}}]", column as f64 + x, row as f64 + y)
                });
                source.row(index, &corners.join(" ")) + "\n  "
            };
            let cells: String = self.cells.iter().enumerate().map(cell).collect();
            source.plot(
                "patch, patch type=rectangle, shader=flat, point meta=explicit",
                cells.trim_end(),
            );
        });
    }
}

impl Typeset for Playout {
    fn typeset(&self, source: &mut Source, _: Span) {
        let rows = self.rows();
        let x = format!("xmin=0, xmax={:e}, height=0.4\\linewidth", self.sample.length_s.max(1e-3));
        let versions = format!("ylabel=version, ymin=0.5, ymax={}.5", self.versions);
        let buffer = format!(
            "ylabel={{buffer (s)}}, xlabel={{time since arrival (s)}}, {}",
            range('y', &Scale::rounded(self.span(), 4.0, (0.0, 1.0)))
        );
        for (y, field, joins) in [(versions, 2, "const plot"), (buffer, 1, "sharp plot")] {
            source.axis(&[x.clone(), y], |source| {
                for ((_, style), start, length) in self.waits() {
                    shade(source, style, [start, start + length]);
                }
                let point = format!(r"(\field{{4}},\field{{{field}}})");
                let mut first = 0;
                let mut points = String::new();
                for alike in rows[1..].chunk_by(|a, b| a[0] == b[0]) {
                    if alike[0][0] == "segment" {
                        points += &source.rows(first..first + alike.len(), &point);
                    }
                    first += alike.len();
                }
                source.plot(&format!("color={}, {joins}", colour(self.style.colour())), &points);
            });
        }
    }
}

/// Its CSV has no places, so they are written out.
impl Typeset for Graph {
    fn typeset(&self, source: &mut Source, _: Span) {
        let places = self.layout();
        let spot = |at: usize| format!("({:.3},{:.3})", places[at].0, -places[at].1);
        let radius = (30.0 / (places.len() as f64).sqrt()).clamp(1.0, 6.0);
        source.line("\n\\noindent\\begin{tikzpicture}[x=0.33\\linewidth, y=0.25\\linewidth, font=\\footnotesize]");
        if self.is_detailed() {
            source.line(r"\node[draw] (origin) at (0,1.5) {origin};");
        }
        self.gateways().for_each(|at| {
            source.line(&format!(r"\draw[densely dashed] (origin) -- {};", spot(at)))
        });
        self.peers().for_each(|(a, b)| source.line(&format!(r"\draw {} -- {};", spot(a), spot(b))));
        for (at, server) in self.servers.iter().enumerate() {
            let outwards = (-places[at].1).atan2(places[at].0).to_degrees();
            let stations = server.stations.min(MOST_STATIONS_DRAWN);
            for station in 0..stations {
                let angle = outwards + 28.0 * (station as f64 - (stations - 1) as f64 / 2.0);
                source.line(&format!(
                    r"\filldraw[color={}] {} -- ++({angle:.0}:{:.1}pt) circle ({:.1}pt);",
                    colour(STATION),
                    spot(at),
                    2.0 * radius,
                    0.35 * radius
                ));
            }
            source.line(&format!(
                r"\fill[color={}] {} circle ({radius:.1}pt);",
                colour(SERVER),
                spot(at)
            ));
            if self.is_detailed() {
                let name = tex(&server.name);
                let inwards = outwards + 180.0;
                source.line(&format!(
                    r"\path {} ++({outwards:.0}:14pt) node[anchor={inwards:.0}] {{{name}}};",
                    spot(at)
                ));
            }
        }
        source.line(r"\end{tikzpicture}");
    }
}
