//! The stimulus reaches the corners that it is meant to.

use std::collections::BTreeSet;

use fdgen_ir::interface::Protocol;
use fdgen_ir::rate::RateLaw;

use super::cores::{Core, decimate, delay, port, resample};
use crate::sim::cycle::Cycle;
use crate::sim::interpret::drive;
use crate::sim::signal::Signal;
use crate::sim::stimulus::Stimulus;

fn cycles(law: RateLaw, seed: u64) -> Vec<Cycle> {
    let (core, mut cycles) = (Core::new(Protocol::Axis, law, 16, 1), Vec::new());
    let stimulus = Stimulus::new(&core.stage(), 1000, seed);
    let watchdog = stimulus.watchdog();
    let record = |cycle: &Cycle| {
        cycles.push(cycle.clone());
        Ok(())
    };
    drive(&core.netlist, &core.interface, stimulus, watchdog, u64::MAX, record).unwrap();
    cycles
}

#[test]
fn the_seed_alone_decides_the_stimulus() {
    assert!(cycles(delay(), 7) == cycles(delay(), 7));
    assert!(cycles(delay(), 7) != cycles(delay(), 8));
}

#[test]
fn the_source_obeys_the_handshake_and_resets_last_one_clock() {
    let cycles = cycles(delay(), 1);
    for pair in cycles.windows(2) {
        let (before, now) = (&pair[0], &pair[1]);
        assert!(!(before.reset && now.reset));
        if before.in_valid && !before.takes_input() && !before.reset && !now.reset {
            assert!(now.in_valid && (&now.in_data, &now.control) == (&before.in_data, &before.control));
        }
    }
    let resets = || cycles[1..].iter().filter(|cycle| cycle.reset);
    assert!(resets().any(|cycle| cycle.in_valid && cycle.in_ready == Some(true)));
    assert!(resets().any(|cycle| cycle.out_valid == Some(true) && !cycle.out_ready));
    assert!(cycles.iter().any(|cycle| !cycle.in_valid && cycle.in_data[0] != 0));
}

#[test]
fn step_changes_only_with_a_reset_and_spans_its_range() {
    let ratio = port(16, 32);
    for (law, least, most) in [(resample(ratio), 66, 0xf_ffff), (decimate(ratio), 0x800, 0x1_ffff)] {
        let cycles = cycles(law, 1);
        assert!(cycles.windows(2).all(|pair| pair[1].reset || pair[0].control == pair[1].control));
        let steps: BTreeSet<_> = cycles.iter().map(|cycle| cycle.control[0]).collect();
        assert_eq!((steps.first(), steps.last()), (Some(&least), Some(&most)));
        assert!([0xffff, 0x1_0000, 0x1_0001].iter().all(|step| steps.contains(step)));
    }
}

#[test]
fn the_signal_has_every_pattern_of_extremes_and_the_corners_of_mu() {
    let input = Core::new(Protocol::Native, delay(), 16, 1).interface.input;
    let mut signal = Signal::new(input, RateLaw::delay(16, 0), 4, 1);
    let (x, mu): (Vec<_>, BTreeSet<_>) = (0..300).map(|_| (signal.frame()[0], signal.mu())).unzip();
    let extremes: BTreeSet<_> = x.windows(4).filter(|taps| taps.iter().all(|x| [-32768, 32767].contains(x))).collect();
    assert_eq!(extremes.len(), 16);
    assert!(x.windows(4).any(|taps| taps.iter().all(|x| x.abs() <= 2)));
    assert!([0, 1, 0x8000, 0xffff].iter().all(|code| mu.contains(code)));
}
