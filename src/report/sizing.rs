//! The answer of a search: sentences and tables for a planner, JSON and CSV.

use std::fmt;
use std::io::{self, Write};

use serde_json::{Value as Json, json};

use super::data::{Csv, SCHEMA};
use super::grid::{Grid, wrapped};
use super::numbers::Numbers;
use super::sheet::Sheet;
use crate::experiment::{Answer, Requirement, Survive, Trial, Verdict};
use crate::metrics::{COST_KEYS, Figure};
use crate::text::{command_line, counted, grouped, listed, printable, printable_json};

pub(super) const PARTS: [&str; 4] = ["servers", "storage", "transcoders", "links"];

/// `1,204.50`.
pub(super) fn money(amount: f64) -> String {
    let text = format!("{amount:.2}");
    text.split_once('.')
        .map_or_else(|| "-".to_owned(), |(whole, cents)| format!("{}.{cents}", grouped(whole)))
}

impl Verdict {
    /// Its policy, with the swept values that differ from those of `other`.
    fn describe(&self, other: Option<&Self>) -> String {
        let is_same =
            |key: &str| other.is_some_and(|other| other.params.0[key] == self.params.0[key]);
        let values = self.params.texts().filter(|(key, _)| !is_same(key));
        let values: Vec<String> = values.map(|(key, value)| format!("{key}={value}")).collect();
        match values.len() {
            0 => self.whole.policy.clone(),
            1..=3 => format!("{} with {}", self.whole.policy, listed(values)),
            _ => format!("{} with the values below", self.whole.policy),
        }
    }

    fn priced(&self, amount: f64) -> String {
        let currency = self.whole.currency.iter().map(|name| format!(" {name}"));
        format!("{}{} a month", money(amount), currency.collect::<String>())
    }

    /// The trial that decides whether it meets the requirements.
    pub(super) fn deciding(&self) -> &Trial {
        self.outage.as_ref().unwrap_or(&self.whole)
    }

    fn flags(&self) -> impl Iterator<Item = String> {
        let values =
            self.params.texts().flat_map(|(key, it)| ["--set".to_owned(), format!("{key}={it}")]);
        ["--policy".to_owned(), self.whole.policy.clone()].into_iter().chain(values)
    }
}

fn shown(requirement: &Requirement, trial: &Trial) -> String {
    trial.reading(requirement).map_or("no value".to_owned(), |it| requirement.show(it.worst))
}

impl Answer {
    fn fails(&self, verdict: &Verdict) -> impl Iterator<Item = &Requirement> {
        let trial = verdict.deciding();
        self.requirements
            .iter()
            .filter(|it| it.margin(trial.reading(it)) < 0.0)
            .collect::<Vec<_>>()
            .into_iter()
    }

    fn failure(&self, verdict: &Verdict) -> String {
        let trial = verdict.deciding();
        let failed = self.fails(verdict).map(|it| format!("{} at {}", it.text, shown(it, trial)));
        let under = trial.outage.iter().map(|outage| format!("with {outage} "));
        match listed(failed) {
            failed if failed.is_empty() => "it has no cost, since its run has no length".to_owned(),
            failed => format!("{}it misses {failed}", under.collect::<String>()),
        }
    }

    /// What a planner can forward, a paragraph each.
    pub(super) fn sentences(&self) -> Vec<String> {
        let Some(nearest) = self.nearest() else { return Vec::new() };
        let what = format!("{}, at {}", nearest.describe(None), nearest.priced(nearest.cost));
        let survived = listed(self.survives.iter().map(|kind| match kind {
            Survive::Server => "any one server failed".to_owned(),
            Survive::Link => "any one link between servers cut".to_owned(),
        }));
        let mut verdict = match (nearest.meets(), self.is_proven) {
            (true, true) => format!("The cheapest network that meets the requirements is {what}."),
            (true, false) => {
                format!("The cheapest network found that meets the requirements is {what}.")
            }
            (false, is_proven) => format!(
                "No point {}meets the requirements. The nearest miss is {what}: {}.",
                if is_proven { "" } else { "that was tried " },
                self.failure(nearest)
            ),
        };
        if let Some(worst) = nearest.deciding().outage.as_ref().filter(|_| nearest.meets()) {
            verdict += &format!(" It meets them with {survived}, and the worst case is {worst}.");
        }
        if let Some(next) = self.next_cheaper() {
            verdict += &format!(
                " The next cheaper, {}, would save {}, but {}.",
                next.describe(Some(nearest)),
                next.priced(nearest.cost - next.cost),
                self.failure(next)
            );
        }
        if self.is_proven && nearest.meets() && self.next_cheaper().is_none() {
            verdict += " No point costs less, whatever it meets.";
        }
        let tried = format!("{} of {}", grouped(self.tried.len()), counted(self.points, "point"));
        let method = match (self.is_proven, self.tried.len() < self.points) {
            (true, true) => format!("Tried: {tried}. The others cost more before any request."),
            (true, false) => format!("Tried: {tried}."),
            (false, _) => {
                format!("Tried: {tried}, by a local search, so this answer is not proven.")
            }
        };
        vec![verdict, method + self.margins()]
    }

    /// A sentence to follow another, if a figure has an interval.
    fn margins(&self) -> &'static str {
        let mut readings =
            self.requirements.iter().filter_map(|it| self.nearest()?.whole.reading(it));
        match readings.any(|it| it.worst != it.mean) {
            true => " A requirement's figure is the worse end of its 95% confidence interval.",
            false => "",
        }
    }

    /// The points that are shown side by side, each with its heading.
    pub(super) fn compared(&self) -> impl Iterator<Item = (&'static str, &Verdict)> {
        let heading = if self.best().is_some() { "answer" } else { "nearest miss" };
        let next = self.next_cheaper().map(|next| ("next cheaper", next));
        self.nearest().map(|nearest| (heading, nearest)).into_iter().chain(next)
    }

    /// Under a row of headings: the swept values, the cost by part, and each requirement. A row
    /// that belongs to the one above starts with `of_cost` or `of_requirement`.
    fn rows(&self, [of_cost, of_requirement]: [&str; 2]) -> Vec<Vec<String>> {
        let row = |label: &str, cell: &dyn Fn(&Verdict) -> String| -> Vec<String> {
            [label.to_owned()].into_iter().chain(self.compared().map(|(_, it)| cell(it))).collect()
        };
        let Some(nearest) = self.nearest() else { return Vec::new() };
        let headings = [""].into_iter().chain(self.compared().map(|(heading, _)| heading));
        let mut rows = vec![
            headings.map(str::to_owned).collect(),
            row("policy", &|it| it.whole.policy.clone()),
        ];
        for (position, key) in nearest.params.0.keys().enumerate() {
            rows.push(row(key, &|it| it.params.texts().nth(position).unwrap_or_default().1));
        }
        let currency = nearest.whole.currency.iter().map(|name| format!(" ({name})"));
        let total = format!("cost a month{}", currency.collect::<String>());
        let labels = [total].into_iter().chain(PARTS.map(|part| format!("{of_cost}{part}")));
        for (label, key) in labels.zip(COST_KEYS) {
            rows.push(row(&label, &|it| money(it.whole.metrics.get(key).unwrap_or(f64::NAN))));
        }
        for requirement in &self.requirements {
            let judged = |trial: &Trial| {
                let fails = requirement.margin(trial.reading(requirement)) < 0.0;
                format!("{}{}", if fails { "fails: " } else { "" }, shown(requirement, trial))
            };
            rows.push(row(&requirement.text, &|it| judged(&it.whole)));
            if self.compared().any(|(_, it)| it.outage.is_some()) {
                rows.push(row(&format!("{of_requirement}under its outage"), &|it| {
                    it.outage.as_deref().map_or("-".to_owned(), judged)
                }));
            }
        }
        rows
    }

    pub(crate) fn sheet(&self) -> Sheet {
        // Only a terminal would keep an indent.
        let rows = self.rows(["of which ", "the same, "]);
        let mut sheet = Sheet::plain(format!("Cost and requirements.{}", self.margins()), 1, rows);
        for (cell, stands_out) in sheet.rows.iter_mut().flatten() {
            *stands_out = cell.starts_with("fails");
        }
        sheet
    }

    /// The command that runs the answer or the nearest miss.
    pub(super) fn command(&self) -> String {
        let words =
            self.words.iter().cloned().chain(self.nearest().into_iter().flat_map(Verdict::flags));
        command_line("run", words)
    }

    fn json_of(&self, verdict: &Verdict) -> Json {
        let requirements = |trial: &Trial| -> Vec<Json> {
            let judged = |it: &Requirement| {
                let reading = trial.reading(it);
                json!({
                    "requirement": it.text, "limit": it.limit, "mean": reading.map(|it| it.mean),
                    "worst": reading.map(|it| it.worst), "met": it.margin(reading) >= 0.0,
                })
            };
            self.requirements.iter().map(judged).collect()
        };
        let outage = verdict.outage.as_deref().map(|trial| {
            json!({"outage": trial.outage, "requirements": requirements(trial), "metrics": trial.metrics})
        });
        let numbers = Numbers::of(self.tried.iter().map(|it| &it.params));
        let point = json!({
            "policy": verdict.whole.policy,
            "params": verdict.params,
            "metrics": verdict.whole.metrics,
            "requirements": requirements(&verdict.whole),
            "worst_failure": outage,
            "flags": verdict.flags().collect::<Vec<_>>(),
        });
        json!(numbers.beside(point, &verdict.params))
    }

    /// Writes what `mecsim size --format json` prints.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let miss = self.nearest().filter(|nearest| !nearest.meets());
        let document = json!({
            "schema": SCHEMA,
            "best": self.best().map(|it| self.json_of(it)),
            "points": self.points,
            "tried": self.tried.len(),
            "proven": self.is_proven,
            "currency": self.nearest().and_then(|it| it.whole.currency.as_ref()),
            "next_cheaper": self.next_cheaper().map(|it| self.json_of(it)),
            "nearest_miss": miss.map(|it| self.json_of(it)),
            "warnings": self.warnings,
        });
        writeln!(out, "{}", printable_json(&format!("{document:#}")))
    }

    /// Writes a row for each point that was tried, as `mecsim size --format csv` does.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        let mut csv = Csv::new(&mut out);
        let keys: indexmap::IndexSet<&str> =
            self.tried.iter().flat_map(|it| it.whole.metrics.iter()).map(|(key, _)| key).collect();
        let swept = self.tried.iter().take(1).flat_map(|it| it.params.0.keys()).map(String::as_str);
        let required = self.requirements.iter().map(|it| it.text.as_str());
        let numbers = Numbers::of(self.tried.iter().map(|it| &it.params));
        let own = ["best", "meets", "outage"];
        csv.row(
            ["policy"]
                .into_iter()
                .chain(swept)
                .chain(own)
                .chain(required)
                .chain(keys.iter().copied())
                .chain(numbers.names()),
        )?;
        let best = self.best().map(|best| best.whole.candidate);
        for verdict in &self.tried {
            let trial = verdict.deciding();
            let flag = |is_so: bool| u8::from(is_so).to_string();
            let meets = if verdict.is_complete { flag(verdict.meets()) } else { String::new() };
            let own = [
                flag(Some(trial.candidate) == best),
                meets,
                trial.outage.clone().unwrap_or_default(),
            ];
            let read = self
                .requirements
                .iter()
                .map(|it| Figure::from(trial.reading(it).map(|it| it.worst)));
            let figures = read.chain(keys.iter().map(|key| verdict.whole.metrics.figure(key)));
            let values = verdict.params.texts().map(|(_, value)| value);
            csv.row(
                [trial.policy.clone()]
                    .into_iter()
                    .chain(values)
                    .chain(own)
                    .chain(figures.map(|it| it.to_string()))
                    .chain(numbers.cells(&verdict.params)),
            )?;
        }
        csv.finish()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentences = self.sentences();
        let mut grid = Grid::new(1);
        self.rows(["  "; 2]).into_iter().for_each(|row| grid.row(row));
        sentences.iter().take(1).try_for_each(|it| writeln!(f, "{}\n", wrapped(it)))?;
        writeln!(f, "{grid}")?;
        sentences
            .iter()
            .skip(1)
            .try_for_each(|it| writeln!(f, "{}", wrapped(&format!("{it} To run it:"))))?;
        writeln!(f, "\n  {}", printable(&self.command()))
    }
}
