//! The options that say what a core computes, and the kernel that they give.

use std::path::Path;

use fdgen_design::{Design, Goal, MOST_COMPENSATOR_TAPS};
use fdgen_ir::interface::{Mode, Ratio};
use fdgen_kernel::{Compensated, Family, Figures};
use itertools::Itertools;
use num_traits::Zero;

use super::{coeffs, only_with};
use crate::options::{Kernel, Options, Structure};
use crate::{Error, Result};

/// A design that droops by more gets a warning.
const STEEP_DB: f64 = 20.0;

/// How a named kernel comes about.
#[derive(Clone, Copy)]
pub enum Origin {
    Formula(Family),
    Design(Goal),
}

pub fn origin(kernel: Kernel) -> Origin {
    match kernel {
        Kernel::Lagrange => Origin::Formula(Family::Lagrange),
        Kernel::Bspline => Origin::Formula(Family::BSpline),
        Kernel::Hermite => Origin::Formula(Family::Hermite),
        Kernel::Parabolic => Origin::Formula(Family::Parabolic),
        Kernel::Omoms => Origin::Formula(Family::Omoms),
        Kernel::Minimax => Origin::Design(Goal::DelayError),
        Kernel::MaxRejection => Origin::Design(Goal::Images),
    }
}

/// A kernel, and the options that name it.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    pub structure: Structure,
    /// `None` for the user's own.
    pub kernel: Option<Kernel>,
    pub order: u32,
    /// Only for a designed kernel.
    pub taps: Option<u32>,
    pub weights: Weights,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    /// With no gains if there is no FIR.
    pub parts: Compensated,
    /// Warnings about how the kernel was given. They stay out of the core's files, which depend only on the kernel.
    pub remarks: Vec<String>,
}

/// The band edge in cycles per sample of the rate at which the kernel works. That is the lower rate, in which
/// `bandwidth` is given, unless the direct form lowers the rate.
pub fn band(bandwidth: f64, mode: Mode) -> f64 {
    match mode {
        Mode::Resample(Ratio::Fixed { outputs, inputs }) if outputs < inputs => {
            bandwidth * outputs as f64 / inputs as f64
        }
        _ => bandwidth,
    }
}

impl Filter {
    pub fn new(options: &Options, band: f64) -> Result<Self> {
        let has_file = options.coeffs.is_some();
        only_with("coeffs-layout", options.coeffs_layout.is_some(), has_file, "`--coeffs`")?;
        only_with("coeffs-scale", options.coeffs_scale.is_some(), has_file, "`--coeffs`")?;
        let mut filter = match &options.coeffs {
            Some(path) => Self::from_file(path, options)?,
            None => Self::named(options, band)?,
        };
        if filter.kernel == Some(Kernel::MaxRejection) {
            let droop = Figures::new(&filter.weights.parts.bare, band).flatness_db();
            filter.weights.remarks.extend((droop > STEEP_DB).then(|| {
                format!(
                    "`max-rejection` gives up {droop:.0} dB of gain in this band, so rounding noise may outweigh the \
                     images. Use fewer taps, or `--kernel minimax`"
                )
            }));
        }
        if let Some(within) = options.compensate {
            filter.weights.compensate(band, within)?;
        }
        Ok(filter)
    }

    fn from_file(path: &Path, options: &Options) -> Result<Self> {
        if options.kernel.is_some() || options.taps.is_some() {
            let flag = if options.kernel.is_some() { "--kernel" } else { "--taps" };
            return Err(Error::input(
                format!("`--coeffs` sets the kernel, so `{flag}` has no effect"),
                "leave one out",
            ));
        }
        if options.structure == Some(Structure::SplineLcn) {
            let message = "`--structure spline-lcn` builds only the B-spline kernel, not `--coeffs`";
            return Err(Error::input(message, "leave out `--structure`, or use `--structure newton`"));
        }
        let weights = coeffs::read(path, options)?;
        let kernel = &weights.parts.bare;
        let order = kernel.order() as u32;
        if let Some(asked) = options.order.filter(|&asked| asked != order) {
            return Err(Error::input(format!("`--coeffs` has order {order}, not {asked}"), "leave out `--order`"));
        }
        let fitting = if kernel.is_symmetric() { Structure::ModifiedFarrow } else { Structure::Farrow };
        let structure = options.structure.unwrap_or(fitting);
        Ok(Self { structure, kernel: None, order, taps: None, weights })
    }

    fn named(options: &Options, band: f64) -> Result<Self> {
        let is_designed = options.kernel.is_some_and(|kernel| matches!(origin(kernel), Origin::Design(_)));
        only_with("taps", options.taps.is_some(), is_designed, "`--kernel minimax` or `--kernel max-rejection`")?;
        let fitting = if is_designed { Structure::ModifiedFarrow } else { Structure::SplineLcn };
        let structure = options.structure.unwrap_or(fitting);
        let is_lcn = structure == Structure::SplineLcn;
        let kernel = options.kernel.unwrap_or(if is_lcn { Kernel::Bspline } else { Kernel::Lagrange });
        if is_lcn && kernel != Kernel::Bspline {
            let default = if options.structure.is_none() { ", the default," } else { "" };
            let message = format!("`--structure spline-lcn`{default} builds only the B-spline kernel, not `{kernel}`");
            let other = if is_designed { fitting } else { Structure::Newton };
            return Err(Error::input(message, format!("use `--structure {other}` for `{kernel}`")));
        }
        let (order, taps, weights) = match origin(kernel) {
            Origin::Design(goal) => {
                let order = options.order.unwrap_or(3);
                let taps = options.taps.unwrap_or(order + 1);
                (order, Some(taps), Design::new(goal, taps as usize, order as usize, band).kernel())
            }
            Origin::Formula(family) => {
                let orders = family.orders();
                let usual = if let [only] = orders { *only as u32 } else { 3 };
                let order = options.order.unwrap_or(usual);
                let missing = || {
                    let listed = orders.iter().join("` or `--order ");
                    let help = format!("use `--order {listed}`, or `--kernel lagrange`, which has every order");
                    Error::input(format!("`--kernel {kernel}` has no order {order}"), help)
                };
                (order, None, family.kernel(order as usize).ok_or_else(missing)?)
            }
        };
        Ok(Self { structure, kernel: Some(kernel), order, taps, weights: Weights::new(weights) })
    }
}

impl Weights {
    pub fn new(bare: fdgen_kernel::Kernel) -> Self {
        Self { parts: Compensated { bare, gains: Vec::new() }, remarks: Vec::new() }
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
