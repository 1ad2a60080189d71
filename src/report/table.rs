//! A table of policies and their figures, fitted to a terminal.

use unicode_width::UnicodeWidthStr;

use super::grid::Grid;
use super::measure::Measure;
use crate::metrics::Estimate;
use crate::scenario::Params;

/// The first to go when the table is too wide even so.
const EXPENDABLE: [&str; 4] =
    ["byte_hit_ratio", "transcodes_mean", "origin_bytes", "startup_delay_ms"];

/// One line of a table: a policy at a point, and a figure for each measure.
pub(super) struct Row<'a> {
    pub params: &'a Params,
    pub policy: &'a str,
    pub figures: Vec<Option<Estimate>>,
}

/// Swept keys get columns if there is room, and else a heading for each point.
pub(super) fn fitted(rows: &[Row<'_>], measures: &[Measure], signed: bool) -> Grid {
    let mut shown: Vec<usize> = (0..measures.len()).collect();
    for key in EXPENDABLE {
        let [flat, headed] =
            [false, true].map(|headed| grid(rows, measures, &shown, headed, signed));
        if flat.fits() {
            return flat;
        } else if headed.fits_abridged() {
            return headed;
        }
        shown.retain(|&column| measures[column].key != key);
    }
    grid(rows, measures, &shown, true, signed)
}

fn grid(
    rows: &[Row<'_>],
    measures: &[Measure],
    shown: &[usize],
    headed: bool,
    signed: bool,
) -> Grid {
    let keys: Vec<&str> = rows
        .iter()
        .take(usize::from(!headed))
        .flat_map(|row| row.params.texts())
        .map(|(key, _)| key)
        .collect();
    let short = |key: &str| {
        let last = key.rsplit('.').next().unwrap_or(key);
        let is_clear =
            !matches!(last, "latency" | "capacity") && (last != "rate" || key == "workload.rate");
        if is_clear && keys.iter().filter(|other| other.ends_with(last)).count() == 1 {
            last.to_owned()
        } else {
            key.to_owned()
        }
    };
    let mut grid = Grid::new(keys.len() + 1);
    let labels = || {
        shown.iter().map(|&column| {
            measures[column].label.rsplit_once(' ').unwrap_or(("", measures[column].label))
        })
    };
    let blanks = || std::iter::repeat_n("", keys.len() + 1);
    if labels().any(|(first, _)| !first.is_empty()) {
        grid.row(blanks().chain(labels().map(|(first, _)| first)));
    }
    grid.row(blanks().chain(labels().map(|(_, last)| last)));
    let unit = |measure: &Measure| if signed { measure.unit_of_difference() } else { measure.unit };
    let units = shown.iter().map(|&column| format!("({})", unit(&measures[column])));
    grid.row(keys.iter().map(|key| short(key)).chain(["policy".to_owned()]).chain(units));

    let columns: Vec<Vec<String>> = shown
        .iter()
        .map(|&column| {
            cells(rows.iter().map(|row| row.figures[column]), measures[column].decimals, signed)
        })
        .collect();
    for (index, row) in rows.iter().enumerate() {
        let starts_point = index == 0 || rows[index - 1].params != row.params;
        if headed && starts_point && !row.params.0.is_empty() {
            grid.row([""]);
            grid.row([row.params.describe()]);
        }
        let values = row
            .params
            .texts()
            .take(keys.len())
            .map(|(_, value)| if starts_point { value } else { String::new() });
        grid.row(
            values
                .chain([row.policy.to_owned()])
                .chain(columns.iter().map(|cells| cells[index].clone())),
        );
    }
    grid
}

/// Padded so that the means line up as well as the margins.
fn cells(
    figures: impl Iterator<Item = Option<Estimate>>,
    decimals: usize,
    signed: bool,
) -> Vec<String> {
    let halves = |figure: Option<Estimate>| match figure {
        Some(Estimate { mean, margin }) => {
            let size = format!("{:.decimals$}", mean.abs());
            let sign = match size.contains(|digit| ('1'..='9').contains(&digit)) {
                true if mean < 0.0 => "-",
                true if signed => "+",
                _ => "",
            };
            let mean = format!("{sign}{size}");
            (mean, margin.map(|margin| format!(" ±{margin:.decimals$}")).unwrap_or_default())
        }
        None => ("-".to_owned(), String::new()),
    };
    let halves: Vec<(String, String)> = figures.map(halves).collect();
    let width = halves.iter().map(|(_, margin)| margin.width()).max().unwrap_or(0);
    halves.into_iter().map(|(mean, margin)| format!("{mean}{margin:<width$}")).collect()
}
