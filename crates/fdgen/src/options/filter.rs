//! The options that say which kernel a core computes, and in which structure.

use std::path::{Path, PathBuf};

use fdgen_design::Goal;
use fdgen_kernel::Family;
use fdgen_kernel::rational::{self, Rational, power_of_two, whole};
use itertools::Itertools;
use num_traits::Zero;

use super::choices::{CoeffsLayout, Kernel, Structure};
use super::given::{Options, only_with};
use crate::error::{Error, Result};

const USUAL_ORDER: u32 = 3;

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

/// Where a core's kernel comes from.
#[derive(Clone, Debug)]
pub enum KernelSource {
    Named(Kernel, Shape),
    /// Its shape is known once it has been read.
    File(CoeffsFile),
}

/// A kernel's size and structure, with the defaults filled in.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub structure: Structure,
    pub order: u32,
    /// Only for a designed kernel.
    pub taps: Option<u32>,
}

/// `--coeffs`, and the options that bear on it.
#[derive(Clone, Debug)]
pub struct CoeffsFile {
    pub path: PathBuf,
    pub layout: Vec<CoeffsLayout>,
    pub scale: Rational,
    structure: Option<Structure>,
    order: Option<u32>,
}

impl KernelSource {
    pub fn new(options: &Options) -> Result<Self> {
        let has_file = options.coeffs.is_some();
        only_with("coeffs-layout", options.coeffs_layout.is_some(), has_file, "`--coeffs`")?;
        only_with("coeffs-scale", options.coeffs_scale.is_some(), has_file, "`--coeffs`")?;
        match &options.coeffs {
            Some(path) => CoeffsFile::new(path, options).map(Self::File),
            None => Self::named(options),
        }
    }

    /// `None` for the user's own.
    pub fn name(&self) -> Option<Kernel> {
        if let Self::Named(kernel, _) = self { Some(*kernel) } else { None }
    }

    fn named(options: &Options) -> Result<Self> {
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
        let order = match origin(kernel) {
            Origin::Design(_) => options.order.unwrap_or(USUAL_ORDER),
            Origin::Formula(family) => order_among(family.orders(), options.order, kernel)?,
        };
        let taps = is_designed.then(|| options.taps.unwrap_or(order + 1));
        Ok(Self::Named(kernel, Shape { structure, order, taps }))
    }
}

/// The order that was `asked` for, or the default, if `kernel` has it among its `orders`.
fn order_among(orders: &[usize], asked: Option<u32>, kernel: Kernel) -> Result<u32> {
    let usual = if let [only] = orders { *only as u32 } else { USUAL_ORDER };
    let order = asked.unwrap_or(usual);
    if !orders.contains(&(order as usize)) {
        let listed = orders.iter().join("` or `--order ");
        let help = format!("use `--order {listed}`, or `--kernel lagrange`, which has every order");
        return Err(Error::input(format!("`--kernel {kernel}` has no order {order}"), help));
    }
    Ok(order)
}

impl CoeffsFile {
    fn new(path: &Path, options: &Options) -> Result<Self> {
        if options.kernel.is_some() || options.taps.is_some() {
            let flag = if options.kernel.is_some() { "--kernel" } else { "--taps" };
            let message = format!("`--coeffs` sets the kernel, so `{flag}` has no effect");
            return Err(Error::input(message, "leave one out"));
        }
        if options.structure == Some(Structure::SplineLcn) {
            let message = "`--structure spline-lcn` builds only the B-spline kernel, not `--coeffs`";
            return Err(Error::input(message, "leave out `--structure`, or use `--structure newton`"));
        }
        Ok(Self {
            path: path.into(),
            layout: options.coeffs_layout.clone().unwrap_or_default(),
            scale: options.coeffs_scale.as_deref().map_or(Ok(whole(1)), parse_scale)?,
            structure: options.structure,
            order: options.order,
        })
    }

    /// Holds the options to the `kernel` that the file turned out to have.
    pub fn shape(&self, kernel: &fdgen_kernel::Kernel) -> Result<Shape> {
        let order = kernel.order() as u32;
        if let Some(asked) = self.order.filter(|&asked| asked != order) {
            return Err(Error::input(format!("`--coeffs` has order {order}, not {asked}"), "leave out `--order`"));
        }
        let fitting = if kernel.is_symmetric() { Structure::ModifiedFarrow } else { Structure::Farrow };
        Ok(Shape { structure: self.structure.unwrap_or(fitting), order, taps: None })
    }
}

pub fn parse_scale(text: &str) -> Result<Rational> {
    let power = text.strip_prefix("2^").and_then(|exponent| exponent.parse::<i8>().ok());
    let scale = power.map(|exponent| power_of_two(exponent.into())).or_else(|| rational::parse(text));
    scale.filter(|scale| !scale.is_zero()).ok_or_else(|| {
        let message = format!("`--coeffs-scale {}` is not a number other than zero", text.escape_debug());
        Error::input(message, "write it like 1/48, 0.001 or 2^-15")
    })
}
