//! The bit-true model, for streams.

use fdgen_ir::fixed::{self, Fixed};
use fdgen_ir::interface::Mode;

use crate::{Error, Result};

/// The largest ratio that a core is built for, which also bounds the memory that one sample can ask for.
const MOST_OUTPUTS: u64 = 65536;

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
    fixed: Fixed,
    state: fixed::Model,
}

impl Model {
    pub(crate) fn new(fixed: &Fixed) -> Self {
        Self { fixed: fixed.clone(), state: fixed::Model::new(fixed) }
    }

    /// Takes samples, as integers of the core's width, and returns the outputs that they make due.
    ///
    /// `control` holds the codes on the port for mu or the step: one for each sample, or one for them all. It is
    /// empty if the ratio is fixed. After an error the state is as it was.
    pub fn process(&mut self, samples: &[i64], control: &[u64]) -> Result<Vec<i64>> {
        let top = 1 << (self.fixed.interface.width - 1);
        if let Some(sample) = samples.iter().find(|sample| !(-top..top).contains(*sample)) {
            let message = format!("the sample {sample} does not fit the core's {} bits", self.fixed.interface.width);
            return Err(Error::input(message, format!("use values from {} to {}", -top, top - 1)));
        }
        self.check(samples.len(), control)?;
        let (mut codes, mut outputs) = (control.to_vec(), Vec::new());
        codes.resize(samples.len(), control.first().copied().unwrap_or(0));
        self.state.process(samples, &codes, &mut outputs);
        Ok(outputs)
    }

    /// Returns to the start, as the core's reset does.
    pub fn reset(&mut self) {
        self.state = fixed::Model::new(&self.fixed);
    }

    fn check(&self, samples: usize, control: &[u64]) -> Result<()> {
        let (interface, mode) = (&self.fixed.interface, self.fixed.interface.mode);
        let Some(port) = interface.control().0 else {
            let unused = || Error::input("a core with a fixed ratio takes no control codes", "pass an empty slice");
            return if control.is_empty() { Ok(()) } else { Err(unused()) };
        };
        if control.len() != 1 && control.len() != samples {
            let message = format!("`{}` has {} codes for {samples} samples", port.name, control.len());
            return Err(Error::input(message, "give one for each sample, or one for them all"));
        }
        let greatest = u64::MAX >> 64_u32.saturating_sub(interface.control_bits());
        let resamples = matches!(mode, Mode::Resample(_));
        let least = if resamples { mode.period().div_ceil(MOST_OUTPUTS) } else { 0 };
        match control.iter().find(|code| !(least..=greatest).contains(*code)) {
            None => Ok(()),
            Some(code) => Err(Error::input(
                format!("the code {code} is out of range for `{}`", port.name),
                format!("use codes from {least} to {greatest}"),
            )),
        }
    }
}
