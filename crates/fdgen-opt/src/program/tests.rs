//! A small program: its text, and a fault for each rule of the verifier.

use fdgen_hw::Label;
use fdgen_ir::fixed::{Factor, Multiplier, NodeId, Op};
use fdgen_ir::transfer::Transfer;
use fdgen_kernel::Family;

use super::ops::Program;
use super::verify::ProgramError;

const MU: Factor = Factor::Mu { halves: 0 };

/// Linear interpolation.
fn linear() -> Program {
    let mut program = Program::default();
    let x = program.push(Op::Input, |_| Label::bare("x"));
    let before = program.derive(Op::Delay(x), "z1");
    let slope = program.push(Op::Sub(before, x), |_| Label::new("term", "the slope", ""));
    let product = program.push(Op::Product(slope, MU, Multiplier::Whole { bits: 8 }), |_| Label::bare("term"));
    program.push(Op::Add(x, product), |_| Label::bare("y"));
    program
}

#[test]
fn a_program_reads_as_equations_with_names_that_differ() {
    let expected = "\
x      = input
x_z1   = z^-1 x
term   = x_z1 - x  # the slope
term_2 = term * mu
y      = x + term_2
";
    assert_eq!(linear().to_string(), expected);
}

#[test]
fn each_rule_of_the_verifier_can_fail() {
    let transfer = Transfer::from(&Family::Lagrange.kernel(1).unwrap());
    assert_eq!(linear().verify(&transfer), Ok(()));
    let [x, before, slope] = [0, 1, 2].map(NodeId);
    for (index, op, expected) in [
        (1, Op::Input, ProgramError::Input),
        (1, Op::Delay(slope), ProgramError::Order(1)),
        (1, Op::Truncate { of: x, lsb: 1 }, ProgramError::Inexact(1)),
        (3, Op::Product(slope, MU, Multiplier::Recoded { bits: 8, digits: 2, lsb: 0 }), ProgramError::Inexact(3)),
        (2, Op::Delay(x), ProgramError::Repeated(2)),
        (2, Op::Neg(x), ProgramError::Unread(1)),
        (2, Op::Sub(x, before), ProgramError::Transfer),
    ] {
        let mut program = linear();
        program.ops[index] = op;
        assert_eq!(program.verify(&transfer), Err(expected));
    }
    let mut nameless = linear();
    nameless.labels[2].name.clear();
    assert_eq!(nameless.verify(&transfer), Err(ProgramError::Label));
}
