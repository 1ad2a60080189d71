//! A paper's claim, our figure for it, and the rules that judge one by the other.

use std::ops::RangeInclusive;

use super::curve::Test;
use crate::text::rounded;

pub(super) const RULES: &str = "\
A claim holds when our figure is in the range that it needs. A paper's number needs ours within a \
tenth of it, either way, or within a quarter where the paper says \"about\". An order or a trend \
needs all its comparisons, made at each point or step of the sweep unless it names some: \
\"beats\", \"rises\" and \"falls\" need the 95% interval of the paired difference clear of zero, \
and \"never\" fails only where it is clear on the wrong side. It does not count a tie in every \
replication, which could not fail. Where a percentage can be read in two ways, each reading has a row, \
and the claim counts once.";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Percent,
    /// A difference of two percentages.
    Points,
    Count,
    /// How many comparisons came out as claimed.
    Comparisons,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Percent => "percent",
            Self::Points => "points",
            Self::Count => "count",
            Self::Comparisons => "comparisons",
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::Points => " pt",
            Self::Count | Self::Comparisons => "",
        }
    }
}

/// The number of a paper's figure, and what the paper says of it, in our words. After a colon comes
/// which of two readings this is.
pub(super) struct Says(pub &'static str, pub &'static str);

pub(super) struct Claim {
    pub says: Says,
    pub ours: f64,
    pub needs: RangeInclusive<f64>,
    pub unit: Unit,
}

impl Says {
    pub fn within(self, needs: RangeInclusive<f64>, unit: Unit, ours: f64) -> Claim {
        Claim { says: self, ours, needs, unit }
    }

    /// For a number that the paper states without a hedge.
    pub fn stated(self, number: f64, unit: Unit, ours: f64) -> Claim {
        self.within(number - number / 10.0..=number + number / 10.0, unit, ours)
    }

    /// For a number that the paper gives as rough.
    pub fn about(self, number: f64, unit: Unit, ours: f64) -> Claim {
        self.within(number - number / 4.0..=number + number / 4.0, unit, ours)
    }

    pub fn always(self, comparisons: impl IntoIterator<Item = bool>) -> Claim {
        let outcomes: Vec<bool> = comparisons.into_iter().collect();
        let agreeing = outcomes.iter().filter(|&&agrees| agrees).count();
        // Nothing holds for want of comparisons.
        let all = outcomes.len().max(1) as f64;
        self.within(all..=all, Unit::Comparisons, agreeing as f64)
    }

    pub fn never(self, comparisons: impl IntoIterator<Item = Test>) -> Claim {
        self.always(comparisons.into_iter().map(|test| !test.happened()))
    }
}

impl Claim {
    pub fn holds(&self) -> bool {
        self.needs.contains(&self.ours)
    }

    /// Whether the two are readings of one claim.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let claim = |Says(figure, text): &Says| (*figure, text.split(": ").next());
        claim(&self.says) == claim(&other.says)
    }

    /// Under the headings of the table.
    pub fn cells(&self) -> [String; 5] {
        let least = *self.needs.start();
        let most = *self.needs.end();
        let suffix = self.unit.suffix();
        let (needs, ours) = match self.unit {
            Unit::Comparisons => ("all".to_owned(), format!("{} of {most}", self.ours)),
            _ => (
                format!("{}..{}{suffix}", rounded(least, 3), rounded(most, 3)),
                format!("{:.1}{suffix}", self.ours),
            ),
        };
        let verdict = if self.holds() { "yes" } else { "NO" };
        [self.says.0.to_owned(), self.says.1.to_owned(), needs, ours, verdict.to_owned()]
    }
}
