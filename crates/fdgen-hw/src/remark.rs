//! The remarks that the compiler leaves beside nets whose purpose is not plain.

/// A device of the compiler that a core's header explains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    RoundingOffset,
    SameSign,
    OwnCarryChain,
    KeptInverted,
}

impl Remark {
    pub(crate) const ALL: [Self; 4] = [Self::RoundingOffset, Self::SameSign, Self::OwnCarryChain, Self::KeptInverted];

    pub(crate) fn term(self) -> &'static str {
        ["rounding offset", "same sign", "own carry chain", "kept inverted"][self as usize]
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

/// Adds `remark` to the note that stands beside a net.
pub fn add_remark(note: &mut String, remark: &str) {
    *note = if note.is_empty() { remark.into() } else { format!("{note}; {remark}") };
}
