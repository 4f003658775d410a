//! Why a graph cannot be built as hardware.

/// Why a graph cannot be built as hardware.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum HardwareError {
    #[error("this core needs a latency of at least {least}, not {asked}")]
    LatencyTooShort { asked: u32, least: u32 },
    #[error("a check failed after {pass}: {fault}")]
    Internal { pass: &'static str, fault: String },
}

impl HardwareError {
    pub(crate) fn internal(pass: &'static str, fault: impl ToString) -> Self {
        Self::Internal { pass, fault: fault.to_string() }
    }
}
