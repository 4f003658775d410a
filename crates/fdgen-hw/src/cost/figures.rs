//! The figures of an estimate, and their sums.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

use crate::target::Target;

/// The size and speed of a core or of a part of one, before any synthesis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    /// Bits of adders and other logic, shift registers, and memories in LUTs.
    pub luts: u32,
    /// Those outside DSP blocks, block RAMs and shift registers.
    pub flip_flops: u32,
    pub dsps: u32,
    /// Block RAMs.
    pub rams: u32,
    /// The bits in all RAMs and ROMs, whatever holds them.
    pub memory_bits: u64,
    /// Logic and flip-flops in the target's unit.
    pub fabric: f64,
    /// That, plus what the multipliers and the block RAMs are worth.
    pub area: f64,
    /// The area by which the structures and schedules of one polynomial stage are compared. A RAM has only a token
    /// price in it: they all need much the same RAMs, whose full price would drown the differences in their logic.
    pub compared_area: f64,
    /// The clock period in picoseconds.
    pub period: u32,
}

impl Cost {
    /// So many LUTs, each with this area.
    pub(super) fn of_luts(luts: u32, each: f64) -> Self {
        Self { luts, ..Self::of_fabric(f64::from(luts) * each) }
    }

    pub(super) fn of_fabric(fabric: f64) -> Self {
        Self { fabric, area: fabric, compared_area: fabric, ..Self::default() }
    }

    /// The compared area over the clock rate, with no credit for speed that is of no use. Less is better.
    pub fn merit(&self, target: &Target) -> f64 {
        self.compared_area * f64::from(self.period.max(target.delay.shortest_period))
    }

    /// The cost of so many copies side by side.
    pub fn times(self, copies: u32) -> Self {
        Self {
            luts: self.luts.saturating_mul(copies),
            flip_flops: self.flip_flops.saturating_mul(copies),
            dsps: self.dsps.saturating_mul(copies),
            rams: self.rams.saturating_mul(copies),
            memory_bits: self.memory_bits * u64::from(copies),
            fabric: self.fabric * f64::from(copies),
            area: self.area * f64::from(copies),
            compared_area: self.compared_area * f64::from(copies),
            period: self.period,
        }
    }
}

impl Add for Cost {
    type Output = Self;

    /// Two parts on one clock, which the slower one sets.
    fn add(self, other: Self) -> Self {
        Self {
            luts: self.luts.saturating_add(other.luts),
            flip_flops: self.flip_flops.saturating_add(other.flip_flops),
            dsps: self.dsps.saturating_add(other.dsps),
            rams: self.rams.saturating_add(other.rams),
            memory_bits: self.memory_bits + other.memory_bits,
            fabric: self.fabric + other.fabric,
            area: self.area + other.area,
            compared_area: self.compared_area + other.compared_area,
            period: self.period.max(other.period),
        }
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}
