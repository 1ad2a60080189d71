//! Places on the Earth, and the time that light in fibre takes between them.

use libm::{asin, cos, sin};

use crate::error::{Error, Result};
use crate::model::Time;

const EARTH_RADIUS_KM: f64 = 6371.0;
/// 200 km a millisecond.
pub(super) const NANOS_PER_KM: u64 = 5_000;

/// Latitude or longitude.
pub(super) struct Axis {
    /// Its own name first, then others that mean the same.
    pub names: &'static [&'static str],
    most_degrees: f64,
}

pub(super) const LATITUDE: Axis = Axis { names: &["latitude", "lat"], most_degrees: 90.0 };
/// Some files count east from 0 to 360.
pub(super) const LONGITUDE: Axis =
    Axis { names: &["longitude", "lon", "lng", "long"], most_degrees: 360.0 };

impl Axis {
    pub fn check(&self, degrees: f64) -> Result<f64> {
        if degrees.abs() <= self.most_degrees {
            return Ok(degrees);
        }
        Err(Error::bad_input(format!("{degrees} is not a {}", self.names[0]))
            .help("give decimal degrees, and check that latitude and longitude are not swapped"))
    }
}

/// A point in space, where the Earth is the unit sphere. Means of these work across the date line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position([f64; 3]);

impl Position {
    pub fn from_degrees(latitude: f64, longitude: f64) -> Self {
        let north = latitude.to_radians();
        let east = longitude.to_radians();
        Self([cos(north) * cos(east), cos(north) * sin(east), sin(north)])
    }

    pub fn mean(positions: &[Self]) -> Option<Self> {
        let sum = |axis: usize| positions.iter().map(|position| position.0[axis]).sum::<f64>();
        let count = positions.len() as f64;
        (!positions.is_empty()).then(|| Self([0, 1, 2].map(|axis| sum(axis) / count)))
    }

    /// Along each axis, so that a few far positions do not move it.
    pub fn median(positions: &[Self]) -> Option<Self> {
        let middle = |axis: usize| {
            let mut values: Vec<f64> = positions.iter().map(|position| position.0[axis]).collect();
            *values.select_nth_unstable_by(positions.len() / 2, f64::total_cmp).1
        };
        (!positions.is_empty()).then(|| Self([0, 1, 2].map(middle)))
    }

    /// Its coordinate on one of the three axes.
    #[inline]
    pub fn along(self, axis: usize) -> f64 {
        self.0[axis]
    }

    /// The square of the straight line to `other`. It orders places as their distance does.
    #[inline]
    pub fn gap(self, other: Self) -> f64 {
        let Self([x, y, z]) = self;
        let Self([u, v, w]) = other;
        (x - u) * (x - u) + (y - v) * (y - v) + (z - w) * (z - w)
    }

    /// Along the great circle.
    pub fn kilometres(self, other: Self) -> f64 {
        2.0 * EARTH_RADIUS_KM * asin((self.gap(other).sqrt() / 2.0).min(1.0))
    }

    pub fn latency(self, other: Self) -> Time {
        Time((self.kilometres(other) * NANOS_PER_KM as f64).round() as u64)
    }
}
