//! Dynamic programming over changes to the relaxation's base. Values here are gains over the base.

use super::Solution;
use super::relaxation::{Pick, Relaxation};

/// Gains below this share of the base's value are rounding.
const TOLERANCE: f64 = 1e-12;
/// The most partial solutions at once, which bounds memory.
const MOST_AT_ONCE: usize = 2_000_000;

/// Another pick for one group.
#[derive(Clone, Copy)]
struct Change {
    group: usize,
    to: Option<usize>,
    growth: i128,
    gain: f64,
    /// How far the gain falls short of the price of the growth. The upper bound falls by as much.
    loss: f64,
}

/// The base with some changes. It may be overfull, since later changes can free room.
#[derive(Clone, Copy)]
struct Partial {
    room: i128,
    gain: f64,
    /// Its last recorded change, in the trail.
    link: Option<u32>,
    /// A change made in this round, recorded only if the partial solution survives it.
    fresh: Option<u32>,
}

impl Partial {
    /// The most that it can reach when every change left loses at least `loss_rate` a byte.
    fn bound(&self, price: f64, loss_rate: f64) -> f64 {
        let rate = if self.room < 0 { price + loss_rate } else { (price - loss_rate).max(0.0) };
        self.gain + rate * self.room as f64
    }
}

pub(super) fn improve(relaxation: &Relaxation, work_limit: usize) -> Solution {
    let Relaxation { base, filled, price, .. } = relaxation;
    let tolerance = TOLERANCE * base.iter().map(|pick| pick.value).sum::<f64>();
    let mut best: f64 = filled.iter().zip(base).map(|(new, old)| new.value - old.value).sum();
    let (changes, room) = worthwhile_changes(relaxation, best + tolerance);
    let ceiling = price * room as f64;
    let rounds = rounds(&changes);

    let mut partials = vec![Partial { room, gain: 0.0, link: None, fresh: None }];
    let mut trail: Vec<(u32, Option<u32>)> = Vec::new();
    let mut best_link = None;
    let mut work = 0;
    let mut gap = 0.0;
    for (loss_rate, round) in rounds {
        partials.retain(|partial| partial.bound(*price, loss_rate) > best + tolerance);
        let open = round.filter(|&change| ceiling - changes[change].loss > best + tolerance);
        let made = partials.len() * open.clone().count();
        if made == 0 {
            continue;
        }
        let old = partials.len();
        work += old + made;
        if work > work_limit || old + made > MOST_AT_ONCE {
            let bounds = partials.iter().map(|partial| partial.bound(*price, loss_rate));
            gap = bounds.fold(best, f64::max) - best;
            break;
        }
        for change in open {
            let Change { growth, gain, .. } = changes[change];
            partials.extend_from_within(..old);
            for partial in partials.iter_mut().rev().take(old) {
                partial.room -= growth;
                partial.gain += gain;
                partial.fresh = Some(change as u32);
            }
        }
        // The stable sort merges the sorted runs in linear time.
        partials.sort_by(|a, b| b.room.cmp(&a.room).then(b.gain.total_cmp(&a.gain)));
        partials.dedup_by(|fuller, kept| fuller.gain <= kept.gain);
        partials.retain(|partial| partial.bound(*price, loss_rate) > best);
        for partial in &mut partials {
            if let Some(change) = partial.fresh.take() {
                trail.push((change, partial.link.replace(trail.len() as u32)));
            }
            if partial.room >= 0 && partial.gain > best {
                (best, best_link) = (partial.gain, partial.link);
            }
        }
    }

    let start = if best_link.is_some() { base } else { filled };
    let mut picks: Vec<_> = start.iter().map(|pick| pick.index).collect();
    while let Some(link) = best_link {
        let (change, earlier) = trail[link as usize];
        let Change { group, to, .. } = changes[change as usize];
        picks[group] = to;
        best_link = earlier;
    }
    Solution { picks, gap }
}

/// The changes, by group, that a gain above `to_beat` can need, and the room that they can use.
fn worthwhile_changes(relaxation: &Relaxation, to_beat: f64) -> (Vec<Change>, i128) {
    let &Relaxation { ref frontiers, ref base, room, price, .. } = relaxation;
    let mut changes = Vec::new();
    for (group, (frontier, from)) in frontiers.iter().zip(base).enumerate() {
        let change = |to: &Pick| {
            let growth = i128::from(to.size) - i128::from(from.size);
            let gain = to.value - from.value;
            let loss = (price * growth as f64 - gain).max(0.0);
            Change { group, to: to.index, growth, gain, loss }
        };
        changes.extend(frontier.iter().filter(|to| to.index != from.index).map(change));
    }
    changes.retain(|change| price * room as f64 - change.loss > to_beat);

    // Changes whose growths cancel gain nothing, so some optimum has no such subset. Its changes
    // can be ordered to keep the running growth within ±`widest`, never the same twice. That limits
    // their number, and of the changes with one growth only that many of the best are needed.
    let room = i128::from(room);
    let growths = changes.iter().map(|change| change.growth.abs());
    let unit = growths.clone().fold(0, gcd).max(1);
    let widest = growths.fold(room, i128::max);
    let most = usize::try_from(2 * widest / unit).unwrap_or(usize::MAX);
    changes.sort_by(|a, b| a.growth.cmp(&b.growth).then(b.gain.total_cmp(&a.gain)));
    let alike = changes.chunk_by(|a, b| a.growth == b.growth);
    let mut needed: Vec<Change> =
        alike.flat_map(|alike| alike.iter().take(most)).copied().collect();
    needed.sort_by_key(|change| change.group);
    (needed, room - room % unit)
}

/// Each group's least loss per byte and its range in `changes`, by rising loss.
fn rounds(changes: &[Change]) -> Vec<(f64, std::ops::Range<usize>)> {
    let mut rounds = Vec::new();
    let mut start = 0;
    for group in changes.chunk_by(|a, b| a.group == b.group) {
        let rates = group.iter().map(|change| change.loss / change.growth.abs() as f64);
        rounds.push((rates.fold(f64::INFINITY, f64::min), start..start + group.len()));
        start += group.len();
    }
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    rounds
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
