//! The answer that running every point would give.
//!
//! Candidates are tried from the least fixed cost up. No price is negative, so the search is over once
//! a fixed cost alone exceeds the least total of those that meet the requirements.

use super::judge::{Judge, could_match};
use super::trials::Candidate;
use crate::error::Result;

pub(super) fn search(judge: &mut Judge<'_>) -> Result<()> {
    let mut queue = Vec::new();
    for point in 0..judge.trials.points.len() {
        let site = judge.trials.site(point)?;
        let policies = 0..site.outline.policies.len();
        queue.extend(policies.map(|policy| (site.fixed_cost, Candidate { point, policy })));
    }
    queue.sort_by(|a, b| a.0.total_cmp(&b.0));
    for next in 0..queue.len() {
        let worth_trying =
            queue.partition_point(|&(fixed, _)| could_match(fixed, judge.least_cost()));
        if next >= worth_trying {
            break;
        }
        judge.at_most = Some(worth_trying);
        if next % judge.batch() == 0 {
            let batch = queue[next..worth_trying].iter().take(judge.batch());
            judge.prepare(batch.map(|&(_, candidate)| candidate))?;
        }
        judge.judge(queue[next].1, judge.least_cost())?;
    }
    Ok(())
}
