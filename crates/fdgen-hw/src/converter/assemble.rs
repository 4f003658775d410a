//! Joins the stages of a converter with the modules of its links.

use fdgen_ir::interface::Interface;
use fdgen_ir::netlist::{Module, ModuleId, Netlist};

use super::fir_stage::period;
use super::latency;
use super::layout::Layout;
use super::outline::Outline;
use super::top::Top;
use crate::cost::{Cost, cost};
use crate::implement::Hardware;
use crate::link::Element;
use crate::target::Target;

/// A stage that is built, and what the reader is told of it.
#[derive(Clone, Debug)]
pub struct StageHardware {
    pub hardware: Hardware,
    /// What ends the name of its module, such as `half_band`.
    pub name: &'static str,
}

/// A converter in hardware.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub netlist: Netlist,
    /// The module of each stage.
    pub stages: Vec<ModuleId>,
    /// A bound, for a source no faster than its rate and a sink that never stalls.
    pub latency: u32,
    /// Of all links together.
    pub link_cost: Cost,
}

/// Joins `stages` as `layout` says, behind the ports of `interface`.
pub fn assemble(
    stages: &[StageHardware],
    outlines: &[Outline],
    layout: &Layout,
    interface: Interface,
    target: &Target,
) -> Assembly {
    let mut top = Top::new(interface);
    let (mut ids, mut link_cost) = (Vec::new(), Cost::default());
    for (index, link) in layout.links.iter().enumerate() {
        let place = if index < stages.len() { format!("link{}", index + 1) } else { "outlet".into() };
        for element in link.elements() {
            let module = Module { about: about(&element), ..element.build() };
            link_cost += cost(&module, target, period(&module, target));
            top.append(format!("{place}_{}", element.name()), module, element.interface());
        }
        if let Some(StageHardware { hardware, name }) = stages.get(index) {
            ids.push(top.append(format!("stage{}_{name}", index + 1), hardware.module.clone(), hardware.interface));
        }
    }
    let pipelines: Vec<u32> = stages.iter().map(|stage| stage.hardware.latency).collect();
    Assembly { netlist: top.finish(), stages: ids, latency: latency::bound(layout, outlines, &pipelines), link_cost }
}

fn about(element: &Element) -> Vec<String> {
    let mut lines = match *element {
        Element::Fifo { depth, .. } => {
            vec![format!("A FIFO of {depth} transfers and a register. It evens out bursts.")]
        }
        Element::Regroup { from, to, .. } | Element::Gather { from, to, .. } => {
            vec![format!("Moves samples from transfers of {from}"), format!("into transfers of {to}.")]
        }
    };
    if let Element::Regroup { skew: skew @ 1.., .. } | Element::Gather { skew: skew @ 1.., .. } = element {
        lines.push(format!(
            "It starts with {skew} zero samples, so that each transfer ends on one that an output needs."
        ));
    }
    lines
}
