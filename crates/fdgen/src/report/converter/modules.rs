//! The comments above a converter's inner modules and their instances.

use fdgen_ir::chain::{FixedStage, Stage};
use fdgen_ir::fir::FixedFir;
use fdgen_ir::stream::Format;
use fdgen_kernel::fir::Shape;

use super::stages::{StageText, Stages};
use crate::build::ConverterCore;
use crate::report::comment::{self, Entries, prose};
use crate::report::describe;
use crate::text::{counted, sentence};

/// The taps of a longer filter are left to the manifest.
const MOST_LISTED: usize = 1024;

/// Writes them into the core's netlist.
pub fn annotate(core: &mut ConverterCore) {
    let texts = Stages::new(core);
    let abouts: Vec<_> = (0..core.stages.len()).map(|index| about(core, &texts, index)).collect();
    let modules = &mut core.built.netlist.modules;
    for (stage, about) in core.stages.iter().zip(abouts) {
        modules[stage.module.0].about = about;
    }
    let (top, inner) = modules.split_last_mut().expect("a netlist has a module");
    for instance in top.instances.iter_mut().filter(|instance| instance.note.is_empty()) {
        instance.note = match core.stages.iter().position(|stage| stage.module == instance.module) {
            Some(index) => {
                let [from, to] = [index, index + 1].map(|index| &texts.signals[index].rate);
                format!("Stage {}: {}, from {from} to {to}", index + 1, texts.stages[index].title)
            }
            None => first_sentence(&inner[instance.module.0].about),
        };
    }
}

fn first_sentence(lines: &[String]) -> String {
    lines.join(" ").split(". ").next().unwrap_or_default().trim_end_matches('.').into()
}

fn about(core: &ConverterCore, texts: &Stages, index: usize) -> Vec<String> {
    let StageText { title, size, method, .. } = &texts.stages[index];
    let [from, to] = [index, index + 1].map(|index| &texts.signals[index]);
    let (built, words) = (&core.stages[index], &core.built.chain.stages[index]);
    let heading = format!("Stage {} of {}: {title}; {size}", index + 1, texts.stages.len());
    let mut entries = Entries(vec![heading, String::new()]);
    entries.prose("Rates", [format!("From {} to {}.", from.rate, to.rate)]);
    match (&core.chain.stages[index], words) {
        (_, FixedStage::Fir(fir)) => fir_entries(fir, &mut entries),
        (Stage::Polynomial(stage), _) => {
            entries.lines("Formula", describe::formula(stage));
            entries.lines("Kernel", comment::kernel(&stage.kernel));
        }
        (Stage::Fir(_), FixedStage::Graph(_)) => unreachable!("the proof has matched the two chains"),
    }
    entries.prose("Words", [formats(words, to.word, index + 1 == texts.stages.len())]);
    let turns = match built.arrangement.interleave {
        1 => String::new(),
        turns => format!(
            " Each transfer holds {}, and {turns} transfers in a row hold them all, the lowest first.",
            counted(core.task.settings.channels / turns, "channel")
        ),
    };
    let search = built.polynomial.as_ref().filter(|parts| parts.0.bases.is_none());
    let search = search.map(|parts| format!(" The search chose {}.", parts.1.form.describe(parts.0.stage.reflects())));
    entries.prose("Hardware", [format!("{}{}{turns}", sentence(method), search.unwrap_or_default())]);
    entries.prose("Latency", [format!("{}.", counted(built.latency, "clock"))]);
    entries.0
}

fn fir_entries(fir: &FixedFir, entries: &mut Entries) {
    let filter = &fir.filter;
    let last = filter.codes.len() - 1;
    let formula = match (filter.up, filter.down) {
        (1, 1) => format!("y[k] = sum of h[i] x[k - i] for i = 0 to {last}."),
        (1, down) => format!("y[k] = sum of h[i] x[{down} k - i] for i = 0 to {last}."),
        (up, _) => format!("y[k] = sum of h[k - {up} n] x[n] over all n, with h[0] to h[{last}]."),
    };
    entries.prose("Formula", [formula]);
    let scale = format!("times 2^{}", filter.lsb);
    let half = &filter.codes[..filter.codes.len().div_ceil(2)];
    let taps = match filter.shape {
        Shape::Cic { order } => {
            let boxes = if order == 1 { "a box".into() } else { format!("the convolution of {order} boxes") };
            prose([format!("h is {boxes} of {} ones, {scale}.", filter.factor())])
        }
        _ if half.len() > MOST_LISTED => prose(["The manifest holds the taps h."]),
        _ => {
            let legend = format!("h[i] = h[{last} - i]. From h[0] to h[{}] they are these, {scale}:", half.len() - 1);
            prose([legend, half.iter().map(i128::to_string).collect::<Vec<_>>().join(", ")])
        }
    };
    entries.lines("Taps", taps);
}

/// `in_chain` is the output's format in LSBs of the converter's input.
fn formats(words: &FixedStage, in_chain: Format, is_last: bool) -> String {
    let own = words.output();
    let rounding = match words {
        FixedStage::Fir(fir) if fir.dropped_bits() > 0 => " The exact sum is rounded, with ties to even.",
        FixedStage::Fir(_) => " The sum is exact.",
        FixedStage::Graph(_) => "",
    };
    let unit = if own == in_chain {
        String::new()
    } else {
        format!(" Formats in this module count from its own input's LSB; from the converter's, y is {in_chain}.")
    };
    let overflow = if is_last && words.saturates() { "It saturates" } else { "It cannot overflow" };
    format!("x is {} and y is {own}.{rounding} {overflow}.{unit}", Format::whole(words.input_bits()))
}
