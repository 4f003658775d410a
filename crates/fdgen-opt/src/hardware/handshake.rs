//! The two ends of the pipeline's handshake, and the flags that travel along it.
//!
//! The pipeline moves or stalls as a whole. Each slot in it may carry an input, be due an output, or both.

use fdgen_ir::interface::{Mode, Protocol, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Op};

use super::builder::{Builder, Decl};
use super::circuit::Side;

/// The output register, and what it allows the pipeline.
pub struct Outlet {
    /// Whether the pipeline moves on this clock.
    pub advance: Cond,
    valid: Bits,
    ready: Cond,
    /// On `axis`: set while a second register holds an output that the sink was not ready for.
    skid: Option<Bits>,
}

impl Outlet {
    /// Declares the outlet's state in the last section, and `advance` in the current one.
    pub fn new(builder: &mut Builder) -> Self {
        let interface = builder.netlist.interface;
        let ready = if interface.has_backpressure() { builder.port(Role::OutReady)[0].into() } else { Cond::TRUE };
        let here = std::mem::replace(&mut builder.section, builder.netlist.sections.len() - 1);
        let valid = builder.register(Decl::flag("y_valid", ""), Some(0));
        let skid = (interface.protocol == Protocol::Axis)
            .then(|| builder.register(Decl::flag("skid_valid", "an output waits behind y"), Some(0)));
        builder.section = here;
        let room = skid.as_ref().map_or(ready.clone() | !valid[0], |skid| Cond::from(!skid[0]));
        let advance = builder.flag("advance", "the pipeline moves or stalls as a whole", room).into();
        Self { advance, valid, ready, skid }
    }

    /// Registers `result`, which is an output when `due`, and drives the ports.
    pub fn finish(self, builder: &mut Builder, decl: Decl, result: Bits, due: Bit) {
        let (next, due, enable) = match &self.skid {
            None => (result, due, self.advance),
            Some(skid_valid) => {
                let free = builder.flag("y_free", "y is empty or leaves on this clock", self.ready | !self.valid[0]);
                let offered = builder.flag("y_offered", "", Cond::from(skid_valid[0]) | due);
                let waits = builder.flag("y_waits", "", Cond::from(offered) & !free);
                builder.drive(skid_valid, waits.into(), Cond::TRUE);
                let skid = builder.register(
                    Decl { name: "skid".into(), note: "keeps tready registered".into(), ..decl.clone() },
                    None,
                );
                builder.drive(&skid, result.clone(), self.advance);
                let choice = Op::Mux { arms: vec![(skid_valid[0].into(), skid)], otherwise: result };
                (builder.wire(Decl { name: "y_next".into(), ..decl.clone() }, choice), offered, free.into())
            }
        };
        let y = builder.register(decl, None);
        builder.drive(&y, next, enable.clone());
        builder.drive(&self.valid, due.into(), enable);
        let stride = builder.netlist.interface.out_stride();
        builder.output(Role::OutValid, 0, self.valid);
        builder.output(Role::OutData, stride, y.window(0, stride));
    }
}

/// For each stage, whether its slot carries an input and whether it is due an output.
pub struct Slots {
    advance: Cond,
    taken: Vec<Bit>,
    due: Vec<Bit>,
    /// For a decimator's stage: whether the integrators there hold part of a sum.
    open: std::collections::BTreeMap<u32, Bit>,
}

impl Slots {
    pub fn new(advance: Cond, taken: Bit, due: Bit) -> Self {
        Self { advance, taken: vec![taken], due: vec![due], open: Default::default() }
    }

    /// Whether the slot in `stage` counts on `side`. The flag's registers are made as far as they are asked for.
    pub fn flag(&mut self, builder: &mut Builder, side: Side, stage: u32) -> Bit {
        let (chain, name) = match (builder.netlist.interface.mode, side) {
            (Mode::Delay, _) => (&mut self.taken, "valid"),
            (_, Side::Input) => (&mut self.taken, "taken"),
            (_, Side::Output) => (&mut self.due, "due"),
        };
        let here = std::mem::replace(&mut builder.section, 0);
        for next in chain.len()..=stage as usize {
            let flag = builder.register(Decl::flag(&format!("{name}_s{}", next + 1), ""), Some(0));
            builder.drive(&flag, chain[next - 1].into(), self.advance.clone());
            chain.push(flag[0]);
        }
        builder.section = here;
        chain[stage as usize]
    }

    /// When a register in `stage` that counts the samples of `side` moves on.
    pub fn enable(&mut self, builder: &mut Builder, side: Side, stage: u32) -> Cond {
        self.advance.clone() & self.flag(builder, side, stage)
    }

    /// Whether the integrators in `stage` add to their sums, rather than start new ones.
    pub fn open(&mut self, builder: &mut Builder, stage: u32) -> Bit {
        if !self.open.contains_key(&stage) {
            let open = builder.register(Decl::flag(&format!("open_s{}", stage + 1), "a sum is under way"), Some(0));
            let (due, enable) = (self.flag(builder, Side::Output, stage), self.enable(builder, Side::Input, stage));
            builder.drive(&open, (!due).into(), enable);
            self.open.insert(stage, open[0]);
        }
        self.open[&stage]
    }
}
