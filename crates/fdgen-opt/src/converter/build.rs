//! Builds a chain stage by stage, each on the word that the one before gives.

use std::collections::BTreeSet;

use fdgen_hw::converter::{self, Arrangement, Filter, Layout, Method, Outline, StageHardware};
use fdgen_hw::{Cost, Fit, Hardware, Remark};
use fdgen_ir::chain::{ChainBound, FixedChain, FixedStage, Polynomial, Stage, peak_gain, reach};
use fdgen_ir::fir::FixedFir;
use fdgen_ir::fixed::Signature;
use fdgen_ir::interface::{Interface, Protocol};
use fdgen_ir::netlist::{ModuleId, Netlist};
use fdgen_ir::pace::Pace;
use fdgen_ir::stream::Format;
use fdgen_kernel::fir::{Fir, Shape};
use fdgen_kernel::{Family, Kernel};

use super::budget::{self, Allowance};
use super::spec::ConverterSpec;
use crate::compile::compile;
use crate::error::CompileError;
use crate::float::exponent;
use crate::form::Bases;
use crate::run::Compiled;
use crate::spec::Spec;

/// The search of bases takes too long on a kernel with more coefficients.
const MOST_SEARCHED: usize = 36;

/// One stage of a converter.
#[derive(Clone, Debug)]
pub struct BuiltStage {
    pub arrangement: Arrangement,
    /// Its place in the netlist.
    pub module: ModuleId,
    pub latency: u32,
    pub cost: Cost,
    /// The remarks that stand in its module's notes.
    pub remarks: BTreeSet<Remark>,
    /// A polynomial stage at each level, and what it was built from.
    pub polynomial: Option<Box<(Spec, Compiled)>>,
}

/// A converter at each level.
#[derive(Clone, Debug)]
pub struct Converter {
    pub fixed: FixedChain,
    pub bound: ChainBound,
    pub layout: Layout,
    pub stages: Vec<BuiltStage>,
    pub netlist: Netlist,
    pub interface: Interface,
    /// A bound, for a source no faster than its rate and a sink that never stalls.
    pub latency: u32,
    /// Of all links together.
    pub link_cost: Cost,
}

impl Converter {
    pub fn cost(&self) -> Cost {
        self.stages.iter().fold(self.link_cost, |sum, stage| sum + stage.cost)
    }
}

/// Chooses the words and the layout of a chain, builds its hardware, and proves its error.
pub fn compile_converter(spec: &ConverterSpec) -> Result<Converter, CompileError> {
    spec.chain.verify().map_err(|fault| CompileError::internal("planning", fault))?;
    let allowances = budget::split(spec);
    let outlines = outlines(spec, &allowances)?;
    let mut layout = converter::arrange(&outlines, &spec.clocking).ok_or(CompileError::NoLayout)?;
    layout.verify(&outlines, &spec.clocking).map_err(|fault| CompileError::internal("layout", fault))?;

    let mut input = Format::whole(spec.input_bits);
    let mut parts = Vec::new();
    for (index, stage) in spec.chain.stages.iter().enumerate() {
        let place = Place { spec, index, input, allowances: &allowances, layout: &layout };
        let part = match stage {
            Stage::Fir(filter) => place.fir(filter)?,
            Stage::Polynomial(stage) => place.polynomial(stage)?,
        };
        layout.links[index].set_sample(input);
        input = Format { lsb: input.lsb + part.fixed.output().lsb, ..part.fixed.output() };
        parts.push(part);
    }
    layout.links[parts.len()].set_sample(input);

    let fixed = FixedChain { stages: parts.iter().map(|part| part.fixed.clone()).collect() };
    fixed.verify().map_err(|fault| CompileError::internal("word lengths", fault))?;
    let bound = ChainBound::new(&spec.chain, &fixed).map_err(|fault| CompileError::internal("word lengths", fault))?;
    if bound.error() >= spec.max_error {
        return Err(CompileError::internal("word lengths", format!("the chain errs by {} LSB", bound.error())));
    }
    assemble(spec, parts, &outlines, layout, fixed, bound)
}

fn assemble(
    spec: &ConverterSpec,
    parts: Vec<Part>,
    outlines: &[Outline],
    layout: Layout,
    fixed: FixedChain,
    bound: ChainBound,
) -> Result<Converter, CompileError> {
    let interface = spec.interface();
    let hardware: Vec<StageHardware> = parts.iter().map(|part| part.hardware.clone()).collect();
    let assembly = converter::assemble(&hardware, outlines, &layout, interface, &spec.clocking.target);
    assembly.netlist.verify().map_err(|fault| CompileError::internal("assembly", fault))?;
    let built = parts.into_iter().zip(&layout.stages).zip(assembly.stages).map(|((part, &arrangement), module)| {
        let Hardware { latency, cost, remarks, .. } = part.hardware.hardware;
        BuiltStage { arrangement, module, latency, cost, remarks, polynomial: part.polynomial }
    });
    let (stages, netlist) = (built.collect(), assembly.netlist);
    let (latency, link_cost) = (assembly.latency, assembly.link_cost);
    Ok(Converter { fixed, bound, layout, stages, netlist, interface, latency, link_cost })
}

/// The stages for the cost model, with the words that their ranges and allowances call for.
fn outlines(spec: &ConverterSpec, allowances: &[Allowance]) -> Result<Vec<Outline>, CompileError> {
    let (mut outlines, mut input_bits) = (Vec::new(), spec.input_bits);
    for (index, stage) in spec.chain.stages.iter().enumerate() {
        let is_last = index + 1 == allowances.len();
        let top = if is_last { spec.output.top() } else { top_behind(spec, index, allowances) };
        let output_bits = format(top, allowances[index].lsb)?.bits;
        let filter = match stage {
            Stage::Fir(filter) => Filter::of_fir(filter),
            Stage::Polynomial(Polynomial { kernel, law, .. }) => Filter::Polynomial {
                transposed: law.decimates(),
                taps: kernel.taps() as u32,
                order: kernel.order() as u32,
                is_designed: !is_closed_form(kernel),
                mu_bits: law.mu_bits(),
            },
        };
        outlines.push(Outline { filter, ratio: stage.law().ratio(0), input_bits, output_bits });
        input_bits = output_bits;
    }
    Ok(outlines)
}

/// The exponent above the sign bit of a word that holds whatever the stage at `index` gives.
fn top_behind(spec: &ConverterSpec, index: usize, allowances: &[Allowance]) -> i32 {
    let errors: Vec<f64> = allowances[..=index].iter().map(|allowance| allowance.error()).collect();
    exponent(reach(&spec.chain.stages[..=index], spec.input_bits, &errors)) + 2
}

fn format(top: i32, lsb: i32) -> Result<Format, CompileError> {
    let bits = (top - lsb).max(2) as u32;
    Signature::SAMPLE_BITS.contains(&bits).then_some(Format { bits, lsb }).ok_or(CompileError::TooPrecise)
}

fn is_closed_form(kernel: &Kernel) -> bool {
    let families = [Family::BSpline, Family::Lagrange, Family::Hermite, Family::Parabolic, Family::Omoms];
    families.iter().any(|family| family.kernel(kernel.order()).is_some_and(|own| own == *kernel))
}

/// One stage, in bits and in hardware.
struct Part {
    fixed: FixedStage,
    hardware: StageHardware,
    polynomial: Option<Box<(Spec, Compiled)>>,
}

/// Where a stage stands in its chain.
struct Place<'a> {
    spec: &'a ConverterSpec,
    index: usize,
    /// In LSBs of the chain's input.
    input: Format,
    allowances: &'a [Allowance],
    layout: &'a Layout,
}

impl Place<'_> {
    fn is_last(&self) -> bool {
        self.index + 1 == self.allowances.len()
    }

    /// A format of the chain, in the LSB of this stage's input.
    fn own(&self, format: Format) -> Format {
        Format { lsb: format.lsb - self.input.lsb, ..format }
    }

    fn fir(&self, filter: &Fir) -> Result<Part, CompileError> {
        let top = top_behind(self.spec, self.index, self.allowances);
        // Bits below those of the exact sum would only be zeros.
        let lsb = self.allowances[self.index].lsb.max(self.input.lsb + filter.lsb);
        let output = if self.is_last() { self.spec.output } else { format(top, lsb)? };
        let saturates = top > output.top();
        let fir = FixedFir { filter: filter.clone(), input_bits: self.input.bits, output: self.own(output), saturates };
        fir.verify().map_err(|_| CompileError::TooPrecise)?;
        let (arrangement, skew) = (&self.layout.stages[self.index], self.layout.links[self.index].skew);
        let hardware = converter::build_fir(&fir, arrangement, skew, &self.spec.clocking);
        let name = match filter.shape {
            Shape::Plain => "fir",
            Shape::HalfBand => "half_band",
            Shape::Cic { .. } => "cic",
        };
        Ok(Part { fixed: FixedStage::Fir(fir), hardware: StageHardware { hardware, name }, polynomial: None })
    }

    fn polynomial(&self, stage: &Polynomial) -> Result<Part, CompileError> {
        let mut spec = self.polynomial_spec(stage)?;
        let mut compiled = compile(&spec)?;
        // Only the output may clamp. The first try is for a kernel that just reaches full scale, as a B-spline does.
        while compiled.fixed.saturates() && !self.is_last() {
            spec.output = format(spec.output.top() + 1, spec.output.lsb)?;
            compiled = compile(&spec)?;
        }
        let name = if stage.law.decimates() { "decimator" } else { "resampler" };
        Ok(Part {
            fixed: FixedStage::Graph(compiled.fixed.clone()),
            hardware: StageHardware { hardware: compiled.hardware.clone(), name },
            polynomial: Some(Box::new((spec, compiled))),
        })
    }

    fn polynomial_spec(&self, stage: &Polynomial) -> Result<Spec, CompileError> {
        let (allowance, clocking) = (self.allowances[self.index], &self.spec.clocking);
        let gain = peak_gain(&self.spec.chain.stages[self.index..=self.index]);
        let top = self.input.top() + exponent(gain * (1.0 - 1e-6)) + 1;
        let output = if self.is_last() { self.spec.output } else { format(top, allowance.lsb)? };
        let Arrangement { method, interleave, lanes, clocks } = self.layout.stages[self.index];
        let kernel = &stage.kernel;
        let named = if is_closed_form(kernel) { Bases::Newton } else { Bases::ModifiedFarrow };
        let is_large = kernel.taps() * (kernel.order() + 1) > MOST_SEARCHED;
        Ok(Spec {
            stage: stage.clone(),
            compensated: None,
            bases: self.spec.bases.clone().or(is_large.then_some(named)),
            input_bits: self.input.bits,
            output: self.own(output),
            max_error: allowance.max_error,
            optimize: true,
            fit: Fit {
                protocol: Protocol::Native,
                channels: clocking.channels / interleave,
                pace: Pace { interleave, samples_per_clock: lanes[1], clocks_per_sample: clocks },
                window: (method == Method::Window).then_some(lanes[0]),
                target: clocking.target,
                latency: None,
            },
        })
    }
}
