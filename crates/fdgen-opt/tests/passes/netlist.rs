//! The clocked circuit: it equals the bit-true model, and has the latency and the registers that were asked for.

use fdgen_ir::interface::{Mode, Protocol, Role};
use fdgen_ir::netlist::{Bit, Driver, Interpreter, Netlist, Op};
use fdgen_kernel::Family;
use fdgen_opt::{Bases, CompileError, Compiled, Spec, Target, compile};
use fdgen_verify::sim::{Dut, Report, SimError, verify_netlist};
use itertools::iproduct;

use crate::{PORT, STRUCTURES, cubic_spline, fixed, modes, spec};

fn simulate(spec: &Spec, core: &Compiled) -> Result<Report, SimError> {
    let dut = Dut { name: "core", fixed: &core.fixed, latency: core.netlist.latency, taps: spec.kernel.taps() };
    verify_netlist(&dut, &core.netlist, 2000, 7)
}

#[test]
fn the_cycle_accurate_model_equals_the_bit_true_one() {
    let up = [(1, 1), (2, 3), (37, 1), (10, 73)].map(|(outputs, inputs)| Mode::Resample(fixed(outputs, inputs)));
    let down = [(1, 1), (147, 160), (1, 16)].map(|(outputs, inputs)| Mode::Decimate(fixed(outputs, inputs)));
    let kernels = [(Family::BSpline, 3), (Family::Lagrange, 4), (Family::Hermite, 3), (Family::Lagrange, 1)];
    let cases = iproduct!([Protocol::Native, Protocol::Axis], modes().into_iter().chain(up).chain(down));
    for (index, (protocol, mode)) in cases.enumerate() {
        let (family, order) = kernels[index / 3 % 4];
        let mut spec = spec(STRUCTURES[index % 3].clone(), family, order, mode);
        spec.optimize = index % 5 != 4;
        spec.interface.protocol = protocol;
        spec.interface.channels = [1, 2, 1, 3, 1, 1, 1][index % 7];
        spec.interface.out_width = [16, 11, 19, 16, 16][index % 5];
        let report = simulate(&spec, &compile(&spec).unwrap()).unwrap_or_else(|fault| panic!("{spec:?}: {fault}"));
        assert!(report.outputs >= 100 && report.resets > 1, "{spec:?}: {report:?}");
    }
}

#[test]
fn unfolding_folding_and_interleaving_keep_every_bit() {
    let rates = [
        Mode::Resample(fixed(2, 1)),
        Mode::Resample(fixed(10, 73)),
        Mode::Decimate(fixed(1, 2)),
        Mode::Decimate(fixed(5000, 5003)),
    ];
    let paces = [(3, 1, 1), (8, 1, 1), (1, 5, 1), (1, 16, 2), (1, 1, 7), (1, 3, 40)];
    for (index, (mode, (samples, streams, clocks))) in iproduct!(modes().into_iter().chain(rates), paces).enumerate() {
        let mut spec = spec(
            STRUCTURES[index / 2 % 3].clone(),
            [Family::BSpline, Family::Lagrange][index % 2],
            2 + index % 3,
            mode,
        );
        spec.target = [Target::GENERIC, Target::ICE40, Target::XILINX7, Target::ICE40UP, Target::GENERIC][index % 5];
        let interface = &mut spec.interface;
        (interface.samples_per_clock, interface.interleave, interface.clocks_per_sample) = (samples, streams, clocks);
        interface.protocol = [Protocol::Native, Protocol::Axis][index / 7 % 2];
        interface.channels = 1 + u32::from(index % 11 == 0);
        interface.max_delay = if mode == Mode::Delay { [0, 100, 1][index % 3] } else { 0 };
        let core = compile(&spec).unwrap();
        let dut = Dut { name: "core", fixed: &core.fixed, latency: core.netlist.latency, taps: spec.kernel.taps() };
        let report = verify_netlist(&dut, &core.netlist, 300, 7).unwrap_or_else(|fault| panic!("{spec:?}: {fault}"));
        assert!(report.outputs >= 40 && report.resets > 1, "{spec:?}: {report:?}");
    }
}

/// The outputs for a slow ramp on every stream, while the step changes on every clock and the sink stalls.
fn under_a_restless_step(spec: &Spec) -> Vec<i64> {
    let (interface, mut core) = (spec.interface, Interpreter::new(&compile(spec).unwrap().netlist));
    let (lanes, step) = (interface.samples_per_clock, interface.port(Role::Step).unwrap());
    let (mut taken, mut outputs) = (0, Vec::new());
    for clock in 0..1500_u32 {
        let dice = clock.wrapping_mul(0x9e37_79b9) >> 8;
        core.set(Role::Reset, 0, 1, (clock == 0).into());
        core.set(Role::Step, 0, step.bits, (1024 + dice % 7000).into());
        core.set(Role::InValid, 0, 1, (dice % 5 > 0).into());
        core.set(Role::OutReady, 0, 1, (dice % 7 > 0).into());
        let sample = |lane: u32| 4 * (taken / interface.interleave * lanes + lane);
        (0..lanes).for_each(|lane| core.set(Role::InData, 16 * lane, 16, sample(lane).into()));
        core.settle();
        if clock > 0 {
            taken += u32::from(dice % 5 > 0 && core.get(Role::InReady, 0, 1) == 1);
            let lanes = (0..lanes).filter(|_| dice % 7 > 0 && core.get(Role::OutValid, 0, 1) == 1);
            outputs.extend(lanes.map(|lane| i64::from(core.get(Role::OutData, 16 * lane, 16) as i16)));
        }
        core.tick();
    }
    assert!(outputs.len() > 300, "{spec:?}");
    outputs
}

#[test]
fn streams_stay_in_step_and_lanes_in_order_while_the_step_changes() {
    for mode in [Mode::Resample(PORT), Mode::Decimate(PORT)] {
        let mut spec = cubic_spline(mode);
        spec.interface.interleave = 3;
        let outputs = under_a_restless_step(&spec);
        assert!(outputs.chunks_exact(3).all(|round| round[0] == round[1] && round[1] == round[2]), "{mode:?}");
    }
    let mut spec = cubic_spline(Mode::Resample(PORT));
    spec.interface.samples_per_clock = 3;
    // The steps lie between 1/4 and 2, and the ramp rises by 4 a sample.
    assert!(under_a_restless_step(&spec)[20..].windows(2).all(|pair| (0..=9).contains(&(pair[1] - pair[0]))));
}

#[test]
fn swapped_operands_show_in_the_cycle_accurate_model() {
    let spec = cubic_spline(Mode::Delay);
    let mut core = compile(&spec).unwrap();
    let difference = core.netlist.nets.iter_mut().find_map(|net| match &mut net.driver {
        Driver::Wire(Op::Sub(a, b)) => Some((a, b)),
        _ => None,
    });
    let (a, b) = difference.expect("the spline takes differences");
    std::mem::swap(a, b);
    assert!(matches!(simulate(&spec, &core), Err(SimError::Fault(_))));
}

/// The clocks from the first input to the first output.
fn measured_latency(netlist: &Netlist) -> Option<u32> {
    let mut core = Interpreter::new(netlist);
    let mut clock = |reset| {
        core.set(Role::Reset, 0, 1, reset);
        core.set(Role::InValid, 0, 1, 1);
        core.settle();
        let valid = core.get(Role::OutValid, 0, 1);
        core.tick();
        valid == 1
    };
    clock(1);
    (0..100).find(|_| clock(0))
}

#[test]
fn a_pinned_latency_is_exact() {
    for latency in [1, 2, 5, 13, 40] {
        let spec = Spec { latency: Some(latency), ..spec(Bases::Newton, Family::Lagrange, 3, Mode::Delay) };
        let core = compile(&spec).unwrap();
        assert_eq!((core.netlist.latency, measured_latency(&core.netlist)), (latency, Some(latency)));
        simulate(&spec, &core).unwrap();
    }
}

#[test]
fn too_short_a_latency_is_refused_with_the_least_that_works() {
    for mode in modes() {
        let pinned = |latency| Spec { latency: Some(latency), ..cubic_spline(mode) };
        let Err(CompileError::LatencyTooShort { asked: 0, least }) = compile(&pinned(0)) else { panic!("{mode:?}") };
        assert_eq!(compile(&pinned(least - 1)).err(), Some(CompileError::LatencyTooShort { asked: least - 1, least }));
        let core = compile(&pinned(least)).unwrap();
        assert_eq!(core.netlist.latency, least);
        simulate(&pinned(least), &core).unwrap();
    }
}

/// Whether an input port reaches an output port through wires alone.
fn has_path_without_register(netlist: &Netlist) -> bool {
    let mut follows_input = vec![false; netlist.nets.len()];
    let follows = |known: &[bool], bit: &Bit| matches!(bit, Bit::Net { net, .. } if known[net.0]);
    for id in netlist.order() {
        follows_input[id.0] = match &netlist[id].driver {
            Driver::Input(_) => true,
            driver @ Driver::Wire(_) => driver.reads().iter().any(|bit| follows(&follows_input, bit)),
            _ => false,
        };
    }
    netlist.outputs.iter().any(|output| output.bits.iter().any(|bit| follows(&follows_input, bit)))
}

#[test]
fn with_axis_a_register_lies_between_every_input_and_output() {
    for (mode, latency) in iproduct!(modes(), [None, Some(2)]) {
        let mut spec = Spec { latency, ..cubic_spline(mode) };
        spec.interface.protocol = Protocol::Axis;
        assert!(!has_path_without_register(&compile(&spec).unwrap().netlist), "{mode:?}");
    }
    // The native `in_ready` follows `out_ready`, which shows that the search finds a path.
    assert!(has_path_without_register(&compile(&cubic_spline(Mode::Resample(fixed(3, 2)))).unwrap().netlist));
}

#[test]
fn a_ratio_with_few_phases_is_cheaper() {
    // Bits of registers, and one-bit adders.
    let cost = |outputs, inputs| {
        let netlist = compile(&cubic_spline(Mode::Resample(fixed(outputs, inputs)))).unwrap().netlist;
        netlist.nets.iter().fold((0, 0), |(registers, adders), net| match &net.driver {
            Driver::Register { .. } => (registers + net.width, adders),
            Driver::Wire(Op::Mul(a, b)) => (registers, adders + a.width() * b.width()),
            Driver::Wire(Op::Add { .. } | Op::Sub(..)) => (registers, adders + net.width),
            _ => (registers, adders),
        })
    };
    let general = cost(160, 147);
    for few in [cost(2, 1), cost(4, 1)] {
        assert!(few.0 < general.0 && few.1 < general.1 / 2, "{few:?} against {general:?}");
    }
}
