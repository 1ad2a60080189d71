//! Curves of the hit ratio against storage: as tables, JSON, CSV and a page.

use std::io::{self, Write};

use super::chart::{Axis, Chart, Curves, Panel, Series, Spacing, Style};
use super::data::{Csv, text_of, write_points};
use super::grid::{Grid, wrapped};
use super::numbers::Numbers;
use super::page::MOST_PANELS;
use super::page::shell::Page;
use super::sheet::Sheet;
use crate::error::Result;
use crate::experiment::{Curve, CurvePoint, Experiment};
use crate::metrics::{Estimate, Figure};
use crate::model::Bytes;
use crate::text::{counted, grouped};

const UNITS: [(&str, f64); 5] = [("B", 1.0), ("kB", 1e3), ("MB", 1e6), ("GB", 1e9), ("TB", 1e12)];
const RATIOS: [&str; 2] = ["hit ratio", "byte hit ratio"];

/// The hit ratio and the byte hit ratio, in per cent.
fn ratios(point: &CurvePoint) -> [Estimate; 2] {
    [(point.hit_ratio, point.hit_ratio_ci95), (point.byte_hit_ratio, point.byte_hit_ratio_ci95)]
        .map(|(mean, margin)| Estimate { mean: 100.0 * mean, margin: margin.map(|it| 100.0 * it) })
}

/// 1, 2 or 5 times a power of ten.
fn is_round(bytes: u64) -> bool {
    matches!(bytes.to_string().trim_end_matches('0'), "1" | "2" | "5")
}

/// Only some sizes, so that it fits a screen.
fn sheet(name: &str, curve: &Curve) -> Sheet {
    let last = curve.points.last().map_or(0, |point| point.storage_bytes);
    let row = |point: &CurvePoint| {
        let size = point.storage_bytes;
        let notes = [(size == curve.knee_bytes, "knee"), (point.is_named, "scenario")];
        let notes: Vec<&str> = notes.iter().filter(|note| note.0).map(|note| note.1).collect();
        let least = if point.exact { "" } else { "≥ " };
        let [hits, bytes] = ratios(point).map(|ratio| format!("{least}{ratio:.1}"));
        (is_round(size) || size == last || !notes.is_empty())
            .then(|| vec![notes.join(", "), Bytes(size).to_string(), hits, bytes])
    };
    let place = if curve.params.0.is_empty() { "" } else { ", " };
    let mut caption = format!(
        "{name}{place}{}: one lru cache, over {}. {} holds all that is asked for.",
        curve.params.describe(),
        counted(curve.requests.round(), "counted request"),
        Bytes(curve.working_set_bytes)
    );
    caption += &match curve.knee_bytes {
        0 => " No counted request is a repeat, so no storage helps.".to_owned(),
        knee => format!(
            " Past the knee, at {}, more storage gains less than it does on average.",
            Bytes(knee)
        ),
    };
    if curve.points.iter().any(|point| point.hit_ratio_ci95.is_some()) {
        caption += " Means of the replications ± their 95% confidence intervals.";
    }
    if curve.points.iter().any(|point| !point.exact) {
        caption += " At ≥, an object is larger than the cache, and a run can hit more.";
    }
    let headings = ["", "storage", "hit ratio (%)", "byte hit ratio (%)"].map(str::to_owned).into();
    Sheet::plain(caption, 1, [headings].into_iter().chain(curve.points.iter().filter_map(row)))
}

pub(crate) fn sheets(name: &str, curves: &[Curve]) -> Vec<Sheet> {
    curves.iter().map(|curve| sheet(name, curve)).collect()
}

pub(crate) fn write_table(out: &mut dyn Write, name: &str, curves: &[Curve]) -> io::Result<()> {
    for (index, sheet) in sheets(name, curves).iter().enumerate() {
        let mut grid = Grid::new(sheet.labels);
        grid.row(&sheet.headings);
        sheet.rows.iter().for_each(|row| grid.row(row.iter().map(|(cell, _)| cell)));
        write!(out, "{}{}\n\n{grid}", if index > 0 { "\n" } else { "" }, wrapped(&sheet.caption))?;
    }
    Ok(())
}

pub(crate) fn write_json(out: &mut dyn Write, curves: &[Curve]) -> io::Result<()> {
    write_points(out, "curves", curves, |curve| &curve.params)
}

impl Experiment {
    /// What `mecsim curve --format json` prints.
    pub fn curves_json(&self) -> Result<String> {
        let curves = self.curves()?;
        text_of(|out| write_json(out, &curves))
    }
}

pub(crate) fn write_csv(out: &mut dyn Write, curves: &[Curve]) -> io::Result<()> {
    let numbers = Numbers::of(curves.iter().map(|curve| &curve.params));
    let swept = curves.iter().take(1).flat_map(Curve::params).map(|(key, _)| key);
    let figures = ["hit_ratio", "byte_hit_ratio", "hit_ratio_ci95", "byte_hit_ratio_ci95"];
    let own = ["storage_bytes"].into_iter().chain(figures).chain(["exact", "knee"]);
    let mut csv = Csv::new(out);
    csv.row(swept.chain(own).chain(numbers.names()))?;
    for curve in curves {
        for point in &curve.points {
            let means = [point.hit_ratio, point.byte_hit_ratio].map(Some);
            let figures =
                means.into_iter().chain([point.hit_ratio_ci95, point.byte_hit_ratio_ci95]);
            let flags = [point.exact, point.storage_bytes == curve.knee_bytes];
            csv.row(
                (curve.params().map(|(_, value)| value))
                    .chain([point.storage_bytes.to_string()])
                    .chain(figures.map(|figure| Figure::from(figure).to_string()))
                    .chain(flags.map(|flag| u8::from(flag).to_string()))
                    .chain(numbers.cells(&curve.params)),
            )?;
        }
    }
    csv.finish()
}

/// The path and content of `report.html` and of each file in `figures/`.
pub(crate) fn page(name: &str, curves: &[Curve], command: &str) -> Vec<(String, String)> {
    let mut page = Page::new(name);
    Curve::all_caveats(curves).iter().for_each(|caveat| page.warning(caveat));
    let shown = &curves[..curves.len().min(MOST_PANELS)];
    let knee = shown.iter().map(|curve| curve.knee_bytes as f64).fold(0.0, f64::max);
    let unit = UNITS.into_iter().rfind(|(_, size)| knee >= *size).unwrap_or(UNITS[0]);
    let panels = shown.iter().map(|curve| Panel::new(curve.params.describe(), plot(curve, unit)));
    let caption = match curves.len() - shown.len() {
        0 => String::new(),
        more => format!("curve.csv has {} more.", grouped(more)),
    };
    page.figure(
        &Chart::new("curve", "Hit ratio of one lru cache against storage", panels),
        &caption,
    );
    sheets(name, shown).iter().for_each(|sheet| page.open_table(sheet));
    page.section("How this was made");
    page.code(command);
    page.finish()
}

fn plot(curve: &Curve, (unit, size): (&str, f64)) -> Curves {
    let at = |point: &CurvePoint, ratio: usize| {
        (point.storage_bytes as f64 / size, Some(ratios(point)[ratio]))
    };
    let line = |(ratio, name): (usize, &str)| Series {
        name: name.to_owned(),
        style: Style::nth(ratio),
        points: curve.points.iter().map(|point| at(point, ratio)).collect(),
    };
    let knee = curve.points.iter().filter(|point| point.storage_bytes == curve.knee_bytes);
    let upright = knee
        .map(|point| at(point, 0))
        .flat_map(|(x, y)| [(x, Some(Estimate { mean: 0.0, margin: None })), (x, y)]);
    let knee =
        Series { name: "knee".to_owned(), style: Style::Reference, points: upright.collect() };
    Curves {
        x: Axis { spacing: Spacing::Log, ..Axis::new("storage", unit) },
        y: Axis::new("hits", "%"),
        series: RATIOS.into_iter().enumerate().map(line).chain([knee]).collect(),
        is_stepped: false,
    }
}
