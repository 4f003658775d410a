//! The scoreboard passes sound cores, and names each planted fault.

use fdgen_emit::Hdl;
use fdgen_ir::interface::Protocol;
use fdgen_ir::netlist::{Cond, Driver};
use fdgen_ir::rate::RateLaw;

use super::cores::{Core, decimate, delay, exact, fixed_ratio, port, resample};
use crate::sim::cycle::Cycle;
use crate::sim::interpret::drive;
use crate::sim::scoreboard::Scoreboard;
use crate::sim::stimulus::Stimulus;
use crate::sim::{Dut, Fault, SimError, shipped_bench, verify_netlist};

fn laws() -> Vec<RateLaw> {
    let resamplers = [(1, 1), (160, 147), (147, 160), (37, 1), (2, 31), (65536, 1)].map(|(o, i)| fixed_ratio(o, i));
    let decimators = [(1, 1), (2, 3), (10, 73), (1, 4096)].map(|(o, i)| fixed_ratio(o, i));
    let resamplers = resamplers.into_iter().chain([port(8, 1), port(48, 1)]).map(resample);
    let decimators = decimators.into_iter().chain([port(8, 4096), port(32, 64), port(48, 1)]).map(decimate);
    resamplers.chain(decimators).chain([delay()]).collect()
}

/// The fault found when `tamper` changes what the scoreboard sees of a sound core.
fn fault(core: &Core, mut tamper: impl FnMut(u64, &mut Cycle)) -> Fault {
    let (stimulus, mut scoreboard) = (Stimulus::new(&core.stage(), 1000, 1), Scoreboard::new(&core.dut()));
    let watchdog = stimulus.watchdog();
    let result = drive(&core.netlist, &core.interface, stimulus, watchdog, u64::MAX, |cycle| {
        let mut cycle = cycle.clone();
        tamper(scoreboard.report().clocks, &mut cycle);
        scoreboard.observe(&cycle)
    });
    result.expect_err("no fault was found")
}

fn axis_delay() -> Core {
    Core::new(Protocol::Axis, delay(), 12, 3)
}

#[test]
fn sound_cores_pass_in_a_sensible_number_of_clocks() {
    for law in laws() {
        for (protocol, channels) in [(Protocol::Native, 1), (Protocol::Axis, 2)] {
            let core = Core::new(protocol, law, 13, channels);
            let report = verify_netlist(&core.dut(), &core.netlist, 2000, channels.into());
            let report = report.unwrap_or_else(|error| panic!("{law:?}: {error}"));
            let extreme = law.most_inputs().max(law.most_outputs(&[u64::MAX]) as u64) > 200;
            assert!(report.outputs >= 36 && report.resets >= 9, "{law:?}: {report:?}");
            assert!(report.inputs.max(report.outputs) >= 1200, "{law:?}: {report:?}");
            assert!(report.clocks < if extreme { 400_000 } else { 10_000 }, "{law:?}: {report:?}");
        }
    }
}

#[test]
fn the_widest_ports_and_the_shortest_run_pass() {
    let core = Core::new(Protocol::Axis, delay(), 32, 64);
    assert!(verify_netlist(&core.dut(), &core.netlist, 0, 0).unwrap().outputs >= 36);
}

#[test]
fn a_wrong_value_is_shown_with_its_inputs() {
    let mut seen = Vec::new();
    let fault = fault(&axis_delay(), |clock, cycle| {
        seen.push(cycle.clone());
        if clock == 7 {
            cycle.out_data[2] = Some(12345);
        }
    });
    let (inputs, mu) = ([seen[5].in_data[2], seen[6].in_data[2]], seen[6].control[0]);
    let expected = inputs[0] * mu as i64;
    assert_eq!(
        fault.to_string(),
        format!(
            "output 5 of channel 2 is wrong at clock 7: expected {expected}, got 12345\n  \
             last inputs, oldest first: {inputs:?}\n  s_axis_tuser: {mu} ({mu:#x})"
        )
    );
}

#[test]
fn unknown_values_are_faults_after_the_first_reset() {
    let data = fault(&axis_delay(), |_, cycle| cycle.out_data[0] = None);
    assert!(matches!(data, Fault::Wrong(wrong) if wrong.actual.is_none() && wrong.clock == 2));
    let ready = fault(&axis_delay(), |_, cycle| cycle.in_ready = None);
    assert_eq!(ready, Fault::Unknown { port: "s_axis_tready", clock: 1 });
    let valid = fault(&axis_delay(), |_, cycle| cycle.out_valid = None);
    assert_eq!(valid, Fault::Unknown { port: "m_axis_tvalid", clock: 1 });
}

#[test]
fn an_output_that_waits_for_a_flush_is_lost() {
    let core = Core::new(Protocol::Native, delay(), 8, 1);
    let fault = fault(&core, |_, cycle| cycle.out_valid = cycle.out_valid.map(|valid| valid && cycle.in_valid));
    assert!(matches!(fault, Fault::Lost { .. }), "{fault}");
}

#[test]
fn an_output_that_waits_for_ready_is_a_fault() {
    let fault = fault(&axis_delay(), |_, cycle| cycle.out_valid = cycle.out_valid.map(|v| v && cycle.out_ready));
    assert!(matches!(fault, Fault::Lost { .. }), "{fault}");
}

#[test]
fn an_extra_output_is_made_up() {
    let fault = fault(&axis_delay(), |_, cycle| cycle.out_valid = cycle.out_valid.map(|v| v || !cycle.in_valid));
    assert!(matches!(fault, Fault::Extra { .. }), "{fault}");
}

#[test]
fn a_stalled_output_must_hold() {
    for port in ["m_axis_tdata", "m_axis_tvalid"] {
        let mut stalled = false;
        let fault = fault(&axis_delay(), |_, cycle| {
            match (stalled, port) {
                (true, "m_axis_tdata") => cycle.out_data[1] = cycle.out_data[1].map(|y| y ^ 1),
                (true, _) => cycle.out_valid = Some(false),
                (false, _) => {}
            }
            stalled = !cycle.reset && cycle.out_valid == Some(true) && !cycle.out_ready;
        });
        assert!(matches!(fault, Fault::NotHeld { port: found, .. } if found == port), "{fault}");
    }
}

#[test]
fn the_latency_must_be_the_stated_one() {
    for law in [delay(), resample(fixed_ratio(3, 1)), decimate(fixed_ratio(1, 3))] {
        for latency in [0, 2] {
            let core = Core::new(Protocol::Native, law, 8, 1);
            let error =
                verify_netlist(&Dut { timing: exact(latency), ..core.dut() }, &core.netlist, 100, 1).unwrap_err();
            assert!(matches!(error, SimError::Fault(Fault::Latency { index: 0, .. })), "{error}");
        }
    }
}

#[test]
fn the_faster_side_must_move_on_every_clock() {
    let down = Core::new(Protocol::Native, decimate(fixed_ratio(1, 3)), 8, 1);
    let refusal = fault(&down, |clock, cycle| cycle.in_ready = Some(clock != 20));
    assert_eq!(refusal, Fault::Slow { port: "in_ready", clock: 20 });
    let up = Core::new(Protocol::Native, resample(fixed_ratio(3, 1)), 8, 1);
    let bubble = fault(&up, |clock, cycle| cycle.out_valid = cycle.out_valid.map(|valid| valid && clock != 20));
    assert_eq!(bubble, Fault::Slow { port: "out_valid", clock: 20 });
}

#[test]
fn a_core_that_takes_nothing_is_stuck() {
    let fault = fault(&axis_delay(), |_, cycle| (cycle.in_ready, cycle.out_valid) = (Some(false), Some(false)));
    assert_eq!(fault, Fault::Stuck { clock: 19 });
}

#[test]
fn the_watchdog_ends_an_order_that_takes_too_long() {
    let core = Core::new(Protocol::Native, resample(fixed_ratio(100, 1)), 8, 1);
    let result = drive(&core.netlist, &core.interface, Stimulus::new(&core.stage(), 100, 1), 50, u64::MAX, |_| Ok(()));
    assert!(matches!(result, Err(Fault::Stuck { clock: 52 })), "{result:?}");
}

#[test]
fn a_missing_reset_or_enable_gives_no_bench() {
    for law in [delay(), resample(fixed_ratio(5, 3)), decimate(fixed_ratio(3, 5))] {
        let core = Core::new(Protocol::Axis, law, 8, 1);
        let mut planted = 0;
        for (index, net) in core.netlist.top().nets.iter().enumerate() {
            let Driver::Register { next, enable, reset } = net.driver.clone() else { continue };
            let unreset = Driver::Register { next: next.clone(), enable, reset: None };
            // A delay line has no phase to lose.
            let matters = !law.delays() || net.width < 64;
            for driver in [unreset, Driver::Register { next, enable: Cond::TRUE, reset }] {
                if driver != net.driver && matters {
                    let mut netlist = core.netlist.clone();
                    netlist.modules[0].nets[index].driver = driver;
                    let result = shipped_bench(&core.dut(), &netlist, &[Hdl::Verilog]);
                    assert!(matches!(result, Err(SimError::Fault(_))), "{law:?}: {:?}", netlist.modules[0].nets[index]);
                    planted += 1;
                }
            }
        }
        assert!(planted >= 2);
    }
}

#[test]
fn shipped_vectors_are_short_and_compare_data_at_every_ratio() {
    for law in laws() {
        let core = Core::new(Protocol::Axis, law, 16, 1);
        let files = shipped_bench(&core.dut(), &core.netlist, &[Hdl::Verilog, Hdl::Vhdl]).unwrap();
        let paths: Vec<_> = files.iter().map(|(path, _)| path).collect();
        assert_eq!(paths, ["tb/tiny_tb.v", "tb/tiny_tb.vhd", "tb/tiny_vectors.hex"]);
        let (rows, compared) =
            (files[2].1.lines().count(), files[2].1.lines().filter(|row| row.ends_with('2')).count());
        assert!(rows < 5000 && compared >= 36, "{law:?}: {rows} rows, {compared} with data");
    }
}
