//! Orders: what a driver is told to do. They hold for any core that obeys the handshake, whatever its timing.

use std::io::{self, Write};

use fdgen_ir::interface::{Control, Interface};

use crate::period::Period;

/// When an order is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    Clocks(u32),
    /// The core has taken this many inputs.
    Taken(u32),
    /// The core has had no output for this many clocks in a row.
    Quiet(u32),
    /// This many clocks have passed since the last reset. If they have already, the order takes no time.
    Since(u32),
}

/// How the sink drives `out_ready`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sink {
    /// It can be ready on clock `n` if bit `n % 16` is set.
    pub pattern: u16,
    /// It lets each output stall for a clock first.
    pub waits: bool,
    /// If set, it is ready only while a transfer is due.
    pub schedule: Option<Schedule>,
}

/// When the transfers of a steady sink are due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Schedule {
    /// The first is due this many clocks after the first output since the reset is on offer.
    pub lead: u32,
    pub period: Period,
}

impl Sink {
    pub const READY: Self = Self { pattern: u16::MAX, waits: false, schedule: None };
    pub const BLOCKED: Self = Self { pattern: 0, ..Self::READY };
}

/// Holds the inputs of a core steady for a while.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    pub reset: bool,
    pub valid: bool,
    pub until: Until,
    pub sink: Sink,
    /// The code of mu for each lane, or the one on `step`.
    pub control: Vec<u64>,
    /// Each channel of each lane.
    pub data: Vec<i64>,
}

impl Order {
    /// Writes the line that the HDL drivers read, with samples of `stride` bits.
    pub fn write(&self, stride: u32, out: &mut impl Write) -> io::Result<()> {
        let flags = u8::from(self.reset)
            | u8::from(self.valid) << 1
            | u8::from(self.sink.waits) << 2
            | u8::from(self.sink.schedule.is_some()) << 3;
        let (unit, count) = match self.until {
            Until::Clocks(count) => (0, count),
            Until::Taken(count) => (1, count),
            Until::Quiet(count) => (2, count),
            Until::Since(count) => (3, count),
        };
        write!(out, "{flags:x} {unit} {count:x} {:x}", self.sink.pattern)?;
        self.control.iter().try_for_each(|code| write!(out, " {code:x}"))?;
        for &sample in &self.data {
            write!(out, " {:x}", sample as u64 & mask(stride))?;
        }
        if let Some(Schedule { lead, period: Period { whole, part, parts } }) = self.sink.schedule {
            write!(out, " {lead:x} {whole:x} {part:x} {parts:x}")?;
        }
        writeln!(out)
    }
}

/// The words in an order's control. A core with no such port gets one, and ignores it.
pub fn control_words(interface: &Interface) -> usize {
    interface.control.map_or(1, |control| control.words as usize)
}

/// The bits of one of them.
pub fn control_bits(interface: &Interface) -> u32 {
    interface.control.map_or(1, Control::word_bits)
}

/// The clocks for which a core may keep an output back, or refuse an input with nothing to show, before it is at fault.
pub fn patience(transit: u32) -> u32 {
    transit.saturating_mul(2).saturating_add(16)
}

/// The wait after which every output that is due has come, or has been missed.
pub fn drained(transit: u32) -> Until {
    Until::Quiet(patience(transit).saturating_add(2))
}

/// The clocks that no order needs: those of a full pipeline and a few bursts, through the slowest sink.
pub fn watchdog(transit: u32, burst: u64) -> u32 {
    let outputs = burst.saturating_mul(4).saturating_add(patience(transit).into());
    outputs.saturating_mul(32).try_into().unwrap_or(u32::MAX)
}

/// Ones in the low `bits` bits.
pub fn mask(bits: u32) -> u64 {
    !u64::MAX.unbounded_shl(bits)
}

/// The low `bits` bits of `word`, read as two's complement.
pub fn signed(word: u64, bits: u32) -> i64 {
    let spare = 64 - bits.clamp(1, 64);
    (word << spare) as i64 >> spare
}
