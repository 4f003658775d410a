//! A small circuit: its text, and a fault for each rule of the verifier.

use fdgen_ir::netlist::{Bits, Op};
use fdgen_ir::rate::RateLaw;
use fdgen_ir::stream::Format;

use super::cell::{Cell, CellId, Feed, Position, Side, Source, Tap};
use super::circuit::Circuit;
use super::verify::Fault;
use super::words::Arithmetic;
use crate::quantized::Label;

pub const X: CellId = CellId(0);
pub const TAP: CellId = CellId(1);
pub const MU: CellId = CellId(2);
pub const DIFFERENCE: CellId = CellId(3);
pub const PRODUCT: CellId = CellId(4);
pub const SUM: CellId = CellId(5);
pub const Y: CellId = CellId(6);

/// Linear interpolation of 8-bit samples, with a mu of 4 bits.
pub fn linear() -> Circuit {
    let mut circuit = Circuit::new(1, 1);
    let mut cells = Arithmetic { circuit: &mut circuit, side: Side::Input };
    let at = Position::default();
    let x = cells.cell(Label::bare("x"), Source::Feed(Feed::Sample { at, tap: 0 }), Format::whole(8));
    let before = cells.circuit.retapped(&x, 1, false);
    let mu = cells.circuit.push(Cell::control(Source::Feed(Feed::Mu { lane: 0 }), Label::bare("mu"), 4));
    let difference = Op::Sub(before.resized(9), x.resized(9));
    let difference = cells.logic(Label::new("diff", "the slope", ""), difference, Format::whole(9));
    let product =
        cells.logic(Label::bare("prod"), Op::Mul(difference, mu.zero_extended(5)), Format { bits: 14, lsb: -4 });
    let sum = cells.logic(Label::bare("sum"), Op::sum(x, product.slice(4, 8)), Format::whole(8));
    cells.cell(Label::bare("y"), Source::Result(at, sum), Format::whole(8));
    circuit
}

#[test]
fn a_circuit_reads_as_one_cell_a_line() {
    let expected = "\
x: s8 = feed sample
x_z1: s8 = z^-1 x
mu: shared u4 = feed mu
diff: s9 = {x_z1[7], x_z1} - {x[7], x}  # the slope
prod: s14 = diff * {1'd0, mu}
sum: s8 = x + prod[11:4]
y: s8 = result(sum)
";
    assert_eq!(linear().to_string(), expected);
}

#[test]
fn each_rule_of_the_verifier_can_fail() {
    let law = RateLaw::delay(4, 0);
    assert_eq!(linear().verify(law), Ok(()));
    let byte = |id| Bits::of(id, 8);
    let sample = |lane, tap| Source::Feed(Feed::Sample { at: Position { lane, channel: 0 }, tap });
    for (id, source, expected) in [
        (SUM, Source::Route(byte(SUM)), Fault::Order),
        (SUM, Source::Route(byte(MU)), Fault::Order),
        (TAP, Source::Tap(Tap { of: SUM, delay: 1, held: false }), Fault::Order),
        (DIFFERENCE, Source::Logic(Op::Sub(byte(X), byte(TAP))), Fault::Width),
        (PRODUCT, Source::Logic(Op::Mul(byte(X), byte(X))), Fault::Width),
        (TAP, Source::Tap(Tap { of: X, delay: 0, held: false }), Fault::Tap),
        (TAP, Source::Tap(Tap { of: X, delay: 1, held: true }), Fault::Tap),
        (SUM, Source::Tap(Tap { of: TAP, delay: 1, held: false }), Fault::Tap),
        (MU, Source::Route(Bits::of(X, 4)), Fault::Channel),
        (MU, Source::Feed(Feed::Step), Fault::Feed),
        (X, sample(1, 0), Fault::Feed),
        (X, sample(0, 1), Fault::Feed),
        (Y, Source::Route(byte(SUM)), Fault::Results),
        (Y, Source::Result(Position { lane: 1, channel: 0 }, byte(SUM)), Fault::Results),
        (SUM, Source::Logic(Op::Read { memory: byte(X), address: byte(X) }), Fault::Memory),
    ] {
        let mut circuit = linear();
        circuit.cells[id.0].source = source.clone();
        assert_eq!(circuit.verify(law).map_err(|error| error.fault), Err(expected), "{source:?}");
    }
}
