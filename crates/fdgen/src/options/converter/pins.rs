//! The options that pin a converter's polynomial stage. What they leave open, the planner chooses.

use crate::error::Result;
use crate::options::choices::{Kernel, Structure};
use crate::options::filter::{CoeffsFile, KernelSource};
use crate::options::given::Options;

#[derive(Clone, Debug)]
pub struct Pins {
    pub structure: Option<Structure>,
    pub kernel: Option<Kernel>,
    pub file: Option<CoeffsFile>,
    pub order: Option<u32>,
    pub taps: Option<u32>,
}

impl Pins {
    pub fn new(options: &Options) -> Result<Self> {
        let Options { structure, order, taps, .. } = *options;
        let kernel = options.kernel.or((structure == Some(Structure::SplineLcn)).then_some(Kernel::Bspline));
        // The rules of one stage apply, with what is open set to what allows the most.
        let is_open = kernel.is_none() && options.coeffs.is_none();
        let widest = Options {
            structure: structure.or(Some(Structure::Auto)),
            kernel: if is_open { Some(Kernel::Minimax) } else { options.kernel },
            ..options.clone()
        };
        let file = match KernelSource::new(&widest)? {
            KernelSource::File(file) => Some(file),
            KernelSource::Named(..) => None,
        };
        Ok(Self { structure, kernel, file, order, taps })
    }

    /// The flags that narrow the choice of a kernel.
    pub fn kernel_flags(&self) -> Vec<&'static str> {
        let all = [
            ("`--structure`", self.structure == Some(Structure::SplineLcn)),
            ("`--kernel`", self.kernel.is_some() && self.structure != Some(Structure::SplineLcn)),
            ("`--coeffs`", self.file.is_some()),
            ("`--order`", self.order.is_some()),
            ("`--taps`", self.taps.is_some()),
        ];
        all.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag)).collect()
    }
}
