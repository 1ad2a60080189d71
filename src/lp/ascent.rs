//! Maximises a concave function that has kinks, by Shor's r-algorithm (1971).
//!
//! Plain subgradient steps zigzag across a ridge. This method shrinks space along the difference
//! of each two gradients, which turns the next step along the ridge.

use crate::error::Result;

const SHRINK: f64 = 2.5;
/// It has arrived when this many steps in a row promise less than the tolerance.
const CALM_STEPS: usize = 3;

pub(super) struct Climb {
    pub first_step: f64,
    pub tolerance: f64,
    pub most_evaluations: usize,
}

pub(super) struct Summit {
    pub point: Vec<f64>,
    pub value: f64,
    /// False if the evaluations ran out first.
    pub is_reached: bool,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A square matrix, by rows, that maps the shrunken space to the real one.
struct Space(Vec<Vec<f64>>);

impl Space {
    /// The unit vector along `gradient` in the shrunken space, that vector in the real one, and the
    /// gradient's length there. `None` if it has none.
    fn along(&self, gradient: &[f64]) -> Option<(Vec<f64>, Vec<f64>, f64)> {
        let mut unit = vec![0.0; gradient.len()];
        for (row, slope) in self.0.iter().zip(gradient) {
            unit.iter_mut().zip(row).for_each(|(sum, entry)| *sum += slope * entry);
        }
        let length = Some(dot(&unit, &unit).sqrt()).filter(|&length| length > 1e-150)?;
        unit.iter_mut().for_each(|part| *part /= length);
        let real = self.0.iter().map(|row| dot(row, &unit)).collect();
        Some((unit, real, length))
    }

    fn shrink(&mut self, direction: &[f64]) {
        let Some((unit, real, _)) = self.along(direction) else { return };
        for (row, part) in self.0.iter_mut().zip(real) {
            row.iter_mut()
                .zip(&unit)
                .for_each(|(entry, unit)| *entry += (1.0 / SHRINK - 1.0) * part * unit);
        }
    }
}

impl Climb {
    /// Searches the points with no negative coordinate. `function` gives a value and a gradient.
    pub fn from(
        &self,
        mut point: Vec<f64>,
        mut function: impl FnMut(&[f64]) -> Result<(f64, Vec<f64>)>,
    ) -> Result<Summit> {
        let size = point.len();
        let mut summit = Summit { point: point.clone(), value: f64::MIN, is_reached: false };
        // Mirroring the function at zero leaves no constraint to keep.
        let mut slope_at = |point: &[f64], summit: &mut Summit| -> Result<Vec<f64>> {
            let mirrored: Vec<f64> = point.iter().map(|part| part.abs()).collect();
            let (value, gradient) = function(&mirrored)?;
            if value > summit.value {
                (summit.point, summit.value) = (mirrored, value);
            }
            Ok(gradient.iter().zip(point).map(|(slope, part)| slope * part.signum()).collect())
        };
        let identity =
            |row: usize| (0..size).map(|column| f64::from(u8::from(row == column))).collect();
        let mut space = Space((0..size).map(identity).collect());
        let mut gradient = slope_at(&point, &mut summit)?;
        let mut step = self.first_step;
        let mut evaluations = 1;
        let mut calm = 0;
        while calm < CALM_STEPS
            && let Some((_, direction, slope)) = space.along(&gradient)
        {
            let mut steps = 0;
            let beyond = loop {
                if evaluations >= self.most_evaluations {
                    return Ok(summit);
                }
                point
                    .iter_mut()
                    .zip(&direction)
                    .for_each(|(part, towards)| *part += step * towards);
                let there = slope_at(&point, &mut summit)?;
                (evaluations, steps) = (evaluations + 1, steps + 1);
                if dot(&there, &direction) <= 0.0 {
                    break there;
                }
                step *= if steps > 1 { 1.5 } else { 1.0 };
            };
            calm = if step * f64::from(steps) * slope < self.tolerance { calm + 1 } else { 0 };
            step *= if steps == 1 { 0.95 } else { 1.0 };
            let turn: Vec<f64> = beyond.iter().zip(&gradient).map(|(new, old)| new - old).collect();
            space.shrink(&turn);
            gradient = beyond;
        }
        Ok(Summit { is_reached: true, ..summit })
    }
}
