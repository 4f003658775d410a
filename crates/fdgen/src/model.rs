//! The bit-true model, for streams.

use std::ops::RangeInclusive;

use fdgen_ir::chain::{ChainModel, FixedChain};
use fdgen_ir::interface::Interface;

use crate::error::{Error, Result};

/// One channel of one stream of a core, with no clock. It gives the samples that the HDL gives, however the input is
/// cut into blocks.
///
/// ```
/// let mut options = fdgen::Options::default();
/// options.structure = Some(fdgen::Structure::Newton);
/// let mut model = fdgen::Core::generate(&options)?.model();
/// // With mu at one half, a ramp comes out a sample and a half late.
/// assert_eq!(model.process(&[0, 100, 200, 300], &[0x8000])?[3], 150);
/// assert_eq!(model.process(&[400], &[0x8000])?, [250]);
/// # Ok::<(), fdgen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    chain: FixedChain,
    control: Option<ControlPort>,
    state: ChainModel,
}

/// The port of mu or of the step.
#[derive(Clone, Debug)]
struct ControlPort {
    name: &'static str,
    codes: RangeInclusive<u64>,
}

impl Model {
    pub(crate) fn new(chain: &FixedChain, interface: &Interface) -> Self {
        let control = interface.control_port().zip(chain.control_law());
        let control = control.map(|(port, law)| ControlPort { name: port.name, codes: law.codes() });
        Self { chain: chain.clone(), control, state: ChainModel::new(chain) }
    }

    /// Takes samples, as integers of the core's width, and returns the outputs that they make due.
    ///
    /// `control` holds the codes on the port for mu or the step: one for each sample, or one for them all. It is
    /// empty if the ratio is fixed. After an error the state is as it was.
    pub fn process(&mut self, samples: &[i64], control: &[u64]) -> Result<Vec<i64>> {
        let bits = self.chain.input().bits;
        let top = 1 << (bits - 1);
        if let Some(sample) = samples.iter().find(|sample| !(-top..top).contains(*sample)) {
            let message = format!("the sample {sample} does not fit the core's {bits} bits");
            return Err(Error::input(message, format!("use values from {} to {}", -top, top - 1)));
        }
        self.check(samples.len(), control)?;
        let mut codes = control.to_vec();
        let mut outputs = Vec::new();
        codes.resize(samples.len(), control.first().copied().unwrap_or(0));
        self.state.process(samples, &codes, &mut outputs);
        Ok(outputs)
    }

    /// Returns to the start, as the core's reset does.
    pub fn reset(&mut self) {
        self.state = ChainModel::new(&self.chain);
    }

    fn check(&self, samples: usize, control: &[u64]) -> Result<()> {
        let Some(port) = &self.control else {
            let unused = || Error::input("a core with a fixed ratio takes no control codes", "pass an empty slice");
            return if control.is_empty() { Ok(()) } else { Err(unused()) };
        };
        if control.len() != 1 && control.len() != samples {
            let message = format!("`{}` has {} codes for {samples} samples", port.name, control.len());
            return Err(Error::input(message, "give one for each sample, or one for them all"));
        }
        match control.iter().find(|code| !port.codes.contains(code)) {
            None => Ok(()),
            Some(code) => Err(Error::input(
                format!("the code {code} is out of range for `{}`", port.name),
                format!("use codes from {} to {}", port.codes.start(), port.codes.end()),
            )),
        }
    }
}
