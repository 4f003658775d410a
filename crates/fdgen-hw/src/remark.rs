//! The remarks that the compiler leaves beside nets whose purpose is not plain.

use std::collections::BTreeSet;

use fdgen_ir::netlist::{Module, NetId};

/// A trick of the compiler that a core's header explains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    RoundingOffset,
    SameSign,
    OwnCarryChain,
    KeptInverted,
}

impl Remark {
    /// How it reads beside a net.
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::RoundingOffset => "with a rounding offset",
            Self::SameSign => "same sign",
            Self::OwnCarryChain => "own carry chain",
            Self::KeptInverted => "kept inverted",
        }
    }

    /// Its entry in the header's glossary.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::RoundingOffset => {
                "\"Rounding offset\": constant bits below an addend cancel the bias of the bits that are cut later."
            }
            Self::SameSign => {
                "\"Same sign\": both addends have one sign bit, so zeros stand in for it and the carry gives it back."
            }
            Self::OwnCarryChain => {
                "\"Own carry chain\": a spare low bit stops synthesis from merging two adders into a larger tree."
            }
            Self::KeptInverted => "\"Kept inverted\": a subtraction then needs no inverter of its own.",
        }
    }
}

/// A module, and the remarks that stand in its notes.
#[derive(Clone, Debug)]
pub struct Remarked {
    pub module: Module,
    pub remarks: BTreeSet<(NetId, Remark)>,
}

impl Remarked {
    /// Adds `remark` to the note of a net.
    pub fn remark(&mut self, id: NetId, remark: Remark) {
        let note = &mut self.module.nets[id.0].note;
        *note = if note.is_empty() { remark.text().into() } else { format!("{note}; {}", remark.text()) };
        self.remarks.insert((id, remark));
    }

    /// Gives a net a new note, without its remarks.
    pub fn replace_note(&mut self, id: NetId, note: &str) {
        self.module.nets[id.0].note = note.into();
        self.remarks.retain(|&(net, _)| net != id);
    }
}

impl From<Module> for Remarked {
    fn from(module: Module) -> Self {
        Self { module, remarks: BTreeSet::new() }
    }
}
