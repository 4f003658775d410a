//! The output register and its handshake.

use crate::shape::Window;
use fdgen_ir::interface::{Protocol, Role};
use fdgen_ir::netlist::{Bits, Cond, Op};

use super::builder::{Builder, Decl};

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
    /// Declares the outlet's state in the last stage, and `advance` in the current one.
    pub fn new(builder: &mut Builder) -> Self {
        let interface = builder.shape();
        let ready =
            if interface.ports.has_backpressure() { builder.port(Role::OutReady)[0].into() } else { Cond::TRUE };
        let last = builder.latency() as usize;
        let here = std::mem::replace(&mut builder.section, last);
        let valid = builder.register(Decl::flag("y_valid", ""), Some(0));
        let skid = (interface.protocol == Protocol::Axis)
            .then(|| builder.register(Decl::flag("skid_valid", "an output waits behind y"), Some(0)));
        builder.section = here;
        let room = skid.as_ref().map_or(ready.clone() | !valid[0], |skid| Cond::from(!skid[0]));
        let advance = builder.flag("advance", "the pipeline moves or stalls as a whole", room).into();
        Self { advance, valid, ready, skid }
    }

    /// Registers `results`, which are an output when `due`, and drives the ports.
    pub fn finish(self, builder: &mut Builder, results: Vec<(Decl, Bits, (u32, u32))>, due: Cond) {
        let due = builder.flag("y_due", "", due);
        let (due, enable) = match &self.skid {
            None => (due, self.advance.clone()),
            Some(skid_valid) => {
                let free = builder.flag("y_free", "y is empty or leaves on this clock", self.ready | !self.valid[0]);
                let offered = builder.flag("y_offered", "", Cond::from(skid_valid[0]) | due);
                let waits = builder.flag("y_waits", "", Cond::from(offered) & !free);
                builder.drive(skid_valid, waits.into(), Cond::TRUE);
                (offered, free.into())
            }
        };
        let interface = builder.shape();
        for (decl, mut next, field) in results {
            if let Some(skid_valid) = &self.skid {
                let skid =
                    builder.register(Decl { note: "keeps tready registered".into(), ..decl.named("skid") }, None);
                builder.drive(&skid, next.clone(), self.advance.clone());
                next = builder.wire(decl.named("next"), Op::choice(skid_valid[0], skid, next));
            }
            let y = builder.register(decl, None);
            // Between a folded core's outputs its units work on other things, which should not show.
            builder.drive(
                &y,
                next,
                if interface.clocks_per_sample > 1 { enable.clone() & due } else { enable.clone() },
            );
            builder.output(Role::OutData, field.0, field.1, y.window(0, interface.ports.out_stride()));
        }
        builder.drive(&self.valid, due.into(), enable);
        builder.output_flag(Role::OutValid, self.valid[0]);
    }
}
