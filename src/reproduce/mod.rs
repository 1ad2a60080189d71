//! The papers' experiments: which scenarios they need, their figures, and whether their claims hold.

mod claim;
mod curve;
mod draw;
mod papers;
pub(crate) mod verdicts;

pub(crate) use papers::{PAPERS, Paper};

use crate::experiment::Results;
use crate::report::chart::Chart;
use claim::Claim;

/// What the results say about one paper.
pub(crate) struct Findings {
    paper: &'static Paper,
    /// Whether MovieLens took the place of a generated catalog.
    on_movielens: bool,
    claims: Vec<Claim>,
    /// Each with its caption.
    figures: Vec<(Chart, &'static str)>,
}

impl Findings {
    /// `results` are those of the paper's scenarios, in their order.
    pub fn new(paper: &'static Paper, results: &[Results], on_movielens: bool) -> Self {
        let claims = (paper.claims)(results);
        let figures = (paper.figures)(results);
        Self { paper, on_movielens, claims, figures }
    }

    fn heading(&self) -> String {
        let catalog = match (self.paper.takes_movielens, self.on_movielens) {
            (false, _) => "",
            (true, true) => ", on MovieLens",
            (true, false) => ", on a generated catalog (--movielens gives real data)",
        };
        format!("{}: {}{catalog}", self.paper.name, self.paper.authors)
    }
}
