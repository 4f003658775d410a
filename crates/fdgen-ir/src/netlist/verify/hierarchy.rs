//! The modules of a netlist, taken together.

use std::collections::BTreeSet;

use super::fault::{Fault, NetlistError, at, ensure};
use super::module::verify_module;
use super::names::claim;
use crate::netlist::flatten::Flat;
use crate::netlist::module::Netlist;

impl Netlist {
    /// Checks the invariants, and returns the first fault.
    pub fn verify(&self) -> Result<(), NetlistError> {
        let (top, children) = self.modules.split_last().ok_or(Fault::NoModules).map_err(at("netlist"))?;
        ensure(top.name.is_empty(), || Fault::NamedTop).map_err(at(&top.name))?;
        let mut names = BTreeSet::new();
        for (index, child) in children.iter().enumerate() {
            claim(&mut names, &child.name).map_err(at(&child.name))?;
            verify_module(child, &children[..index]).map_err(|error| error.inside(&child.name))?;
        }
        verify_module(top, children)?;

        let instances = self.modules.iter().flat_map(|module| &module.instances);
        let used: BTreeSet<_> = instances.map(|instance| instance.module.0).collect();
        for (index, child) in children.iter().enumerate() {
            ensure(used.contains(&index), || Fault::NoInstance).map_err(at(&child.name))?;
        }
        let flat = Flat::new(self);
        flat.order().map(drop).map_err(|task| NetlistError { at: flat.name(task), fault: Fault::Loop })
    }
}
