//! A chain's stages with their factors and their duties, and no taps yet.
//!
//! One stage is *sharp*: it has the band edges. Every other stage has only to pass the band and to stop its own images
//! of it, which lie around the multiples of its slow rate. One FIR may be the *equalizer*, which undoes the droop and
//! the gain of all the others.
//!
//! A decimator is an interpolator run backwards, so both are laid out as steps from the lower rate to the higher.

use fdgen_ir::rate::{RateLaw, Ratio, Step as StepSource};
use num_integer::Integer;

use crate::specification::Specification;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    HalfBand,
    Cic,
    /// It filters nothing: it keeps one sample in several, or repeats each.
    Bare,
}

/// One FIR on the way up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rung {
    pub factor: u32,
    pub form: Form,
}

impl Rung {
    pub const HALF_BAND: Self = Self { factor: 2, form: Form::HalfBand };

    pub fn plain(factor: u32) -> Self {
        Self { factor, form: Form::Plain }
    }
}

pub(crate) fn product(ladder: &[Rung]) -> u64 {
    ladder.iter().map(|rung| u64::from(rung.factor)).product()
}

/// One stage on the way from the lower rate to the higher.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Up(Rung),
    Down(Rung),
    /// It takes the part of the ratio that the FIRs leave. Its kernel's samples are those before it, or those after.
    Polynomial {
        kernel_first: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Fir { up: u32, down: u32, form: Form },
    Polynomial { transposed: bool, ratio: Ratio },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub kind: Kind,
    /// The spacing of its images.
    pub slow: f64,
    /// The rate of its taps. A kernel's is its slow rate.
    pub fast: f64,
    /// Whether a fold lies between it and the sharp stage. The stages on one side of a fold see a line at the same
    /// frequency, and so share the work of stopping it.
    pub outer: bool,
}

impl Slot {
    pub fn form(&self) -> Option<Form> {
        if let Kind::Fir { form, .. } = self.kind { Some(form) } else { None }
    }

    pub fn factor(&self) -> u32 {
        if let Kind::Fir { up, down, .. } = self.kind { up.max(down) } else { 1 }
    }

    /// Whether its taps come from a mask.
    pub fn is_designed_fir(&self) -> bool {
        matches!(self.form(), Some(Form::Plain | Form::HalfBand))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// From the input to the output.
    pub slots: Vec<Slot>,
    pub sharp: usize,
    pub equalizer: Option<usize>,
}

impl Layout {
    /// Each step comes with whether it is outer, and `sharp` counts among them. `None` if the polynomial stage cannot
    /// have the ratio that is left, or the sharp stage the band edges.
    pub fn new(specification: &Specification, steps: &[(Step, bool)], sharp: usize) -> Option<Self> {
        let decimates = specification.decimates();
        let (mut slots, mut rate) = (Vec::new(), 1.0);
        for &(step, outer) in steps {
            let (kind, next) = match step {
                Step::Up(rung) => (fir(rung, !decimates), rate * f64::from(rung.factor)),
                Step::Down(rung) => (fir(rung, decimates), rate / f64::from(rung.factor)),
                Step::Polynomial { kernel_first } => {
                    let rise = leftover(specification, steps)?;
                    let ratio = if decimates { Ratio { outputs: rise.inputs, inputs: rise.outputs } } else { rise };
                    let transposed = kernel_first == decimates;
                    let is_idle = ratio == Ratio::ONE && !specification.pinned.needs_stage();
                    if is_idle || !law(transposed, ratio, 1).is_within_limits() {
                        return None;
                    }
                    (Kind::Polynomial { transposed, ratio }, rate * rise.approximate())
                }
            };
            let (slow, fast) = match step {
                Step::Polynomial { kernel_first } => {
                    if kernel_first {
                        (rate, rate)
                    } else {
                        (next, next)
                    }
                }
                _ => (f64::min(rate, next), f64::max(rate, next)),
            };
            slots.push(Slot { kind, slow, fast, outer });
            rate = next;
        }
        if decimates {
            slots.reverse();
        }
        let sharp = if decimates { slots.len() - 1 - sharp } else { sharp };
        let layout = Self { equalizer: equalizer(&slots, sharp), slots, sharp };
        layout.has_room_for(specification.stopband).then_some(layout)
    }

    fn has_room_for(&self, stopband: f64) -> bool {
        let sharp = &self.slots[self.sharp];
        let has_edge = match sharp.form() {
            Some(Form::HalfBand) => 2.0 * stopband > sharp.slow,
            Some(_) => 2.0 * stopband <= sharp.fast || self.slots.len() == 1,
            None => true,
        };
        // The band must not overlap its own images, except in the stage that has the edges.
        let is_clear = |(index, slot): (usize, &Slot)| {
            let has_images = slot.form().is_none_or(|form| form != Form::Bare && slot.factor() > 1);
            index == self.sharp || !has_images || 2.0 * stopband <= slot.slow
        };
        has_edge && self.slots.iter().enumerate().all(is_clear)
    }

    pub fn polynomial(&self) -> Option<usize> {
        self.slots.iter().position(|slot| slot.form().is_none())
    }
}

pub(crate) fn law(transposed: bool, ratio: Ratio, mu_width: u32) -> RateLaw {
    let law = if transposed { RateLaw::decimate } else { RateLaw::resample };
    law(StepSource::Fixed(ratio), mu_width)
}

fn fir(Rung { factor, form }: Rung, raises: bool) -> Kind {
    if raises { Kind::Fir { up: factor, down: 1, form } } else { Kind::Fir { up: 1, down: factor, form } }
}

/// The part of the rise that the FIRs leave, unless its terms are too large.
fn leftover(specification: &Specification, steps: &[(Step, bool)]) -> Option<Ratio> {
    let rise = specification.rise();
    let (mut above, mut below) = (u128::from(rise.outputs), u128::from(rise.inputs));
    for (step, _) in steps {
        match step {
            Step::Up(rung) => below *= u128::from(rung.factor),
            Step::Down(rung) => above *= u128::from(rung.factor),
            Step::Polynomial { .. } => {}
        }
    }
    let common = above.gcd(&below);
    Some(Ratio { outputs: (above / common).try_into().ok()?, inputs: (below / common).try_into().ok()? })
}

/// The sharp stage if its taps are free, and else a neighbour on its side whose are.
fn equalizer(slots: &[Slot], sharp: usize) -> Option<usize> {
    let is_free = |&index: &usize| slots.get(index).is_some_and(|slot| slot.form() == Some(Form::Plain) && !slot.outer);
    [sharp, sharp.wrapping_sub(1), sharp + 1].into_iter().find(is_free)
}
