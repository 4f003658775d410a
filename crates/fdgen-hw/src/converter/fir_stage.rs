//! An FIR stage in the way that its arrangement asks for, tuned and priced for the target.

use fdgen_ir::fir::FixedFir;
use fdgen_ir::interface::Interface;
use fdgen_ir::netlist::{Driver, Module, Net, Op};
use fdgen_kernel::fir::Shape;

use super::layout::{Arrangement, Clocking, Method};
use crate::cost::cost;
use crate::fir::{self, Block};
use crate::implement::Hardware;
use crate::remark::Remarked;
use crate::target::Target;
use crate::tune::fit_to_target;

/// An FIR stage as it is arranged, behind a link that puts `skew` zeros ahead of its inputs.
pub fn build_fir(fir: &FixedFir, arrangement: &Arrangement, skew: u32, clocking: &Clocking) -> Hardware {
    let target = &clocking.target;
    let [input, output] = arrangement.streams(clocking.channels, fir.input_bits, fir.output);
    let interface = Interface::inner(input, output);
    let (module, latency) = match fir.filter.shape {
        Shape::Cic { order } if arrangement.method == Method::Integrators => {
            fir::build_integrators(fir, order, interface)
        }
        _ => {
            let block = Block { inputs: input.lanes, outputs: output.lanes, skew };
            fir::build_products(fir, interface, block, arrangement.clocks, target)
        }
    };
    let mut tuned = Remarked::from(module);
    fit_to_target(&mut tuned, target);
    let (remarks, module) = (tuned.remarks.iter().map(|&(_, remark)| remark).collect(), tuned.module);
    let cost = cost(&module, target, period(&module, target));
    Hardware { module, interface, latency, cost, remarks }
}

/// An estimate for a module with one operation between registers: its widest adder or its slowest product.
pub(super) fn period(module: &Module, target: &Target) -> u32 {
    let delay = target.delay;
    let of_net = |net: &Net| match &net.driver {
        Driver::Wire(Op::Add { .. } | Op::Sub(..)) => delay.adder + delay.carry * net.width,
        Driver::Wire(Op::Mul(a, b)) => {
            delay.product + delay.adder * (target.dsp().map_or(1, |dsp| dsp.blocks(a.width(), b.width())) - 1)
        }
        _ => 3 * delay.lut,
    };
    delay.register + module.nets.iter().map(of_net).max().unwrap_or(0)
}
