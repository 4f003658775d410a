//! Makes the kernel that the options ask for: from its formula, by design or from a file, and then compensated.

use fdgen_design::MOST_COMPENSATOR_TAPS;
use fdgen_kernel::{Compensated, Figures};
use num_traits::Zero;

use super::coeffs;
use crate::error::{Error, Result};
use crate::options::{Kernel, KernelSource, Origin, Request, Shape, origin};

/// A design that droops by more gets a warning.
const STEEP_DB: f64 = 20.0;

#[derive(Clone, Debug)]
pub struct Weights {
    /// With no gains if there is no FIR.
    pub parts: Compensated,
    /// Warnings about how the kernel was given. They stay out of the core's files, which depend only on the kernel.
    pub remarks: Vec<String>,
}

impl Weights {
    /// The weights, and the shape of the kernel among them.
    pub fn new(request: &Request) -> Result<(Self, Shape)> {
        let band = request.band();
        let (bare, shape, remarks) = match &request.source {
            &KernelSource::Named(kernel, shape) => {
                let bare = named(kernel, shape, band);
                let steep = (kernel == Kernel::MaxRejection).then(|| steepness(&bare, band)).flatten();
                (bare, shape, Vec::from_iter(steep))
            }
            KernelSource::File(file) => {
                let (bare, remarks) = coeffs::read(file)?;
                let shape = file.shape(&bare)?;
                (bare, shape, remarks)
            }
        };
        let mut weights = Self { parts: Compensated { bare, gains: Vec::new() }, remarks };
        if let Some(within) = request.compensate {
            weights.compensate(band, within)?;
        }
        Ok((weights, shape))
    }

    fn compensate(&mut self, band: f64, within: f64) -> Result<()> {
        if self.parts.bare.dc_gain().is_zero() {
            return Err(Error::input("this kernel has no gain at DC to keep flat", "leave out `--compensate`"));
        }
        self.parts = fdgen_design::compensate(&self.parts.bare, band, within).map_err(|best| {
            let message = format!("no FIR of up to {MOST_COMPENSATOR_TAPS} taps keeps the passband within {within} dB");
            // A little above what was reached, so that the advice is sure to work.
            let best = (best * 1.01e6).ceil() / 1e6;
            let looser = if best < 6.0 { format!("use `--compensate {best}` or more, ") } else { String::new() };
            Error::failed(message, format!("{looser}lower `--bandwidth`, or choose a kernel that droops less"))
        })?;
        if self.parts.gains.is_empty() {
            self.remarks.push(format!("the passband is already flat within {within} dB, so no FIR was added"));
        }
        Ok(())
    }
}

fn named(kernel: Kernel, shape: Shape, band: f64) -> fdgen_kernel::Kernel {
    let order = shape.order as usize;
    match origin(kernel) {
        Origin::Formula(family) => family.kernel(order).expect("the order is one of the family's"),
        Origin::Design(goal) => {
            let taps = shape.taps.expect("a designed kernel has a length");
            fdgen_design::Design::new(goal, taps as usize, order, band).kernel()
        }
    }
}

/// A warning if a design for rejection has bought it with much gain.
fn steepness(kernel: &fdgen_kernel::Kernel, band: f64) -> Option<String> {
    let droop = Figures::new(kernel, band).flatness_db();
    (droop > STEEP_DB).then(|| {
        format!(
            "`max-rejection` gives up {droop:.0} dB of gain in this band, so rounding noise may outweigh the \
             images. Use fewer taps, or `--kernel minimax`"
        )
    })
}
