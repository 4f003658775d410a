//! The names in a module.

use std::collections::BTreeSet;

use super::fault::{Fault, NetlistError, at, ensure};
use crate::netlist::module::Module;
use crate::netlist::net::Driver;

pub fn verify_names(module: &Module) -> Result<(), NetlistError> {
    let mut taken = BTreeSet::new();
    let ports = module.ports.iter().map(|port| &port.name);
    for name in ports.chain(module.instances.iter().map(|instance| &instance.name)) {
        claim(&mut taken, name).map_err(at(name))?;
    }
    for net in &module.nets {
        if let Some(port) = module.port_named(&net.name) {
            let reads_port = matches!(net.driver, Driver::Input(field) if field.port == port);
            ensure(reads_port && net.width == module[port].bits, || Fault::PortName).map_err(at(&net.name))?;
        }
    }
    // One net may stand for each port.
    taken.retain(|name| module.port_named(name).is_none());
    module.nets.iter().try_for_each(|net| claim(&mut taken, &net.name).map_err(at(&net.name)))
}

/// Takes a name that is legal and still free.
pub fn claim<'a>(taken: &mut BTreeSet<&'a str>, name: &'a str) -> Result<(), Fault> {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9'));
    let starts_well = name.starts_with(|c: char| c.is_ascii_lowercase());
    ensure(starts_well && name.split('_').all(is_word), || Fault::IllegalName)?;
    ensure(taken.insert(name), || Fault::DuplicateName)
}
