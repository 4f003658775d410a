//! Formulas for the lengths of FIRs, by which thousands of layouts are sifted before any is designed.

use std::f64::consts::PI;

use crate::demands::Demands;
use crate::layout::{Form, Slot};

/// The longest FIR that is designed.
pub const MOST_TAPS: usize = 1600;
/// The longest that only equalizes.
const MOST_EQUALIZER_TAPS: usize = 41;
/// The highest order of a CIC filter, and the most bits that its sums may grow by.
const MOST_CIC_ORDER: u32 = 10;
const MOST_CIC_GROWTH: f64 = 80.0;

/// A large factor brings many edges into the mask, which slows a design, and has other ways to be reached.
pub(crate) fn most_taps(slot: &Slot) -> usize {
    if slot.factor() > 16 { MOST_TAPS / 2 } else { MOST_TAPS }
}

/// The sharp stage, for tolerances in its passband and its stopband.
pub(crate) fn sharp(slot: &Slot, demands: &Demands, ripple: f64, leak: f64) -> f64 {
    if 2.0 * demands.stopband > slot.fast {
        return 1.0;
    }
    if slot.form() == Some(Form::HalfBand) {
        return half_band((slot.slow - demands.stopband) / slot.fast, leak.min(ripple));
    }
    let wide = lowpass(ripple, leak, (demands.stopband - demands.passband) / slot.fast);
    let half_width = slot.slow - demands.stopband;
    if slot.factor() == 2 { wide.min(notches(slot, demands, half_width, ripple, leak)) } else { wide }
}

/// A stage that stops only the images of the band.
pub(crate) fn imaging(slot: &Slot, demands: &Demands, ripple: f64, leak: f64) -> f64 {
    let for_tone = |&(frequency, level): &(f64, f64)| {
        let leak = leak / level;
        if slot.form() == Some(Form::HalfBand) {
            half_band(frequency / slot.fast, if frequency <= demands.passband { leak.min(ripple) } else { leak })
        } else {
            let wide = lowpass(ripple, leak, (slot.slow - frequency - demands.passband) / slot.fast);
            wide.min(notches(slot, demands, frequency, ripple, leak))
        }
    };
    let tones = demands.tones.iter().filter(|(frequency, level)| *frequency >= 0.9 * demands.passband && *level > leak);
    tones.map(for_tone).fold(2.0, f64::max)
}

/// A stage that only undoes a `droop`, in nepers at `edge` cycles per sample.
pub(crate) fn equalizer(edge: f64, droop: f64, ripple: f64) -> Option<f64> {
    let tangent = libm::tan(PI * edge / 2.0);
    let left =
        |pairs: usize| droop / 2.0 * libm::pow(tangent * tangent * (1.0 + droop), pairs as f64) / (pairs + 1) as f64;
    (0..=MOST_EQUALIZER_TAPS / 2).find(|&pairs| left(pairs) <= ripple).map(|pairs| (2 * pairs + 1) as f64)
}

/// The least order of a CIC filter. This is no estimate, but for the model of the transition.
pub(crate) fn cic_order(slot: &Slot, demands: &Demands) -> Option<u32> {
    let for_tone = |&(frequency, level): &(f64, f64)| {
        let against_tone = one_box(slot, slot.slow - frequency) / one_box(slot, frequency.min(demands.passband));
        if level <= demands.leak { 0.0 } else { libm::log(level / demands.leak) / -libm::log(against_tone.min(0.999)) }
    };
    let order = demands.tones.iter().map(for_tone).fold(1.0, f64::max).ceil() as u32;
    let growth = f64::from(order) * libm::log2(f64::from(slot.factor()));
    (order <= MOST_CIC_ORDER && growth <= MOST_CIC_GROWTH).then_some(order)
}

/// The gain of a mean over as many samples as the stage's factor.
pub(crate) fn one_box(slot: &Slot, frequency: f64) -> f64 {
    let (above, below) = (libm::sin(PI * frequency / slot.slow), libm::sin(PI * frequency / slot.fast));
    if frequency == 0.0 { 1.0 } else { (above / below).abs() / f64::from(slot.factor()) }
}

/// The formula of Herrmann, Rabiner and Chan, for a transition of `width` cycles per sample.
fn lowpass(ripple: f64, leak: f64, width: f64) -> f64 {
    let (loose, tight) = (libm::log10(ripple.max(leak)), libm::log10(ripple.min(leak)));
    let slope = (0.005309 * loose + 0.07114) * loose - 0.4761;
    let offset = (0.00266 * loose + 0.5941) * loose + 0.4278;
    // Their fit bends the wrong way for tolerances far below those that it was made on.
    let kaiser = (-10.0 * (loose + tight) - 13.0) / 14.6;
    let product = if loose < -4.0 { kaiser } else { slope * tight - offset };
    let shortening = (11.012 + 0.51244 * (loose - tight)) * width.min(0.25);
    (product / width - shortening + 2.0).max(2.0)
}

/// A filter with a few zeros within `half_width` of each image, and a few more taps that undo their droop.
fn notches(slot: &Slot, demands: &Demands, half_width: f64, ripple: f64, leak: f64) -> f64 {
    if half_width > slot.slow / 4.0 {
        return f64::INFINITY;
    }
    let depth = libm::log(2.0 * (slot.slow - half_width) / half_width);
    let zeros = (libm::log(2.0 / leak) / depth).ceil().max(1.0);
    let droop = -zeros * libm::log(one_box(slot, demands.passband));
    let flattening = equalizer(demands.passband / slot.slow, droop, ripple).unwrap_or(f64::INFINITY);
    (f64::from(slot.factor()) - 1.0) * zeros + 1.0 + (flattening - 1.0) * f64::from(slot.factor()) * 0.75
}

/// With k pairs of taps and a passband edge of `edge` cycles per sample, the error is near
/// tan(pi edge)^2k / sqrt(pi k cos(2 pi edge)) / 2.
fn half_band(edge: f64, error: f64) -> f64 {
    let nepers_a_pair = -2.0 * libm::log(libm::tan(PI * edge.min(0.249_999)));
    let spread = 4.0 * PI * libm::cos(2.0 * PI * edge.min(0.249_999));
    let improve = |pairs: f64, _| ((-libm::log(error) - libm::log(spread * pairs) / 2.0) / nepers_a_pair).max(0.5);
    4.0 * (0..3).fold(4.0, improve).ceil() - 1.0
}
