//! Draws a position by its weight, in constant time.

use rand::Rng;

use crate::random::Generator;

/// Walker's alias table, built by Vose's method. Unlike `rand_distr`'s it takes one random
/// number and no branch for a draw, and a request needs three draws.
#[derive(Clone, Debug)]
pub(super) struct Weighted {
    /// For each position: the chance of keeping it, out of 2³², and where to go otherwise.
    columns: Vec<(u32, u32)>,
}

impl Weighted {
    /// The weights must have a finite sum above zero.
    pub fn new(weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let mut heights: Vec<f64> =
            weights.iter().map(|weight| weight / total * weights.len() as f64).collect();
        let mut columns: Vec<(u32, u32)> = (0..weights.len() as u32).map(|own| (0, own)).collect();
        let (mut short, mut tall): (Vec<usize>, Vec<usize>) =
            (0..weights.len()).partition(|&at| heights[at] < 1.0);
        while let (Some(low), Some(&high)) = (short.pop(), tall.last()) {
            columns[low] = ((heights[low] * 2_f64.powi(32)) as u32, high as u32);
            heights[high] -= 1.0 - heights[low];
            if heights[high] < 1.0 {
                short.extend(tall.pop());
            }
        }
        Self { columns }
    }

    pub fn has_one_position(&self) -> bool {
        self.columns.len() == 1
    }

    #[inline(always)]
    pub fn draw(&self, generator: &mut Generator) -> usize {
        // The whole part of (a fraction × the length) picks the column; what remains is uniform too.
        let product = u128::from(generator.next_u64()) * self.columns.len() as u128;
        let column = (product >> 64) as usize;
        let (keep, alias) = self.columns[column];
        std::hint::select_unpredictable(((product >> 32) as u32) < keep, column, alias as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Seed};

    #[test]
    fn draws_follow_the_weights() {
        let weights = [5.0, 0.0, 1.0, 3.0, 0.5, 0.5];
        let table = Weighted::new(&weights);
        let mut generator = Seed::new(1, 1).generator(Purpose::Videos);
        let mut counts = [0.0; 6];
        (0..1_000_000).for_each(|_| counts[table.draw(&mut generator)] += 1.0);
        for (count, weight) in counts.into_iter().zip(weights) {
            let expected: f64 = weight * 100_000.0;
            assert!(
                (count - expected).abs() <= 4.0 * expected.sqrt(),
                "{count} for weight {weight}"
            );
        }
    }
}
