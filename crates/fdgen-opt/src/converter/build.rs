//! The steps from an exact chain to a converter, in order.

use std::collections::BTreeSet;

use fdgen_hw::converter::{self, Arrangement, Layout, Outline, StageHardware};
use fdgen_hw::{Cost, Hardware, Remark};
use fdgen_ir::chain::{ChainBound, FixedChain, Stage};
use fdgen_ir::interface::Interface;
use fdgen_ir::netlist::{ModuleId, Netlist};
use fdgen_ir::stream::Format;

use super::budget;
use super::outline::outlines;
use super::spec::ConverterSpec;
use super::stage::{Part, Place};
use crate::error::CompileError;
use crate::run::Compiled;
use crate::spec::Spec;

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
