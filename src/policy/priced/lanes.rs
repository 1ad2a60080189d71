//! Four numbers at a time, in a form that the compiler turns into vector instructions.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(super) struct Lanes([f32; Self::WIDTH]);

impl Lanes {
    pub const WIDTH: usize = 4;
    pub const ZERO: Self = Self::all(0.0);
    pub const INFINITE: Self = Self::all(f32::INFINITY);

    pub const fn all(value: f32) -> Self {
        Self([value; _])
    }

    /// Sizes and costs are far below 2⁶³, and a signed number converts faster.
    #[inline(always)]
    pub fn amount(amount: u64) -> Self {
        Self::all(amount as i64 as f32)
    }

    /// A value for each of up to four items, and zeros after them.
    #[inline(always)]
    pub fn of<T>(items: &[T], mut value: impl FnMut(&T) -> f64) -> Self {
        Self(std::array::from_fn(|lane| items.get(lane).map_or(0.0, |item| value(item) as f32)))
    }

    #[inline(always)]
    pub fn zip(self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self(std::array::from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }

    /// Unlike `f32::min` it takes no care over NaN, and so is one instruction.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// How far each is above `other`, or zero.
    #[inline(always)]
    pub fn excess_over(self, other: Self) -> Self {
        (self - other).max(Self::ZERO)
    }

    #[inline(always)]
    pub fn all_above(self, other: Self) -> bool {
        (0..Self::WIDTH).fold(true, |all, lane| all & (self.0[lane] > other.0[lane]))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d] = self.0;
        (a + c) + (b + d)
    }
}

macro_rules! lane_by_lane {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);
