//! Branch and bound over the moves that lead from the last assignment to the next.
//!
//! It tries no move, then one, then two, so the first optimum found moves fewest. While a resource
//! is overfull some move must relieve it, and once all fit some move must lower the cost. That
//! leaves few branches and misses nothing.

use super::prices::Prices;
use super::ways::{Resources, Way};

/// Costs this close, relatively, are equal.
const TIE: f64 = 1e-11;

/// One way of one class, with the streams on it that have not moved.
struct Seat<'a> {
    way: &'a Way,
    place: (usize, usize),
    cost: f64,
    regret: f64,
    unmoved: usize,
}

/// One stream goes from one seat to another of its class.
#[derive(Clone, Copy)]
struct Move {
    from: usize,
    to: usize,
    /// Every solution with this move has been looked at, in an earlier branch.
    spent: bool,
}

#[derive(Clone, Copy)]
struct Node {
    cost: f64,
    regret: f64,
    /// The regret of the streams that have moved, which no further move takes back.
    sunk: f64,
    moves_left: usize,
}

/// A new assignment, as changes to the last.
#[derive(Default)]
pub(super) struct Solution {
    /// The way of the request that is arriving.
    pub newcomer: Option<usize>,
    /// Each a class, the way that one of its streams leaves, and the way that it takes.
    pub moves: Vec<(usize, usize, usize)>,
    /// How far its cost may be above the optimum.
    pub unproven: f64,
}

struct Best {
    cost: f64,
    /// Between equal costs: fewer moves, then the order of the outcome table.
    tie: (usize, Option<usize>, isize),
    moves: Vec<usize>,
}

pub(super) struct Search<'a> {
    resources: &'a mut Resources,
    prices: &'a Prices,
    bound: f64,
    tolerance: f64,
    seats: Vec<Seat<'a>>,
    root: Node,
    /// By their change in regret, best first.
    moves: Vec<Move>,
    /// For each resource the moves that relieve it, and lastly those that lower the cost.
    branches: Vec<Vec<usize>>,
    greatest_regret: f64,
    newcomer: Option<usize>,
    path: Vec<usize>,
    spent: Vec<usize>,
    best: Option<Best>,
    /// Whether more moves than were allowed might do better.
    cut_short: bool,
    nodes_left: usize,
}

impl<'a> Search<'a> {
    /// `bound` is that of `prices`, and `cost` that of the open streams as they are.
    pub fn new(resources: &'a mut Resources, prices: &'a Prices, bound: f64, cost: f64) -> Self {
        Self {
            branches: vec![Vec::new(); resources.room.len() + 1],
            resources,
            prices,
            bound,
            tolerance: 0.0,
            seats: Vec::new(),
            root: Node { cost, regret: 0.0, sunk: 0.0, moves_left: 0 },
            moves: Vec::new(),
            greatest_regret: 0.0,
            newcomer: None,
            path: Vec::new(),
            spent: Vec::new(),
            best: None,
            cut_short: false,
            nodes_left: 0,
        }
    }

    /// Takes a class, with the number of streams on each way. A stream whose regret is above
    /// `worth` cannot be part of a better solution.
    pub fn add_class(
        &mut self,
        class: usize,
        ways: &'a [Way],
        streams: impl Iterator<Item = usize>,
        worth: f64,
    ) {
        let first = self.seats.len();
        let least = ways.iter().map(|way| self.prices.priced(way)).fold(f64::MAX, f64::min);
        for (index, (way, unmoved)) in ways.iter().zip(streams).enumerate() {
            let cost = way.cost as f64;
            let regret = self.prices.priced(way) - least;
            self.seats.push(Seat { way, place: (class, index), cost, regret, unmoved });
            self.root.regret += regret * unmoved as f64;
            self.tolerance = self.tolerance.max(TIE * (self.root.cost + cost + regret));
        }
        for from in (first..self.seats.len()).filter(|&from| self.seats[from].unmoved > 0) {
            self.greatest_regret = self.greatest_regret.max(self.seats[from].regret);
            let useful =
                |&to: &usize| to != from && self.seats[to].regret <= worth + self.tolerance;
            let targets = (first..self.seats.len()).filter(useful);
            self.moves.extend(targets.map(|to| Move { from, to, spent: false }));
        }
    }

    /// Finds the best assignment within `nodes`, and takes off those that it used. `None` if there
    /// is an `arriving` request that no assignment has room for.
    pub fn run(mut self, arriving: Option<&'a [Way]>, nodes: &mut usize) -> Option<Solution> {
        self.list_branches();
        let first = self.seats.len();
        if let Some(ways) = arriving {
            self.add_class(usize::MAX, ways, std::iter::repeat(0), 0.0);
        }
        self.nodes_left = *nodes;
        for moves_left in 0.. {
            self.cut_short = false;
            let root = Node { moves_left, ..self.root };
            if arriving.is_none() {
                self.explore(root);
            }
            for seat in first..self.seats.len() {
                let Seat { way, cost, regret, .. } = self.seats[seat];
                self.newcomer = Some(seat);
                self.resources.take(way);
                self.explore(Node {
                    cost: root.cost + cost,
                    regret: root.regret + regret,
                    sunk: regret,
                    moves_left,
                });
                self.resources.release(way);
            }
            if !self.cut_short || self.nodes_left == 0 {
                break;
            }
        }
        *nodes = self.nodes_left;
        let Best { cost, tie: (_, newcomer, _), moves } = self.best?;
        let describe = |index: usize| {
            let Move { from, to, .. } = self.moves[index];
            (self.seats[from].place.0, self.seats[from].place.1, self.seats[to].place.1)
        };
        Some(Solution {
            newcomer: newcomer.map(|seat| seat - first),
            moves: moves.into_iter().map(describe).collect(),
            unproven: if self.cut_short { (cost - self.bound).max(0.0) } else { 0.0 },
        })
    }

    fn list_branches(&mut self) {
        let change = |step: &Move| self.seats[step.to].regret - self.seats[step.from].regret;
        self.moves.sort_by(|a, b| change(a).total_cmp(&change(b)));
        for (index, step) in self.moves.iter().enumerate() {
            let from = self.seats[step.from].way;
            let to = self.seats[step.to].way;
            let relieved =
                from.uses.iter().filter(|used| to.amount_of(used.resource) < used.amount);
            let cheaper = (to.cost < from.cost).then_some(self.resources.room.len());
            for list in relieved.map(|used| used.resource).chain(cheaper) {
                self.branches[list].push(index);
            }
        }
    }

    /// Whether a solution of at least this `regret` loses to the best.
    #[inline]
    fn is_beaten(&self, regret: f64) -> bool {
        self.best.as_ref().is_some_and(|best| {
            let may_tie = self.path.len() < best.tie.0;
            self.bound + regret > best.cost + if may_tie { self.tolerance } else { -self.tolerance }
        })
    }

    fn overfull(&self) -> Option<usize> {
        let taken = self.path.iter().map(|&index| self.moves[index].to).chain(self.newcomer);
        let mut used = taken.flat_map(|seat| &self.seats[seat].way.uses).map(|used| used.resource);
        used.find(|&resource| self.resources.room[resource] < 0)
    }

    fn explore(&mut self, node: Node) {
        let overfull = self.overfull();
        if overfull.is_none() {
            self.offer(node.cost);
        }
        if self.is_beaten(node.sunk) {
            return;
        }
        let list = overfull.unwrap_or(self.resources.room.len());
        let spent_before = self.spent.len();
        for position in 0..self.branches[list].len() {
            let index = self.branches[list][position];
            let Move { from, to, spent } = self.moves[index];
            let from = &self.seats[from];
            let to = &self.seats[to];
            if spent || from.unmoved == 0 || self.is_beaten(node.sunk + to.regret) {
                continue;
            }
            let next = Node {
                cost: node.cost + to.cost - from.cost,
                regret: node.regret + to.regret - from.regret,
                sunk: node.sunk + to.regret,
                moves_left: node.moves_left.wrapping_sub(1),
            };
            if node.moves_left == 0
                || self.nodes_left == 0
                || self.is_beaten(next.regret - next.moves_left as f64 * self.greatest_regret)
            {
                self.cut_short = true;
                break;
            }
            self.nodes_left -= 1;
            self.explore_after(index, next);
            self.moves[index].spent = true;
            self.spent.push(index);
        }
        self.spent.drain(spent_before..).for_each(|index| self.moves[index].spent = false);
    }

    fn explore_after(&mut self, index: usize, node: Node) {
        let Move { from, to, .. } = self.moves[index];
        let left = self.seats[from].way;
        let taken = self.seats[to].way;
        self.seats[from].unmoved -= 1;
        self.resources.release(left);
        self.resources.take(taken);
        self.path.push(index);
        self.explore(node);
        self.path.pop();
        self.resources.release(taken);
        self.resources.take(left);
        self.seats[from].unmoved += 1;
    }

    fn offer(&mut self, cost: f64) {
        if self.best.as_ref().is_some_and(|best| cost > best.cost + self.tolerance) {
            return;
        }
        let rank = |seat: usize| self.seats[seat].way.outcome as isize;
        let steps = self.path.iter().map(|&index| self.moves[index]);
        let tie = (
            self.path.len(),
            self.newcomer,
            steps.map(|step| rank(step.to) - rank(step.from)).sum(),
        );
        if self.best.as_ref().is_none_or(|best| cost < best.cost - self.tolerance || tie < best.tie)
        {
            self.best = Some(Best { cost, tie, moves: self.path.clone() });
        }
    }
}
