//! The table of claims: for a terminal, as JSON and CSV, and as a page with the figures.

use std::io::{self, Write};
use std::slice;

use serde_json::json;

use super::Findings;
use super::claim::{Claim, RULES};
use crate::metrics::Figure;
use crate::report::data::{Csv, write_list};
use crate::report::grid::{Grid, wrapped};
use crate::report::page::shell::Page;
use crate::report::sheet::Sheet;

const HEADINGS: [&str; 5] = ["Fig.", "The paper's claim", "Needs", "Ours", "Holds"];
const LABELS: usize = 2;

fn claims(findings: &[Findings]) -> impl Iterator<Item = (&'static str, &Claim)> {
    findings.iter().flat_map(|found| found.claims.iter().map(|claim| (found.paper.name, claim)))
}

/// The readings of one claim count once.
fn score(findings: &[Findings]) -> String {
    let readings = findings.iter().flat_map(|found| found.claims.chunk_by(Claim::is_same_as));
    let holding = || readings.clone().filter(|readings| readings.iter().any(Claim::holds));
    let score = format!("{} of {} claims hold", holding().count(), readings.clone().count());
    match holding().filter(|readings| !readings.iter().all(Claim::holds)).count() {
        0 => score + ".",
        count => format!("{score}, {count} of them in only one of two readings."),
    }
}

/// The verdict comes first, so that a narrow screen never shows a claim without it.
fn sheet(found: &Findings, caption: String) -> Sheet {
    let row = |claim: &Claim| {
        let [figure, says, needs, ours, _] = claim.cells();
        let verdict = if claim.holds() { "holds" } else { "fails" };
        vec![verdict.to_owned(), figure, says, needs, ours]
    };
    let headings = ["Verdict"].iter().chain(&HEADINGS[..4]).map(|&it| it.to_owned()).collect();
    let rows = [headings].into_iter().chain(found.claims.iter().map(row));
    let mut sheet = Sheet::plain(caption, LABELS + 1, rows);
    sheet.rows.iter_mut().zip(&found.claims).for_each(|(row, claim)| row[0].1 = !claim.holds());
    sheet
}

pub(crate) fn sheets(findings: &[Findings]) -> Vec<Sheet> {
    let caption =
        |found| format!("{}. {}", Findings::heading(found), score(slice::from_ref(found)));
    findings.iter().map(|found| sheet(found, caption(found))).collect()
}

pub(crate) fn write_table(out: &mut dyn Write, findings: &[Findings]) -> io::Result<()> {
    let mut grid = Grid::new(LABELS);
    grid.row(HEADINGS);
    for found in findings {
        grid.row([""]);
        grid.row([found.heading()]);
        found.claims.iter().for_each(|claim| grid.row(claim.cells()));
    }
    writeln!(out, "{}\n\n{grid}\n{}", wrapped(RULES), score(findings))
}

pub(crate) fn write_json(out: &mut dyn Write, findings: &[Findings]) -> io::Result<()> {
    let rows = claims(findings).map(|(paper, claim)| {
        json!({
            "paper": paper,
            "figure": claim.says.0,
            "claim": claim.says.1,
            "unit": claim.unit.name(),
            "least": claim.needs.start(),
            "most": claim.needs.end(),
            "ours": claim.ours,
            "holds": claim.holds(),
        })
    });
    write_list(out, "claims", rows)
}

pub(crate) fn write_csv(out: &mut dyn Write, findings: &[Findings]) -> io::Result<()> {
    let mut csv = Csv::new(out);
    csv.row(["paper", "figure", "claim", "unit", "least", "most", "ours", "holds"])?;
    for (paper, claim) in claims(findings) {
        let texts = [paper, claim.says.0, claim.says.1, claim.unit.name()].map(str::to_owned);
        let numbers = [*claim.needs.start(), *claim.needs.end(), claim.ours]
            .map(|number| Figure::Real(number).to_string());
        csv.row(texts.into_iter().chain(numbers).chain([claim.holds().to_string()]))?;
    }
    csv.finish()
}

/// The path and content of `report.html` and of each file in `figures/`.
pub(crate) fn page(findings: &[Findings], command: &str) -> Vec<(String, String)> {
    let mut page = Page::new("The papers, reproduced");
    page.paragraph(&format!("{} {RULES}", score(findings)));
    page.paragraph(
        "Figures are numbered as in their papers. Bands and whiskers are 95% confidence intervals; \
         some are too narrow to see.",
    );
    for found in findings {
        page.section(&found.heading());
        page.paragraph(&format!("“{}”. {}", found.paper.title, found.paper.caveats));
        page.open_table(&sheet(found, score(slice::from_ref(found))));
        found.figures.iter().for_each(|(chart, caption)| page.figure(chart, caption));
    }
    page.section("How this was made");
    page.code(command);
    let scenarios = findings.iter().flat_map(|found| found.paper.scenarios).copied();
    page.paragraph(&format!(
        "Each scenario has a folder beside this page, with its results and a report of its own, \
         and `mecsim new NAME` prints it to copy and change: {}.",
        scenarios.collect::<Vec<_>>().join(", ")
    ));
    page.finish()
}
