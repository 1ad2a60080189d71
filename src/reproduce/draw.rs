//! Curves as the plots of `report::chart`.

use super::curve::Curve;
use crate::report::chart::{Axis, Chart, Curves, Heat, Panel, Series, Stacks, Style};

/// From Paul Tol's colour-blind-safe schemes, and none a policy's.
const PART_COLOURS: [&str; 4] = ["#4b40a8", "#88ccee", "#117733", "#ddcc77"];

/// Figure `number` of `paper`, which names its files.
pub(super) fn figure(
    paper: &str,
    number: &str,
    title: &str,
    panels: impl IntoIterator<Item = Panel>,
) -> Chart {
    Chart::new(&format!("{paper}-fig{number}"), &format!("Fig. {number}: {title}"), panels)
        .with_own_scales()
}

pub(super) fn lines(title: &str, x: &Axis, y: Axis, curves: &[Curve]) -> Panel {
    let names: Vec<&str> = curves.iter().map(|curve| &*curve.name).collect();
    let series = curves.iter().zip(Style::of_names(&names)).map(|(curve, style)| Series {
        name: curve.name.clone(),
        style,
        points: curve.points.iter().map(|(x, sample)| (*x, sample.estimate())).collect(),
    });
    Panel::new(title, Curves { x: x.clone(), y, series: series.collect(), is_stepped: false })
}

/// A row for each curve. `x` and `y` are the titles of the axes.
pub(super) fn map(x: &str, y: &str, value: Axis, rows: &[Curve]) -> Panel {
    let columns = rows.iter().take(1).flat_map(|row| &row.points).map(|(x, _)| x.to_string());
    let cells = rows.iter().enumerate().flat_map(|(row, curve)| {
        let points = curve.points.iter().enumerate();
        points.filter_map(move |(column, (_, sample))| Some((column, row, sample.estimate()?)))
    });
    let heat = Heat {
        x: (x.to_owned(), columns.collect()),
        y: (y.to_owned(), rows.iter().map(|row| row.name.clone()).collect()),
        value,
        decimals: 1,
        cells: cells.collect(),
    };
    Panel::new("", heat)
}

/// A bar for each storage in GB, with a part for each curve.
pub(super) fn stacks(axis: Axis, parts: &[Curve]) -> Panel {
    let bars = parts.iter().take(1).flat_map(|part| &part.points).map(|&(storage, _)| {
        (format!("{storage} GB"), parts.iter().map(|part| part.at(storage).mean()).collect())
    });
    let names = parts.iter().map(|part| part.name.clone());
    Panel::new("", Stacks { axis, parts: names.zip(PART_COLOURS).collect(), bars: bars.collect() })
}
