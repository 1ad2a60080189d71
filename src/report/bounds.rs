//! The bound: on its own as a table and as CSV, and beside the policies that it is a bound on.

use std::io::{self, Write};

use super::data::{Csv, write_points};
use super::grid::wrapped;
use super::measure::Measure;
use super::numbers::Numbers;
use super::sheet::Sheet;
use super::table::{Row, fitted};
use crate::experiment::{Best, Bound, Group, Results, Run};
use crate::metrics::{Estimate, Figure};

/// Stands where a policy's name would.
pub(super) const LABEL: &str = "the bound";
pub(super) const MEANING: &str = "Where its assumptions hold, no policy passes the bound in the \
                                  long run. Cold caches stay short of it, and each figure is the \
                                  best on its own.";

/// Why results pass their bound, as sentences to stand below the table that shows it.
pub(super) fn reasons(results: &Results) -> impl Iterator<Item = String> {
    results.passed_bounds().into_iter().map(|reason| format!("In at least one run, {reason}."))
}

pub(crate) fn write_table(out: &mut dyn Write, name: &str, bounds: &[Bound]) -> io::Result<()> {
    let (title, rows, measures) = table(name, bounds);
    write!(out, "{}\n\n{}", wrapped(&title), fitted(&rows, &measures, false))
}

pub(crate) fn sheet(name: &str, bounds: &[Bound]) -> Sheet {
    let (title, rows, measures) = table(name, bounds);
    Sheet::of(title, &rows, &measures, false)
}

fn table<'a>(name: &str, bounds: &'a [Bound]) -> (String, Vec<Row<'a>>, Vec<Measure>) {
    let largest = |of: fn(&Best) -> Option<f64>| {
        bounds.iter().filter_map(|bound| of(&bound.mean)).reduce(f64::max)
    };
    let delay = largest(|best| Some(best.delivery_delay_s)).unwrap_or(0.0);
    let mut measures = vec![
        Measure::percent("hit_ratio", "hit ratio"),
        Measure::seconds("delivery_delay_s", "delivery delay", delay),
    ];
    measures.extend(largest(|best| best.backhaul_cost).map(Measure::backhaul));
    let rows: Vec<Row<'_>> = bounds.iter().map(|bound| row(bound, &measures)).collect();
    let method = match bounds.iter().any(|bound| bound.replications.len() > 1) {
        true => " Means of the replications ± their 95% confidence intervals.",
        false => "",
    };
    (format!("{name}: {MEANING}{method}"), rows, measures)
}

pub(crate) fn write_json(out: &mut dyn Write, bounds: &[Bound]) -> io::Result<()> {
    write_points(out, "bounds", bounds, |bound| &bound.params)
}

pub(crate) fn write_csv(out: &mut dyn Write, bounds: &[Bound]) -> io::Result<()> {
    let numbers = Numbers::of(bounds.iter().map(|bound| &bound.params));
    let mut csv = Csv::new(out);
    for (index, bound) in bounds.iter().enumerate() {
        let figures = ["delivery_delay_s", "hit_ratio", "backhaul_cost"]
            .into_iter()
            .filter_map(|key| Some((key, Figure::Real(figure(&bound.mean, key)?).to_string())));
        let (keys, values): (Vec<_>, Vec<_>) = bound.params().chain(figures).unzip();
        if index == 0 {
            csv.row(keys.into_iter().chain(numbers.names()))?;
        }
        csv.row(values.into_iter().chain(numbers.cells(&bound.params)))?;
    }
    csv.finish()
}

fn figure(best: &Best, key: &str) -> Option<f64> {
    match key {
        "hit_ratio" | "requested_hit_ratio" => Some(best.hit_ratio),
        "delivery_delay_s" => Some(best.delivery_delay_s),
        "backhaul_cost" => best.backhaul_cost,
        _ => None,
    }
}

/// In the unit of `measure`, if that has a bound.
fn value(best: &Best, measure: &Measure) -> Option<f64> {
    let own = match measure.is_whole_delay {
        true => best.delivery_delay_s * 1e3,
        false => figure(best, measure.key)?,
    };
    Some(own * measure.scale)
}

pub(super) fn estimate(bound: &Bound, measure: &Measure) -> Option<Estimate> {
    Estimate::of(bound.replications.iter().filter_map(|best| value(best, measure)))
}

fn row<'a>(bound: &'a Bound, measures: &[Measure]) -> Row<'a> {
    let figures = measures.iter().map(|measure| estimate(bound, measure)).collect();
    Row { params: &bound.params, policy: LABEL, figures }
}

/// The policies of each point, with its bound if it has one.
fn points(results: &Results) -> Vec<(Vec<Group<'_>>, Option<&Bound>)> {
    let groups: Vec<Group<'_>> = results.groups().collect();
    let points = groups.chunk_by(|a, b| a.params() == b.params());
    points.map(|point| (point.to_vec(), results.bound_at(point[0].params()))).collect()
}

/// A row for each policy at each point, and one for the point's bound below them.
pub(super) fn beside_policies<'a>(results: &'a Results, measures: &[Measure]) -> Vec<Row<'a>> {
    let of_policy = |group: Group<'a>| Row {
        params: group.params(),
        policy: group.policy(),
        figures: measures.iter().map(|measure| measure.estimate(group)).collect(),
    };
    let of_point = |(groups, bound): (Vec<Group<'a>>, Option<&'a Bound>)| {
        let bounded = bound.map(|bound| row(bound, measures));
        groups
            .into_iter()
            .map(of_policy)
            .chain(bounded.filter(|row| row.figures.iter().any(Option::is_some)))
    };
    points(results).into_iter().flat_map(of_point).collect()
}

/// Each policy less the bound of the same replication, in those of `measures` that have a bound.
pub(super) fn distances<'a>(
    results: &'a Results,
    measures: &[Measure],
) -> (Vec<Row<'a>>, Vec<Measure>) {
    let is_bounded = |measure: &Measure| value(&Best::default(), measure).is_some();
    let measures: Vec<Measure> = measures.iter().copied().filter(is_bounded).collect();
    let mut rows = Vec::new();
    for (groups, bound) in points(results) {
        let Some(bound) = bound else { continue };
        let distance = |run: &Run, measure: &Measure| {
            let best = bound.replications.get((run.replication() as usize).checked_sub(1)?)?;
            Some(measure.of(run)? - value(best, measure)?)
        };
        rows.extend(groups.into_iter().map(|group| {
            let mean =
                |measure| Estimate::of(group.0.iter().filter_map(|run| distance(run, measure)));
            Row {
                params: group.params(),
                policy: group.policy(),
                figures: measures.iter().map(mean).collect(),
            }
        }));
    }
    (rows, measures)
}
