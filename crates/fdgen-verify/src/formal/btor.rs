//! Turns Yosys's word-level BTOR2 into gates. Yosys's own mapping takes many times as long as the proofs.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::aig::{Aig, Bit, FALSE, TRUE};

/// Bits from the lowest up.
type Word = Vec<Bit>;

/// A circuit, and the bits of its ports by name.
pub struct Model {
    pub aig: Aig,
    pub ports: BTreeMap<String, Word>,
    /// The inputs that stand for an X, or for a net with no driver.
    pub undefined: Word,
}

/// Why there is no model.
pub enum Unread {
    /// This line is not understood.
    Line(String),
    TooManyGates,
}

pub fn read(text: &str, most_gates: usize) -> Result<Model, Unread> {
    let model = Model { aig: Aig::new(), ports: BTreeMap::new(), undefined: Word::new() };
    let fields = |line| str::split_whitespace(line).take_while(|field| !field.starts_with(';')).collect::<Vec<_>>();
    let lines: Vec<_> = text.lines().map(fields).filter(|fields| !fields.is_empty()).collect();
    let driven =
        lines.iter().filter_map(|fields| if let [_, "next", _, state, ..] = fields[..] { Some(state) } else { None });
    let mut reader = Reader { model, widths: HashMap::new(), words: HashMap::new(), driven: driven.collect() };
    for fields in &lines {
        reader.line(fields).ok_or_else(|| Unread::Line(fields.join(" ")))?;
        if reader.model.aig.size() > most_gates {
            return Err(Unread::TooManyGates);
        }
    }
    Ok(reader.model)
}

struct Reader<'a> {
    model: Model,
    widths: HashMap<&'a str, usize>,
    words: HashMap<&'a str, Word>,
    /// The states that are registers. Any other takes any value on each clock.
    driven: HashSet<&'a str>,
}

impl<'a> Reader<'a> {
    fn line(&mut self, fields: &[&'a str]) -> Option<()> {
        let number = |at: usize| fields.get(at)?.parse::<usize>().ok();
        let word = |at: usize| self.words.get(fields.get(at)?).cloned();
        let (id, op) = (fields[0], *fields.get(1)?);
        if op == "sort" {
            self.widths.insert(id, number(3).filter(|_| fields[2] == "bitvec")?);
            return Some(());
        } else if op == "output" {
            self.model.ports.insert(fields.get(3)?.to_string(), word(2)?);
            return Some(());
        }
        let (width, aig) = (*self.widths.get(fields.get(2)?)?, &mut self.model.aig);
        let result = match op {
            "input" => {
                let bits: Word = (0..width).map(|_| aig.input()).collect();
                self.model.ports.extend(fields.get(3).map(|name| (name.to_string(), bits.clone())));
                bits
            }
            "state" if self.driven.contains(id) => (0..width).map(|_| aig.register()).collect(),
            "state" => (0..width).map(|_| aig.input()).inspect(|&bit| self.model.undefined.push(bit)).collect(),
            "const" => fields.get(3)?.bytes().rev().map(|digit| Bit::from(digit == b'1')).collect(),
            "init" => {
                let registers = word(4)?.iter().all(|&bit| bit == FALSE).then_some(word(3)?)?;
                registers.into_iter().for_each(|register| aig.mark_known(register));
                return Some(());
            }
            "next" => {
                word(3)?.into_iter().zip(word(4)?).for_each(|(register, next)| aig.drive(register, next));
                return Some(());
            }
            "slice" => word(3)?.get(number(5)?..=number(4)?)?.to_vec(),
            "concat" => [word(4)?, word(3)?].concat(),
            "uext" | "sext" => {
                let mut bits = word(3)?;
                bits.resize(width, if op == "sext" { *bits.last()? } else { FALSE });
                bits
            }
            "ite" => {
                let select = *word(3)?.first()?;
                word(4)?.into_iter().zip(word(5)?).map(|(then, otherwise)| aig.mux(select, then, otherwise)).collect()
            }
            "not" => not(&word(3)?),
            "neg" => add(aig, &vec![FALSE; width], &not(&word(3)?), TRUE).0,
            "redor" => vec![aig.any(word(3)?)],
            "redand" => vec![aig.any(not(&word(3)?)) ^ 1],
            "redxor" => vec![word(3)?.into_iter().fold(FALSE, |sum, bit| aig.xor(sum, bit))],
            "add" | "sub" | "mul" => {
                let (a, b) = (word(3)?, word(4)?);
                aig.lump([&a[..], &b].concat(), |aig| binary(aig, op, a, b))?
            }
            _ => binary(aig, op, word(3)?, word(4)?)?,
        };
        (result.len() == width).then(|| drop(self.words.insert(id, result)))
    }
}

fn binary(aig: &mut Aig, op: &str, mut a: Word, mut b: Word) -> Option<Word> {
    let mut bitwise =
        |gate: fn(&mut Aig, Bit, Bit) -> Bit| -> Word { a.iter().zip(&b).map(|(&a, &b)| gate(aig, a, b)).collect() };
    Some(match op {
        "and" => bitwise(Aig::and),
        "or" => bitwise(Aig::or),
        "xor" => bitwise(Aig::xor),
        "xnor" => not(&bitwise(Aig::xor)),
        "eq" | "neq" => {
            let differences = bitwise(Aig::xor);
            vec![aig.any(differences) ^ Bit::from(op == "eq")]
        }
        "add" => add(aig, &a, &b, FALSE).0,
        "sub" => add(aig, &a, &not(&b), TRUE).0,
        // A bit of this array is the same logic however far the operands were extended.
        "mul" => {
            let mut sum = vec![FALSE; a.len()];
            for (shift, &digit) in b.iter().enumerate() {
                let row: Word = a[..a.len().checked_sub(shift)?].iter().map(|&bit| aig.and(bit, digit)).collect();
                let upper = add(aig, &sum[shift..], &row, FALSE).0;
                sum[shift..].copy_from_slice(&upper);
            }
            sum
        }
        "ugt" | "ugte" | "ult" | "ulte" | "sgt" | "sgte" | "slt" | "slte" => {
            if op.starts_with('s') {
                *a.last_mut()? ^= 1;
                *b.last_mut()? ^= 1;
            }
            let (greater, lesser) = if op.contains('g') { (a, b) } else { (b, a) };
            vec![add(aig, &greater, &not(&lesser), op.ends_with('e').into()).1]
        }
        _ => return None,
    })
}

fn not(word: &[Bit]) -> Word {
    word.iter().map(|bit| bit ^ 1).collect()
}

/// The sum and the carry out.
fn add(aig: &mut Aig, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Word, Bit) {
    let full_adder = |(&a, &b): (&Bit, &Bit)| {
        let half = aig.xor(a, b);
        let (sum, both, passed) = (aig.xor(half, carry), aig.and(a, b), aig.and(half, carry));
        carry = aig.or(both, passed);
        sum
    };
    let sum = a.iter().zip(b).map(full_adder).collect();
    (sum, carry)
}
