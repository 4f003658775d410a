//! Each invariant of a fixed-point graph.

use fdgen_ir::fixed::{Factor, Fixed, Model, Multiplier, Node, NodeId, Op, Signature};
use fdgen_ir::rate::{RateLaw, Ratio, Step};
use fdgen_ir::stream::Format;

pub const X: NodeId = NodeId(0);
pub const OLD: NodeId = NodeId(1);
pub const SLOPE: NodeId = NodeId(2);
pub const PRODUCT: NodeId = NodeId(3);
pub const CUT: NodeId = NodeId(4);
pub const SUM: NodeId = NodeId(5);
pub const Y: NodeId = NodeId(6);

pub fn times_mu(of: NodeId, bits: u32) -> Op {
    Op::Product(of, Factor::Mu { halves: 0 }, Multiplier::Whole { bits })
}

/// Linear interpolation at 8 bits.
pub fn linear() -> Fixed {
    let node = |name: &str, op, bits, lsb| Node { name: name.into(), op, format: Format { bits, lsb } };
    let nodes = vec![
        node("x", Op::Input, 8, 0),
        node("old", Op::Delay(X), 8, 0),
        node("slope", Op::Sub(OLD, X), 9, 0),
        node("product", times_mu(SLOPE, 8), 17, -8),
        node("cut", Op::Truncate { of: PRODUCT, lsb: -2 }, 11, -2),
        node("sum", Op::Add(X, CUT), 10, -2),
        node("y", Op::Round { of: SUM, lsb: 0 }, 8, 0),
    ];
    Fixed { signature: Signature::new(8, 8, 0, RateLaw::delay(8, 0)), nodes }
}

#[track_caller]
fn assert_breaks(edit: impl FnOnce(&mut Fixed), place: &str, fault: &str) {
    let mut fixed = linear();
    edit(&mut fixed);
    let error = fixed.verify().expect_err("an invariant is broken");
    assert!(error.place.contains(place) && error.fault.contains(fault), "{error}");
}

#[test]
fn a_sound_graph_passes_and_interpolates() {
    assert_eq!(linear().verify(), Ok(()));
    let mut y = Vec::new();
    Model::new(&linear()).process(&[100, -100, -97, -94], &[64, 192, 128, 128], &mut y);
    // The last two are ties: -98.5 and -95.5.
    assert_eq!(y, [75, 50, -98, -96]);
}

#[test]
fn a_value_far_past_the_output_saturates_with_its_own_sign() {
    let signature = Signature::new(4, 40, 0, RateLaw::delay(4, 0));
    // With the output's 36 fraction bits, these pass 64 bits and 128 bits.
    for bits in [34, 100] {
        let node = |name: &str, op, bits, lsb| Node { name: name.into(), op, format: Format { bits, lsb } };
        let nodes = vec![
            node("x", Op::Input, 4, 0),
            node("large", Op::Shift(X, bits as i32 - 5), 4, bits as i32 - 5),
            node("sum", Op::Add(X, NodeId(1)), bits, 0),
            node("y", Op::Saturate(NodeId(2)), 40, -36),
        ];
        let fixed = Fixed { signature, nodes };
        assert_eq!(fixed.verify(), Ok(()));
        let mut y = Vec::new();
        Model::new(&fixed).process(&[1, -1, 0, 7, -8], &[0; 5], &mut y);
        let top = 1 << 39;
        assert_eq!(y, [top - 1, -top, 0, top - 1, -top], "{bits} bits");
    }
}

#[test]
fn the_verifier_checks_the_shape() {
    assert_breaks(|f| f.signature.input_bits = 57, "the graph", "interface");
    assert_breaks(|f| f.signature.output.lsb = i32::MIN, "the graph", "interface");
    assert_breaks(|f| f.signature.law = RateLaw::delay(33, 0), "the graph", "interface");
    assert_breaks(|f| f.nodes.clear(), "the graph", "no nodes");
    assert_breaks(|f| f.nodes[OLD.0].op = Op::Input, "`old`", "must be the input");
    assert_breaks(|f| f.nodes[X.0].op = Op::Neg(X), "`x`", "must be the input");
    assert_breaks(|f| f.nodes[SLOPE.0].op = Op::Sub(SLOPE, X), "`slope`", "before it");
    assert_breaks(|f| f.nodes[SLOPE.0].op = Op::Sub(NodeId(99), X), "`slope`", "before it");
    assert_breaks(|f| f.nodes[Y.0].format.bits = 9, "the graph", "fit the output");
    assert_breaks(|f| f.signature.output = Format { bits: 7, lsb: 1 }, "the graph", "fit the output");
    assert_breaks(|f| f.nodes[OLD.0].op = Op::Saturate(X), "`old`", "disagree");
}

#[test]
fn the_verifier_checks_the_formats() {
    assert_breaks(|f| f.nodes[SUM.0].format.bits = 0, "`sum`", "out of range");
    assert_breaks(|f| f.nodes[SUM.0].format.bits = 121, "`sum`", "out of range");
    assert_breaks(|f| f.nodes[SUM.0].format.lsb = i32::MIN, "`sum`", "out of range");
    assert_breaks(|f| f.nodes[SUM.0].format.lsb = -1, "`sum`", "its LSB");
    assert_breaks(|f| f.nodes[X.0].format.bits = 7, "`x`", "disagree");
    assert_breaks(|f| f.nodes[OLD.0].format.bits = 9, "`old`", "disagree");
    assert_breaks(|f| f.nodes[OLD.0].op = Op::Shift(X, i32::MAX), "`old`", "disagree");
    assert_breaks(|f| f.nodes[OLD.0].op = Op::Offset { of: X, code: 1, lsb: 8 }, "`old`", "disagree");
    assert_breaks(|f| f.nodes[PRODUCT.0].op = times_mu(SLOPE, 9), "`product`", "disagree");
    assert_breaks(|f| f.nodes[CUT.0].op = Op::Truncate { of: PRODUCT, lsb: -8 }, "`cut`", "disagree");
    let far = |f: &mut Fixed| (f.nodes[OLD.0].op, f.nodes[OLD.0].format.lsb) = (Op::Shift(X, 200), 200);
    assert_breaks(far, "`old`", "too far apart");
}

#[test]
fn the_verifier_checks_the_rates() {
    let step = Step::Fixed(Ratio { outputs: 3, inputs: 5 });
    assert_breaks(|f| f.nodes[OLD.0].op = Op::Hold(X), "`old`", "wrong side");
    assert_breaks(|f| f.nodes[OLD.0].op = Op::Dump(X), "`old`", "wrong side");
    let delayed = |f: &mut Fixed| (f.nodes[SUM.0].op, f.nodes[SUM.0].format) = (Op::Delay(CUT), f[CUT].format);
    assert_breaks(delayed, "`sum`", "wrong side");
    assert_breaks(|f| f.signature.law = RateLaw::resample(step, 8), "`product`", "wrong side");
    assert_breaks(|f| f.signature.law = RateLaw::decimate(step, 8), "`old`", "wrong side");
    let mixed = |f: &mut Fixed| (f.signature.law, f.nodes[OLD.0].op) = (RateLaw::resample(step, 8), Op::Hold(X));
    assert_breaks(mixed, "`slope`", "wrong side");
    let unchanged = |f: &mut Fixed| (f.signature.law, f.nodes[OLD.0].op) = (RateLaw::decimate(step, 8), Op::Neg(X));
    assert_breaks(unchanged, "the graph", "lacks its rate change");
}
