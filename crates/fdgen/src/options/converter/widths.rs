//! The rejection that the widths allow.
//!
//! Rounding is noise, which spreads over many lines, so the worst line may lie some way below the whole of it. The
//! input's rounding is spread over the input's band, of which a decimator keeps only a part.

use fdgen_ir::rate::Ratio;
use fdgen_kernel::response::decibels;
use itertools::Itertools;

use crate::error::{Error, Result};
use crate::options::given::Options;
use crate::options::limits;

const DB_A_BIT: f64 = 6.02;
const SPREAD_DB: f64 = 10.0;

/// Refuses a `rejection` that rounding would drown.
pub fn check(options: &Options, rejection: f64, ratio: Ratio) -> Result<()> {
    let width = options.width.unwrap_or(limits::USUAL_WIDTH);
    let out_width = options.out_width.unwrap_or(width);
    let max_error = options.max_error.unwrap_or(1.0);
    let input = Rounding { gain_db: SPREAD_DB + decibels(ratio.approximate().recip().max(1.0)) / 2.0 };
    let output = Rounding { gain_db: SPREAD_DB - decibels(max_error.max(1.0)) };
    let (by_input, by_output) = (input.allows(width), output.allows(out_width));
    let most = by_input.min(by_output);
    if rejection <= most {
        return Ok(());
    }

    let cause = match (by_input < by_output, max_error > 1.0) {
        (true, _) => format!("an input of {width} bits"),
        (false, false) => format!("an output of {out_width} bits"),
        (false, true) => format!("an output of {out_width} bits that may err by {max_error} LSB"),
    };
    let mut changes = Vec::new();
    let needed = width.max(input.bits_for(rejection));
    changes.extend((needed > width).then(|| format!("--width {needed}")));
    let out_width = options.out_width.unwrap_or(needed);
    let (mut out_needed, loosest) = (output.bits_for(rejection), *limits::OUT_WIDTH.end());
    if out_needed > loosest {
        changes.push("--max-error 1".into());
        out_needed = Rounding { gain_db: SPREAD_DB }.bits_for(rejection);
    }
    changes.extend((out_needed > out_width).then(|| format!("--out-width {out_needed}")));
    let lower = limits::REJECTION_DB.contains(&most.floor()).then(|| format!("--rejection {}", most.floor()));
    let ways = [changes.join(" ")].into_iter().chain(lower).map(|flags| format!("`{flags}`")).join(", or ");
    let message =
        format!("`--rejection {rejection}` is out of reach: {cause} allows {:.1} dB", (most * 10.0).floor() / 10.0);
    Err(Error::input(message, format!("use {ways}")))
}

/// The rounding at one end.
struct Rounding {
    /// How far its lines lie below an LSB.
    gain_db: f64,
}

impl Rounding {
    fn allows(&self, bits: u32) -> f64 {
        DB_A_BIT * f64::from(bits) + self.gain_db
    }

    fn bits_for(&self, rejection: f64) -> u32 {
        (1..u32::from(u16::MAX)).find(|&bits| self.allows(bits) >= rejection).unwrap_or(u32::MAX)
    }
}
