//! A rust-hdl design of several cores, in rust-hdl's simulator and in Icarus.

use std::fmt::Write;
use std::process::Command;
use std::sync::{Arc, Mutex};

use fdgen::{Core, Interface, Lang, Mode, Options};
use fdgen_rust_hdl::Filter;
use rust_hdl_core::prelude::*;

const CLOCKS: u64 = 600;
const MU: u64 = 0x5b;
const STEP: u64 = 0x4d;

/// Two copies of a long delay in a row, and beside them a resampler that feeds a folded decimator.
#[derive(LogicBlock)]
struct Top {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    valid: Signal<In, Bit>,
    sample: Signal<In, Bits<12>>,
    lanes: Signal<In, Bits<80>>,
    ready: Signal<In, Bit>,
    taken: Signal<Out, Bit>,
    delayed_valid: Signal<Out, Bit>,
    delayed: Signal<Out, Bits<12>>,
    converted_valid: Signal<Out, Bit>,
    converted: Signal<Out, Bits<80>>,
    mu: Constant<Bits<8>>,
    step: Constant<Bits<9>>,
    first: Filter<12, 12, 8>,
    second: Filter<12, 12, 8>,
    up: Filter<80, 80>,
    down: Filter<80, 80, 9>,
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first, second, up, down);
        self.first.reset.next = self.reset.val();
        self.second.reset.next = self.reset.val();
        self.up.reset.next = self.reset.val();
        self.down.reset.next = self.reset.val();

        self.first.control.next = self.mu.val();
        self.first.in_valid.next = self.valid.val();
        self.first.in_data.next = self.sample.val();
        self.second.control.next = self.mu.val();
        self.second.in_valid.next = self.first.out_valid.val() & self.second.in_ready.val();
        self.second.in_data.next = self.first.out_data.val();
        self.delayed_valid.next = self.second.out_valid.val();
        self.delayed.next = self.second.out_data.val();

        self.up.in_valid.next = self.valid.val();
        self.up.in_data.next = self.lanes.val();
        self.taken.next = self.up.in_ready.val();
        self.down.control.next = self.step.val();
        self.down.in_valid.next = self.up.out_valid.val();
        self.down.in_data.next = self.up.out_data.val();
        self.up.out_ready.next = self.down.in_ready.val();
        self.down.out_ready.next = self.ready.val();
        self.converted_valid.next = self.down.out_valid.val();
        self.converted.next = self.down.out_data.val();
    }
}

/// All three get the same name by default.
fn cores() -> [Core; 3] {
    let core = |change: fn(&mut Options)| {
        let mut options = Options::default();
        (options.width, options.mu_width) = (Some(12), Some(8));
        change(&mut options);
        Core::generate(&options).unwrap()
    };
    [
        core(|delay| (delay.lang, delay.mu_width, delay.max_delay) = (Some(vec![Lang::Vhdl]), Some(5), Some(7))),
        core(|up| {
            (up.mode, up.ratio) = (Some(Mode::Resample), Some("5/3".into()));
            (up.interface, up.channels) = (Some(Interface::Axis), Some(5));
        }),
        core(|down| {
            (down.mode, down.ratio, down.step_width) = (Some(Mode::Decimate), Some("port".into()), Some(8));
            (down.interface, down.channels, down.clocks_per_sample) = (Some(Interface::Axis), Some(5), Some(2));
        }),
    ]
}

fn top([delay, up, down]: &[Core; 3]) -> Top {
    let mut top = Top {
        clock: Signal::default(),
        reset: Signal::default(),
        valid: Signal::default(),
        sample: Signal::default(),
        lanes: Signal::default(),
        ready: Signal::default(),
        taken: Signal::default(),
        delayed_valid: Signal::default(),
        delayed: Signal::default(),
        converted_valid: Signal::default(),
        converted: Signal::default(),
        mu: Constant::new(MU.into()),
        step: Constant::new(STEP.into()),
        first: Filter::new(delay).unwrap(),
        second: Filter::new(delay).unwrap(),
        up: Filter::new(up).unwrap(),
        down: Filter::new(down).unwrap(),
    };
    top.connect_all();
    top
}

/// The words that moved, and the same run as the body of a Verilog bench with what that should print.
#[derive(Clone, Default)]
struct Run {
    samples: Vec<i64>,
    delayed: Vec<i64>,
    lanes: Vec<Vec<i64>>,
    converted: Vec<Vec<i64>>,
    stimulus: String,
    printed: String,
}

fn noise(n: u64) -> i64 {
    (n.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23).wrapping_mul(0xf39c_c060_5ced_c835) as i64) >> 52
}

fn simulate(top: Top) -> Run {
    let result = Arc::new(Mutex::new(Run::default()));
    let (shared, mut simulation) = (Arc::clone(&result), Simulation::new());
    simulation.add_clock(5, |top: &mut Box<Top>| top.clock.next = !top.clock.val());
    simulation.add_testbench(move |mut sim: Sim<Top>| {
        let (mut top, mut run) = (sim.init()?, Run::default());
        for clock in 0..CLOCKS {
            // The end drains the pipelines.
            let is_late = clock > CLOCKS - 100;
            let (reset, valid) = (clock == 0, clock > 0 && !is_late && noise(clock) % 4 != 0);
            let ready = is_late || noise(clock + CLOCKS) > 0;
            let lanes: Vec<_> = (0..5).map(|lane| if clock < 60 { -2048 } else { noise(clock * 8 + lane) }).collect();
            let (sample, word) = (top.first.pack(&lanes[..1]).unwrap(), top.up.pack(&lanes).unwrap());
            (top.reset.next, top.valid.next, top.ready.next) = (reset, valid, ready);
            (top.sample.next, top.lanes.next) = (sample, word);
            let flags = [reset, valid, ready].map(u8::from);
            writeln!(run.stimulus, "cycle({}, {}, {}, 12'b{sample:b}, 80'b{word:b});", flags[0], flags[1], flags[2])
                .unwrap();

            top = sim.wait(1, top)?;
            run.samples.extend(valid.then_some(lanes[0]));
            run.lanes.extend((valid && top.taken.val()).then_some(lanes));
            if !reset && top.delayed_valid.val() {
                run.delayed.extend(top.second.unpack(top.delayed.val()));
                writeln!(run.printed, "{:b}", top.delayed.val()).unwrap();
            }
            if !reset && ready && top.converted_valid.val() {
                run.converted.push(top.down.unpack(top.converted.val()));
                writeln!(run.printed, "{:b}", top.converted.val()).unwrap();
            }
            wait_clock_cycle!(sim, clock, top);
        }
        *shared.lock().unwrap() = run;
        sim.done(top)
    });
    simulation.run(Box::new(top), 20 * CLOCKS).unwrap();
    result.lock().unwrap().clone()
}

#[test]
fn the_design_equals_the_models() {
    let cores = cores();
    let (run, [delay, up, down]) = (simulate(top(&cores)), &cores);
    let through = |core: &Core, samples: &[i64], control: &[u64]| core.model().process(samples, control).unwrap();
    assert_eq!(run.delayed, through(delay, &through(delay, &run.samples, &[MU]), &[MU]));
    assert!(run.delayed.contains(&-2048) && run.converted.len() > 50);
    assert!(run.lanes.len() < run.samples.len(), "the resampler should have stalled its source");
    for lane in 0..5 {
        let column = |words: &[Vec<i64>]| words.iter().map(|word| word[lane]).collect::<Vec<_>>();
        assert_eq!(column(&run.converted), through(down, &through(up, &column(&run.lanes), &[]), &[STEP]));
    }
}

#[test]
#[ignore = "needs iverilog"]
fn its_verilog_gives_the_same_samples() {
    let (cores, dir) = (cores(), tempfile::tempdir().unwrap());
    let run = simulate(top(&cores));
    let bench = include_str!("bench.v").replace("// The stimulus goes here.", &run.stimulus);
    std::fs::write(dir.path().join("all.v"), generate_verilog(&top(&cores)) + &bench).unwrap();
    let tool = |program: &str, args: &[&str]| {
        let output = Command::new(program).args(args).current_dir(&dir).output().expect("Icarus is installed");
        assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    tool("iverilog", &["-g2005", "-o", "all.vvp", "all.v"]);
    assert_eq!(tool("vvp", &["all.vvp"]), run.printed);
    assert!(run.printed.lines().count() > 200);
}

#[test]
fn what_does_not_fit_is_an_error() {
    let [delay, up, _] = cores();
    assert_eq!(
        Filter::<16, 12, 8>::new(&delay).err().unwrap().to_string(),
        "`spline_lcn_o3_w12` does not fit a `Filter<16, 12, 8>`: its ports need a `Filter<12, 12, 8>`"
    );
    assert!(Filter::<12, 11, 8>::new(&delay).is_err() && Filter::<12, 12>::new(&delay).is_err());
    assert!(Filter::<80, 80, 8>::new(&up).is_err());
    let filter = Filter::<12, 12, 8>::new(&delay).unwrap();
    assert_eq!(filter.pack(&[-2048]), Ok(0x800.into()));
    assert!([&[2048][..], &[-2049], &[], &[0, 0]].iter().all(|samples| filter.pack(samples).is_err()));
}
