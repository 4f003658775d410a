//! An FIR stage as C statements: an exact sum, and then one rounding.
//!
//! A CIC filter's sum comes from integrators and combs. They wrap, which does no harm since the true sum fits.

use fdgen_ir::fir::FixedFir;
use fdgen_kernel::fir::Shape;
use itertools::Itertools;

use super::body::Body;
use super::expr::{Expr, Size};

/// The columns that a line of taps may fill.
const TABLE_WIDTH: usize = 104;

pub fn kind(stage: &FixedFir) -> &'static str {
    match stage.filter.shape {
        Shape::Plain => "FIR",
        Shape::HalfBand => "half-band FIR",
        Shape::Cic { .. } => "CIC",
    }
}

/// The lines that define `taps`, if the stage needs them.
pub fn table(stage: &FixedFir) -> Vec<String> {
    if let Shape::Cic { .. } = stage.filter.shape {
        return Vec::new();
    }
    let is_wide = has_wide_taps(stage);
    let entry = |&code: &i128| {
        if is_wide { format!("{{{:#x}u, {:#x}u}},", code as u64, (code >> 64) as u64) } else { format!("{code},") }
    };
    let entries = stage.filter.codes.iter().map(entry).collect_vec();
    let width = entries.iter().map(String::len).max().unwrap_or(1);
    let line = |entries: &[String]| format!("    {}", entries.iter().map(|entry| format!("{entry:>width$}")).join(" "));
    let element = if is_wide { "wide" } else { "int64_t" };
    let head = format!("static const {element} taps[{}] = {{ /* times 2^{} */", entries.len(), stage.filter.lsb);
    [head].into_iter().chain(entries.chunks(TABLE_WIDTH / (width + 1)).map(line)).chain(["};".into()]).collect()
}

/// C has no literal for the least `int64_t`.
fn has_wide_taps(stage: &FixedFir) -> bool {
    stage.filter.coefficient_bits() >= 64
}

pub fn body(stage: &FixedFir) -> Body {
    let dropped = stage.dropped_bits();
    let size = Size::of(stage.sum_bits() + dropped.min(0).unsigned_abs());
    let sample = Expr::atom("(uint64_t)sample", Size::Narrow).call("wrap", stage.input_bits);
    let mut body = match stage.filter.shape {
        Shape::Cic { order } => cic(stage, order, sample.resize(size)),
        Shape::Plain | Shape::HalfBand => products(stage, &sample, size),
    };
    let (up, down) = (stage.filter.up, stage.filter.down);
    if up == 1 {
        body.at_output.push(format!("state->needed = {down};"));
    } else {
        body.at_output.push(format!("state->phase = (state->phase + 1) % {up};"));
        body.at_output.push("state->needed = state->phase == 0;".into());
    }

    let sum = Expr::atom("sum", size);
    let rounded = if dropped > 0 { sum.call("nearest", dropped as u32) } else { sum.shift(-dropped, size) };
    let fitted = rounded.call(if stage.saturates { "saturate" } else { "wrap" }, stage.output.bits);
    Body { output: fitted.resize(Size::Narrow).text, ..body }
}

/// Keeps the inputs in a ring, and lays the taps of the output's phase on them.
fn products(stage: &FixedFir, sample: &Expr, size: Size) -> Body {
    let (count, up) = (stage.filter.codes.len(), stage.filter.up as usize);
    let length = count.div_ceil(up);
    let tap = if has_wide_taps(stage) {
        Expr::atom("taps[tap]", Size::Wide)
    } else {
        Expr::atom("(uint64_t)taps[tap]", Size::Narrow).resize(size)
    };
    let product = tap.times(Expr::atom("state->history[at]", Size::Narrow).resize(size));
    Body {
        fields: vec![format!("history[{length}]"), "newest".into()],
        at_input: vec![
            format!("state->newest = (state->newest + 1) % {length};"),
            format!("state->history[state->newest] = {};", sample.text),
        ],
        at_output: vec![
            format!("{} sum = {};", size.type_name(), Expr::zero(size).text),
            format!("for (uint64_t tap = state->phase, at = state->newest; tap < {count}; tap += {up}) {{"),
            format!("    sum = {};", Expr::atom("sum", size).plus(product).text),
            format!("    at = (at > 0 ? at : {length}) - 1;"),
            "}".into(),
        ],
        output: String::new(),
    }
}

/// The integrators run at the higher rate, and the combs at the lower.
fn cic(stage: &FixedFir, order: u32, sample: Expr) -> Body {
    let size = sample.size;
    let stored =
        |field: &str| if size == Size::Wide { format!("wide_load(state->{field})") } else { format!("state->{field}") };
    let exchange = |field: &str, value: &str| {
        let address = if size == Size::Wide { "" } else { "&" };
        Expr::atom(format!("{}({address}state->{field}, {value})", size.helper("delay")), size)
    };
    let sum = || Expr::atom("sum", size);
    let each = format!("for (int n = 0; n < {order}; n++)");
    let combs = [format!("{each} sum = {};", sum().minus(exchange("previous[n]", "sum")).text)];
    let integrators = [
        format!("{each} {{"),
        format!("    sum = {};", sum().plus(Expr::atom(stored("totals[n]"), size)).text),
        format!("    {};", exchange("totals[n]", "sum").text),
        "}".into(),
    ];
    let start = |value: &str| format!("{} sum = {value};", size.type_name());
    let (first, second): (&[String], &[String]) =
        if stage.filter.up > 1 { (&combs, &integrators) } else { (&integrators, &combs) };
    // An interpolator reads what is left in its place, which is the zeros between its inputs.
    let taken = exchange("passed", &Expr::zero(size).text);
    let limbs = if size == Size::Wide { "[2]" } else { "" };
    Body {
        fields: vec![format!("totals[{order}]{limbs}"), format!("previous[{order}]{limbs}"), format!("passed{limbs}")],
        at_input: [&[start(&sample.text)], first, &[format!("{};", exchange("passed", "sum").text)]].concat(),
        at_output: [&[start(&taken.text)], second].concat(),
        output: String::new(),
    }
}
