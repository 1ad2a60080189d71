//! The report of a search: its answer, the cost by part, and the frontier against each requirement.

use super::shell::Page;
use super::swept::MOST_POLICIES;
use crate::experiment::{About, Answer, Requirement, Verdict};
use crate::metrics::{COST_KEYS, Estimate};
use crate::report::chart::{Axis, Chart, Curves, Panel, Series, Stacks, Style};
use crate::report::sizing::PARTS;

const PART_COLOURS: [&str; 4] = ["#8c8c8c", "#0072b2", "#e69f00", "#009e73"];
const ANSWER: Style = Style::Dot("#d40000");

/// The path and content of `report.html` and of each file in `figures/`.
pub(crate) fn draw(answer: &Answer, about: &About) -> Vec<(String, String)> {
    let mut page = Page::new(&answer.name);
    page.paragraph(&about.description);
    page.section("The answer");
    answer.sentences().iter().for_each(|sentence| page.paragraph(sentence));
    answer.warnings.iter().for_each(|warning| page.warning(warning));
    page.open_table(&answer.sheet());
    page.code(&answer.command());

    let currency = answer.nearest().and_then(|it| it.whole.currency.as_deref()).unwrap_or_default();
    let cost = || Axis::new("cost a month", currency);
    page.section("Cost");
    let parts = |verdict: &Verdict| {
        COST_KEYS[1..].iter().map(|key| verdict.whole.metrics.get(key).unwrap_or(0.0)).collect()
    };
    let stacks = Stacks {
        axis: cost(),
        parts: PARTS.into_iter().map(str::to_owned).zip(PART_COLOURS).collect(),
        bars: answer.compared().map(|(heading, it)| (heading.to_owned(), parts(it))).collect(),
    };
    page.figure(&Chart::new("cost", "Cost by part", [Panel::new("", stacks)]), "");
    let panels =
        answer.requirements.iter().map(|it| Panel::new(&it.text, frontier(answer, it, cost())));
    page.figure(
        &Chart::new("frontier", "The frontier of cost against each requirement", panels).with_own_scales(),
        "Of the points that were tried, those that no cheaper one of the same policy matches in that \
         requirement alone, with nothing failed.",
    );
    page.provenance(about);
    page.finish()
}

fn frontier(answer: &Answer, requirement: &Requirement, x: Axis) -> Curves {
    let at = |cost: f64, value: f64| (cost, Estimate::of([value / requirement.scale]));
    let spot =
        |verdict: &Verdict| Some(at(verdict.cost, verdict.whole.reading(requirement)?.worst));
    let mut by_cost: Vec<&Verdict> = answer.tried.iter().filter(|it| it.cost.is_finite()).collect();
    let margin = |verdict: &Verdict| requirement.margin(verdict.whole.reading(requirement));
    by_cost.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(margin(b).total_cmp(&margin(a))));
    let policies: std::collections::BTreeSet<(usize, &str)> =
        by_cost.iter().map(|it| (it.whole.candidate.policy, &*it.whole.policy)).collect();
    let of_policy = |(name, style): (&str, Style)| {
        let mut best = f64::NEG_INFINITY;
        let improves = |it: &&&Verdict| {
            let is_better = it.whole.policy == name && margin(it) > best;
            best = if is_better { margin(it) } else { best };
            is_better
        };
        let points = by_cost.iter().filter(improves).filter_map(|it| spot(it)).collect();
        Series { name: name.to_owned(), style, points }
    };
    let names: Vec<&str> = policies.into_iter().take(MOST_POLICIES).map(|(_, name)| name).collect();
    let styled = names.iter().copied().zip(Style::of_names(&names));
    let mut series: Vec<Series> = styled.map(of_policy).collect();
    let ends = by_cost.first().into_iter().chain(by_cost.last());
    let limit = ends.map(|it| at(it.cost, requirement.limit)).collect();
    series.push(Series { name: "required".to_owned(), style: Style::Reference, points: limit });
    if let Some((heading, nearest)) = answer.compared().next() {
        series.push(Series {
            name: heading.to_owned(),
            style: ANSWER,
            points: spot(nearest).into_iter().collect(),
        });
    }
    Curves { x, y: Axis::new(&requirement.key, &requirement.unit), series, is_stepped: false }
}
