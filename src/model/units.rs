//! Time, size and bitrate as whole numbers.

use std::fmt;
use std::ops::{Add, Sub};

use crate::text::rounded;

/// An instant or a span of simulated time, in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub u64);

/// A size in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub u64);

/// A bitrate in bits a second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bitrate(pub u64);

impl Time {
    /// The start of a run, or no time at all.
    pub const ZERO: Self = Self(0);
    pub(crate) const MICROSECOND: Self = Self(1_000);
    pub(crate) const SECOND: Self = Self(1_000_000_000);
    pub(crate) const DAY: Self = Self(86_400 * Self::SECOND.0);
    pub(crate) const YEAR: Self = Self(365 * Self::DAY.0);
    pub(crate) const NEVER: Self = Self(u64::MAX);

    /// In seconds.
    #[inline]
    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e9
    }

    /// In seconds, and whole if it is: the nanoseconds of a date are too many for an `f64`.
    pub(crate) fn exact_seconds(self) -> f64 {
        (self.0 / Self::SECOND.0) as f64 + Self(self.0 % Self::SECOND.0).seconds()
    }

    /// In milliseconds.
    #[inline]
    pub fn millis(self) -> f64 {
        self.0 as f64 / 1e6
    }

    /// Appends the time in seconds with every digit, which an `f64` loses after 104 days.
    pub(crate) fn write_seconds(self, out: &mut Vec<u8>) {
        let mut digits = itoa::Buffer::new();
        out.extend(digits.format(self.0 / Self::SECOND.0).bytes());
        out.push(b'.');
        // The leading 1 keeps the fraction's zeros.
        let fraction = &digits.format(Self::SECOND.0 + self.0 % Self::SECOND.0)[1..];
        out.extend(fraction[..fraction.trim_end_matches('0').len().max(1)].bytes());
    }
}

impl Add for Time {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;
    /// Never less than zero.
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Bytes {
    pub(crate) const UNLIMITED: Self = Self(u64::MAX);
}

impl Bitrate {
    pub(crate) const UNLIMITED: Self = Self(u64::MAX);

    /// The rate at which `size` takes `duration`, to the nearest bit a second.
    #[inline(never)]
    pub(crate) fn of(size: Bytes, duration: Time) -> Self {
        Self((size.0 as f64 * 8.0 / duration.seconds()).round() as u64)
    }

    /// The size of `duration` at this bitrate, to the nearest byte.
    pub(crate) fn size_of(self, duration: Time) -> Bytes {
        let divisor = 8 * u128::from(Time::SECOND.0);
        let bytes = (u128::from(self.0) * u128::from(duration.0) + divisor / 2) / divisor;
        Bytes(bytes.try_into().unwrap_or(u64::MAX))
    }

    /// Nanoseconds that a byte takes at this rate.
    pub(crate) fn nanos_per_byte(self) -> f64 {
        if self == Self::UNLIMITED { 0.0 } else { 8e9 / self.0 as f64 }
    }

    /// In bits a second.
    pub(crate) fn or_infinite(self) -> f64 {
        self.finite().map_or(f64::INFINITY, |rate| rate as f64)
    }

    pub(crate) fn finite(self) -> Option<u64> {
        (self != Self::UNLIMITED).then_some(self.0)
    }
}

/// Writes `value` in the largest of `units`, which ascend, that it reaches.
fn write_scaled(f: &mut fmt::Formatter<'_>, value: u64, units: &[(&str, f64)]) -> fmt::Result {
    if value == u64::MAX {
        return f.pad("unlimited");
    }
    let (unit, scale) =
        units.iter().rfind(|(_, scale)| value as f64 >= *scale).unwrap_or(&units[0]);
    f.pad(&format!("{} {unit}", rounded(value as f64 / scale, 4)))
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(
            f,
            self.0,
            &[("ms", 1e6), ("s", 1e9), ("min", 6e10), ("h", 3.6e12), ("day", 8.64e13)],
        )
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(
            f,
            self.0,
            &[("B", 1.0), ("kB", 1e3), ("MB", 1e6), ("GB", 1e9), ("TB", 1e12), ("PB", 1e15)],
        )
    }
}

impl fmt::Display for Bitrate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(
            f,
            self.0,
            &[("bps", 1.0), ("kbps", 1e3), ("Mbps", 1e6), ("Gbps", 1e9), ("Tbps", 1e12)],
        )
    }
}

/// `billionths` of `whole`, rounded down.
pub(crate) fn share_of(whole: u64, billionths: u64) -> u64 {
    (u128::from(whole) * u128::from(billionths) / 1_000_000_000).try_into().unwrap_or(u64::MAX)
}
