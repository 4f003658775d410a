//! Why there is no plan.

use std::fmt;

/// One value of a specification, set to something that works with the others as they are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// A narrower passband. A stopband edge that was at its limit, one less the passband edge, moves with it.
    Passband(f64),
    Stopband(f64),
    RippleDb(f64),
    RejectionDb(f64),
    /// Another order of the pinned kernel.
    Order(usize),
    /// No pinned kernel, order or taps.
    Unpin,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PlanError {
    /// A value is outside its range.
    #[error("the {value} must be {range}")]
    Invalid { value: &'static str, range: &'static str },
    /// A chain was designed and proven with each change alone. The likeliest is first, and there is at least one.
    #[error("no chain meets the specification; one does with {}", .changes[0])]
    OutOfReach { changes: Vec<Change> },
    /// No one value is to blame. A chain was designed and proven with all of these changes, if there are any.
    #[error("no chain meets the specification, whichever one value is changed")]
    FarOutOfReach { together: Vec<Change> },
    /// Chains meet the specification, but the prices say that none of them can be built.
    #[error("no chain that meets the specification can be built on this clock")]
    Unbuildable,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Passband(edge) => write!(f, "a passband edge of {edge}"),
            Self::Stopband(edge) => write!(f, "a stopband edge of {edge}"),
            Self::RippleDb(ripple) => write!(f, "a ripple of {ripple} dB"),
            Self::RejectionDb(rejection) => write!(f, "a rejection of {rejection} dB"),
            Self::Order(order) => write!(f, "a kernel of order {order}"),
            Self::Unpin => f.write_str("the kernel left open"),
        }
    }
}
