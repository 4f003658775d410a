//! A ROM as a function with one case for each address, which needs no value at power-up.

use fdgen_ir::netlist::{Bits, NetId};
use itertools::Itertools;

use super::expr::{Verilog, range};
use crate::align::{self, Row, indent};
use crate::signals::Type;
use crate::syntax::Syntax;

impl Verilog<'_> {
    pub(super) fn rom(&self, id: NetId) -> Vec<String> {
        let signal = &self.layout.signals[id];
        let words = self.layout.rom(id).expect("the net is a ROM");
        let address_bits = words.len().ilog2();
        let address = self.layout.signals.label("address");

        let case = |label: String, word: String| Row {
            cells: vec![label, format!("{} = {word}", signal.name)],
            end: ";",
            ..Row::default()
        };
        let mut cases = Vec::new();
        for (index, &word) in words.iter().enumerate() {
            let word = self.word(&Bits::constant(word as i128, signal.width), signal.ty);
            cases.push(case(format!("{address_bits}'d{index}:"), word));
        }
        let unknown = case("default:".into(), format!("{}'bx", signal.width));
        cases.push(Row { note: "an unknown address, in simulation".into(), ..unknown });

        let sign = if signal.ty == Type::Signed { "signed" } else { "" };
        let head =
            format!("function {sign} {} {}(input [{}:0] {address})", range(signal), signal.name, address_bits - 1);
        let head = self.net_row(id, vec![head.split_whitespace().join(" ")], Vec::new());
        let body =
            [vec![format!("case ({address})")], indent(align::table(&cases, Self::COMMENT)), vec!["endcase".into()]];
        [align::table(&[head], Self::COMMENT), indent(body.concat()), vec!["endfunction".into()]].concat()
    }
}
