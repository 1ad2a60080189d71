//! Solves a small program exactly, by `microlp`'s branch and bound.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, SolveOptions};

use super::integer::{Integer, Row, Share, Variable};
use crate::error::{Error, Result};
use crate::interrupt;
use crate::model::{ServerId, Version, VideoId};

/// The search gives up when its nodes × the program's variables pass this.
const WORK: u64 = 15_000_000;
const NODES_BETWEEN_CHECKS: u64 = 100;
/// A smaller share is the solver's rounding.
const TOLERANCE: f64 = 1e-9;
/// The solver's tolerances are absolute, so the objective with empty caches is scaled to this.
const SCALE: f64 = 1e4;

/// More fillings than this slow each node by more than they save.
const MOST_FILLINGS: usize = 200;

/// A share of an optimal solution, and its value.
pub(crate) type Taken<'a> = (Share<'a>, f64);

impl<'a> Integer<'a> {
    /// The shares that an optimum takes. `None` if the search reached its limit.
    pub fn solve(&self) -> Result<Option<Vec<Taken<'a>>>> {
        if self.shares.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let mut model = Model::of(self);
        while let Some(solution) = model.solve()? {
            let is_stored = |copy: usize| solution.var_value(model.copies[copy]) > 0.5;
            let value = |share: usize| solution.var_value(model.shares[share]);
            let taken: Vec<Taken<'a>> =
                self.by_client().flat_map(|shares| tidy(&shares, is_stored, value)).collect();
            match self.overflow(&taken) {
                Some(cut) => model.add(cut),
                None => return Ok(Some(taken)),
            }
        }
        Ok(None)
    }

    /// The copy that `share` reads.
    pub fn copy_of(&self, share: &Share<'_>) -> (ServerId, VideoId, Version) {
        self.copies[share.copy]
    }

    fn copies_on(&self, server: ServerId) -> impl Iterator<Item = usize> {
        (0..self.copies.len()).filter(move |&copy| self.copies[copy].0 == server)
    }

    /// The solver's tolerance can let a few bytes too many through. This row then forbids that set.
    fn overflow(&self, taken: &[Taken<'_>]) -> Option<Row> {
        let network = self.program.world.network();
        network.servers().find_map(|server| {
            let is_read = |copy| taken.iter().any(|(share, _)| share.copy == copy);
            let held = || self.copies_on(server).filter(|&copy| is_read(copy));
            let bytes: u64 = held().map(|copy| self.size_of(copy)).sum();
            (bytes > network.server(server).storage.0).then(|| Row {
                kind: "cut",
                terms: held().map(|copy| (Variable::Copy(copy), 1.0)).collect(),
                most: held().count() as f64 - 1.0,
            })
        })
    }
}

/// Among equal offers the solver picks any. This gives a client's best offer that takes no budget,
/// a plain copy if it can be, all that it serves as well, so that needless copies go unread.
fn tidy<'a>(
    shares: &[(usize, Share<'a>)],
    is_stored: impl Fn(usize) -> bool,
    value: impl Fn(usize) -> f64,
) -> Vec<Taken<'a>> {
    let open = || shares.iter().filter(|(_, share)| is_stored(share.copy));
    let free = open().map(|&(_, share)| share).filter(|share| share.offer.load == 0.0).min_by(
        |Share { offer: a, .. }, Share { offer: b, .. }| {
            a.cost.total_cmp(&b.cost).then(a.is_transcode().cmp(&b.is_transcode()))
        },
    );
    let better =
        open().filter(|(_, share)| free.is_none_or(|free| share.offer.cost < free.offer.cost));
    let mut taken: Vec<Taken<'a>> = better.map(|&(number, share)| (share, value(number))).collect();
    let rest = 1.0 - taken.iter().map(|(_, value)| value).sum::<f64>();
    taken.extend(free.map(|free| (free, rest)));
    taken.retain(|&(_, value)| value > TOLERANCE);
    taken
}

/// Every way to take so many of each size in `stock` that they fit `room` and no further one does.
/// `None` if there are too many.
fn fillings(stock: &[(u64, usize)], room: u64) -> Option<Vec<Vec<usize>>> {
    let mut ways = vec![(Vec::new(), room)];
    for &(size, count) in stock {
        let extend = |(taken, left): &(Vec<usize>, u64)| {
            let with = |more: usize| {
                Some(([taken, &[more][..]].concat(), left.checked_sub(size * more as u64)?))
            };
            (0..=count).map_while(with).collect::<Vec<_>>()
        };
        ways = ways.iter().flat_map(extend).collect();
        if ways.len() > 50 * MOST_FILLINGS {
            return None;
        }
    }
    ways.retain(|(taken, left)| {
        stock.iter().zip(taken).all(|(&(size, count), &taken)| taken == count || size > *left)
    });
    (ways.len() <= MOST_FILLINGS).then(|| ways.into_iter().map(|(taken, _)| taken).collect())
}

/// The program in the solver's terms.
struct Model {
    problem: microlp::Problem,
    copies: Vec<microlp::Variable>,
    shares: Vec<microlp::Variable>,
    nodes_left: u64,
}

impl Model {
    fn of(integer: &Integer<'_>) -> Self {
        let mut problem = microlp::Problem::new(OptimizationDirection::Maximize);
        let scale = SCALE / integer.program.all_from_origin();
        let copies: Vec<_> = integer.copies.iter().map(|_| problem.add_binary_var(0.0)).collect();
        let share = |share: &Share<'_>| problem.add_var(scale * share.saving(), (0.0, 1.0));
        let shares: Vec<_> = integer.shares.iter().map(share).collect();
        let nodes_left = WORK / (copies.len() + shares.len()) as u64;
        let mut model = Self { problem, copies, shares, nodes_left };
        integer.rows().for_each(|row| model.add(row));
        integer.program.world.network().servers().for_each(|server| model.tighten(integer, server));
        model
    }

    fn add(&mut self, row: Row) {
        let terms = row.terms.into_iter().map(|(variable, factor)| match variable {
            Variable::Copy(number) => (self.copies[number], factor),
            Variable::Share(number) => (self.shares[number], factor),
        });
        self.problem.add_constraint(terms, ComparisonOp::Le, row.most);
    }

    /// Keeps a server's copies within a mix of the ways to fill it. That forbids no plan, but stops
    /// the relaxation from using the room that whole copies leave, which saves most of the search.
    fn tighten(&mut self, integer: &Integer<'_>, server: ServerId) {
        let mut by_size: BTreeMap<u64, Vec<microlp::Variable>> = BTreeMap::new();
        for copy in integer.copies_on(server) {
            by_size.entry(integer.size_of(copy)).or_default().push(self.copies[copy]);
        }
        let stock: Vec<_> = by_size.iter().map(|(&size, copies)| (size, copies.len())).collect();
        let storage = integer.program.world.network().server(server).storage.0;
        let Some(fillings) = fillings(&stock, storage) else { return };
        let mix: Vec<_> = fillings.iter().map(|_| self.problem.add_var(0.0, (0.0, 1.0))).collect();
        self.problem.add_constraint(mix.iter().map(|&part| (part, 1.0)), ComparisonOp::Eq, 1.0);
        for (kind, copies) in by_size.values().enumerate() {
            let places = mix.iter().zip(&fillings).map(|(&part, of)| (part, -(of[kind] as f64)));
            let terms = copies.iter().map(|&copy| (copy, 1.0)).chain(places);
            self.problem.add_constraint(terms.filter(|term| term.1 != 0.0), ComparisonOp::Le, 0.0);
        }
    }

    fn solve(&mut self) -> Result<Option<microlp::Solution>> {
        let mut options = SolveOptions::default();
        options.node_limit = Some(NODES_BETWEEN_CHECKS);
        let mut progress = self.problem.solve_with(options);
        while let Some(left) = self.nodes_left.checked_sub(NODES_BETWEEN_CHECKS) {
            self.nodes_left = left;
            interrupt::check()?;
            let outcome =
                progress.map_err(|cause| Error::failed(format!("the solver failed: {cause}")))?;
            if outcome.is_optimal() {
                tracing::info!("`ilp` searched {} nodes", outcome.stats().nodes_solved);
                return Ok(outcome.into_solution().ok());
            }
            progress = outcome.resume();
        }
        Ok(None)
    }
}
