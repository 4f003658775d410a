//! A plan's registers, built and run, against the samples that went in.

use std::cmp::Reverse;

use fdgen_ir::netlist::{Bit, Cond};
use itertools::Itertools;

use super::{Point, Registers};
use crate::builder::Decl;
use crate::rig::{Dice, Rig, Running};

const FRAMES: u32 = 4;

fn plan(points: &[Point]) -> Registers {
    let mut plan = Registers::new(0, false, false);
    let nearest_first = |at: &&Point| (at.frame as usize + at.delay, Reverse(at.delay), !at.held);
    points.iter().sorted_by_key(nearest_first).for_each(|&at| plan.reach(at, (0, 11)));
    plan
}

/// Takes a valid flag and a word, and shows the word at each of `points`.
fn build(points: &[Point]) -> Running {
    let (plan, mut rig) = (plan(points), Rig::new());
    let (mut valid, mut words): (Vec<Bit>, _) = (vec![rig.input(1)[0]], vec![rig.input(12)]);
    let builder = &mut rig.builder();
    for frame in 0..FRAMES as usize {
        let flag = builder.register(Decl::flag("valid", ""), Some(0));
        builder.drive(&flag, valid[frame].into(), Cond::TRUE);
        valid.push(flag[0]);
    }
    for register in &plan.all[1..] {
        let word = builder.register(Decl::unsigned("word", 12, 0, ""), register.is_history.then_some(0));
        let enable = if register.counts_samples { valid[register.from.frame as usize].into() } else { Cond::TRUE };
        builder.drive(&word, words[register.source.unwrap()].clone(), enable);
        words.push(word);
    }
    Running::new(rig.finish(&points.iter().map(|&at| words[plan.at(at)].clone()).collect_vec()))
}

#[test]
fn every_point_shows_its_own_sample() {
    let mut dice = Dice::new();
    for _ in 0..60 {
        let point = |_| {
            let frame = dice.below(FRAMES) as u32;
            Point { frame, delay: dice.below(3) as usize, held: frame > 0 && dice.below(2) == 1 }
        };
        let points = (0..4).map(point).collect_vec();
        let (mut running, mut slots) = (build(&points), Vec::new());
        for clock in 0..40 {
            let (valid, word) = (dice.mostly(), 1 + dice.below(4095));
            slots.push((valid == 1).then_some(word));
            for (at, shown) in points.iter().zip(running.clock(&[valid, word])).filter(|(at, _)| at.frame <= clock) {
                let so_far = &slots[..=(clock - at.frame) as usize];
                let is_meant =
                    if at.held { so_far.iter().any(Option::is_some) } else { so_far[so_far.len() - 1].is_some() };
                let expected = so_far.iter().rev().flatten().nth(at.delay).copied().unwrap_or(0);
                assert!(!is_meant || shown == expected, "{at:?} of {points:?} on clock {clock}");
            }
        }
    }
}

#[test]
fn one_register_is_both_the_previous_sample_and_the_next_frames() {
    let plan = plan(&[Point { frame: 0, delay: 1, held: false }, Point { frame: 1, delay: 0, held: false }]);
    assert!(matches!(&plan.all[1..], [only] if only.is_history && only.is_pipeline));
}
