//! Plans and their expected figures, as a table and as CSV.

use std::io::{self, Write};

use super::data::{Csv, text_of, write_points};
use super::grid::wrapped;
use super::measure::Measure;
use super::numbers::Numbers;
use super::sheet::Sheet;
use super::table::{Row, fitted};
use crate::error::Result;
use crate::experiment::{Experiment, Planned};
use crate::metrics::{Estimate, Figure};

/// Each key with its heading in the table, its unit there, and its value.
fn figures(plan: &Planned) -> [(&'static str, &'static str, &'static str, f64); 8] {
    let expected = &plan.expected;
    let by = &plan.expected.delay_saved_by;
    [
        ("hit_ratio", "hit ratio", "%", expected.hit_ratio),
        ("requested_hit_ratio", "without offers", "%", expected.requested_hit_ratio),
        ("delivery_delay_s", "delivery delay", "s", expected.delivery_delay_s),
        ("delay_saved_s", "delay saved", "s", expected.delay_saved_s),
        ("delay_saved_direct_s", "saved by hits", "s", by.direct),
        ("delay_saved_transcoded_s", "saved by transcodes", "s", by.transcoded),
        ("delay_saved_recommended_s", "saved by offers", "s", by.recommended),
        ("delay_saved_both_s", "saved by both", "s", by.both),
    ]
}

pub(crate) fn write_table(out: &mut dyn Write, name: &str, plans: &[Planned]) -> io::Result<()> {
    let (title, rows, measures) = table(name, plans);
    let title = wrapped(&(title + " --format json lists the copies."));
    write!(out, "{title}\n\n{}", fitted(&rows, &measures, false))
}

pub(crate) fn sheet(name: &str, plans: &[Planned]) -> Sheet {
    let (title, rows, measures) = table(name, plans);
    Sheet::of(title, &rows, &measures, false)
}

fn table<'a>(name: &str, plans: &'a [Planned]) -> (String, Vec<Row<'a>>, Vec<Measure>) {
    let offers =
        plans.iter().any(|plan| plan.expected.hit_ratio > plan.expected.requested_hit_ratio);
    let longest = plans
        .iter()
        .map(|plan| plan.expected.delivery_delay_s.max(plan.expected.delay_saved_s))
        .fold(0.0, f64::max);
    let shown = |plan| {
        figures(plan).into_iter().filter(|(key, ..)| {
            offers
                || !matches!(
                    *key,
                    "requested_hit_ratio" | "delay_saved_recommended_s" | "delay_saved_both_s"
                )
        })
    };
    let measure = |(key, label, unit, _)| match (key, unit) {
        ("hit_ratio", _) if offers => Measure::percent(key, "hits with offers"),
        (_, "%") => Measure::percent(key, label),
        _ => Measure::seconds(key, label, longest),
    };
    let measures: Vec<Measure> = plans.iter().take(1).flat_map(shown).map(measure).collect();
    let scaled = |plan| {
        shown(plan)
            .zip(&measures)
            .map(|((.., value), measure)| Estimate::of([value * measure.scale]))
            .collect()
    };
    let rows: Vec<Row<'_>> = plans
        .iter()
        .map(|plan| Row { params: &plan.params, policy: &plan.policy, figures: scaled(plan) })
        .collect();
    let budgets = match plans.iter().any(|plan| plan.is_within_budgets) {
        true => " An `ilp` plan keeps the mean load within each transcoder's budget.",
        false => "",
    };
    let segments = match plans.iter().any(|plan| plan.segment_s.is_some()) {
        true => " A request is for one segment, and a viewer's own bandwidth is left out.",
        false => "",
    };
    let title = format!(
        "{name}: what each plan gives on average with unlimited transcoders and \
         links.{segments}{budgets}"
    );
    (title, rows, measures)
}

pub(crate) fn write_json(out: &mut dyn Write, plans: &[Planned]) -> io::Result<()> {
    write_points(out, "plans", plans, |plan| &plan.params)
}

impl Experiment {
    /// What `mecsim plan --format json` prints.
    pub fn plans_json(&self) -> Result<String> {
        let plans = self.plans()?;
        text_of(|out| write_json(out, &plans))
    }
}

pub(crate) fn write_csv(out: &mut dyn Write, plans: &[Planned]) -> io::Result<()> {
    let numbers = Numbers::of(plans.iter().map(|plan| &plan.params));
    let mut csv = Csv::new(out);
    for (index, plan) in plans.iter().enumerate() {
        if index == 0 {
            csv.row(
                ["policy"]
                    .into_iter()
                    .chain(plan.params().map(|(key, _)| key))
                    .chain(figures(plan).map(|(key, ..)| key))
                    .chain(["copies", "stored_bytes"])
                    .chain(numbers.names()),
            )?;
        }
        let values = figures(plan).map(|(.., value)| Figure::Real(value).to_string());
        let sizes = [plan.placement.len().to_string(), plan.stored_bytes.to_string()];
        csv.row(
            [plan.policy.clone()]
                .into_iter()
                .chain(plan.params().map(|(_, value)| value))
                .chain(values)
                .chain(sizes)
                .chain(numbers.cells(&plan.params)),
        )?;
    }
    csv.finish()
}
