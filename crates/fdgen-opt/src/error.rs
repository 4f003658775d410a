//! Why a core cannot be built.

use fdgen_hw::HardwareError;

/// Why a core cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CompileError {
    #[error("this core needs a latency of at least {least}, not {asked}")]
    LatencyTooShort { asked: u32, least: u32 },
    #[error("no word lengths up to {} bits reach this accuracy", fdgen_ir::fixed::MAX_BITS)]
    TooPrecise,
    #[error("this ratio has one phase, at which every weight of the kernel is zero")]
    Silent,
    #[error("these stages cannot keep their pace on this clock")]
    NoLayout,
    #[error("a check failed after {pass}: {fault}")]
    Internal { pass: &'static str, fault: String },
}

impl CompileError {
    pub(crate) fn internal(pass: &'static str, fault: impl ToString) -> Self {
        Self::Internal { pass, fault: fault.to_string() }
    }
}

impl From<HardwareError> for CompileError {
    fn from(error: HardwareError) -> Self {
        match error {
            HardwareError::LatencyTooShort { asked, least } => Self::LatencyTooShort { asked, least },
            HardwareError::Internal { pass, fault } => Self::Internal { pass, fault },
        }
    }
}
