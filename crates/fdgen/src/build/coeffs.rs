//! The user's own kernel, and a warning if it was likely meant to be read another way.

use fdgen_io::recording::MatrixFile;
use fdgen_kernel::layout::{Layout, Reading};
use fdgen_kernel::rational::{self, Rational, power_of_two, to_f64, whole};
use fdgen_kernel::{Kernel, Matrix, basis};
use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use crate::error::{Error, Result};
use crate::options::limits::{ORDER, TAPS};
use crate::options::{CoeffsFile, CoeffsLayout};
use crate::text::significant;

/// A DC gain further than this from 1 is suspect.
const DC_TOLERANCE: f64 = 0.05;
/// A reading that errs by less on a slow tone is a fractional delay.
const PLAUSIBLE: f64 = 0.03;
/// The largest coefficient lies within 2 to plus or minus this power.
const GAIN_BITS: i32 = 20;

const WORDS: [CoeffsLayout; 4] =
    [CoeffsLayout::Transposed, CoeffsLayout::Descending, CoeffsLayout::Centred, CoeffsLayout::Reversed];

/// The kernel of `--coeffs`, and the warnings about it.
pub fn read(file: &CoeffsFile) -> Result<(Kernel, Vec<String>)> {
    let CoeffsFile { path, layout: words, scale, .. } = file;
    let MatrixFile { matrix, skipped } = MatrixFile::read(path).map_err(|error| Error::input(&error, error.help))?;
    let (matrix, dust) = without_dust(&matrix);
    let [transposed, descending, centred, reversed] = WORDS.map(|word| words.contains(&word));
    let layout = Layout { transposed, descending, centred, reversed };
    let refuse = |fault: String, help: &str| Err(Error::input(format!("`{}` {fault}", path.display()), help));
    let (rows, columns) = (matrix.rows().len() as u32, matrix.columns() as u32);
    let (powers, taps) = if transposed { (columns, rows) } else { (rows, columns) };
    if powers > ORDER.end() + 1 || !TAPS.contains(&taps) {
        let help = "each row is a power of mu and each column a tap, unless `--coeffs-layout transposed` swaps them";
        return refuse(
            format!("has order {} and {taps} taps, outside order 0 to 9 and 2 to 64 taps", powers - 1),
            help,
        );
    }
    let kernel = layout.kernel(&matrix).scaled(scale);
    let largest = largest(&kernel.matrix());
    if largest.is_zero() {
        return refuse("holds only zeros".into(), "check the path, and the digits that it was saved with");
    }
    let advice = advice(&matrix, layout, scale);
    if largest > power_of_two(GAIN_BITS) || largest < power_of_two(-GAIN_BITS) {
        let fault = format!("has coefficients up to {:.1e}, too far from 1 to build", to_f64(&largest));
        return refuse(fault, advice.as_deref().unwrap_or("bring them near 1 with `--coeffs-scale`"));
    }
    let doubt = match (dc_fault(&kernel), advice) {
        (Some(fault), Some(advice)) => Some(format!("{fault}: {advice}")),
        (Some(fault), None) => Some(format!("{fault}: check `--coeffs-layout` and `--coeffs-scale`")),
        (None, Some(advice)) => Some(format!("`--coeffs` does not delay by taps/2 - 1 + mu as it is read: {advice}")),
        (None, None) => None,
    };
    let remarks = skipped.iter().chain(&dust).map(|remark| format!("in `--coeffs`, {remark}")).chain(doubt).collect();
    Ok((kernel, remarks))
}

/// The kernel in the plain layout, for the core's folder.
pub fn text(kernel: &Kernel) -> String {
    // A whole number gets a point, so that no row or column can be taken for a count.
    let entry = |entry: &Rational| if entry.is_integer() { format!("{entry}.0") } else { entry.to_string() };
    let rows = kernel.matrix().rows().iter().map(|row| row.iter().map(entry).join(", ")).join("\n");
    format!("# For `fdgen --coeffs`: row m multiplies mu^m, and column i is tap i.\n{rows}\n")
}

/// Zeroes what floating point leaves in place of a zero, since each would cost adders, and says so.
fn without_dust(matrix: &Matrix) -> (Matrix, Option<String>) {
    let floor = largest(matrix) * rational::ratio(1, 1_000_000_000_000_000);
    let entry =
        |row: usize, column: usize| Some(matrix.rows()[row][column].clone()).filter(|entry| entry.abs() >= floor);
    let clean =
        Matrix::from_fn(matrix.rows().len(), matrix.columns(), |row, column| entry(row, column).unwrap_or_default());
    let remark = (clean != *matrix).then(|| "numbers below 1e-15 of the largest were read as 0".into());
    (clean, remark)
}

fn largest(matrix: &Matrix) -> Rational {
    matrix.rows().iter().flatten().map(Signed::abs).max().unwrap_or_default()
}

/// That the weights do not sum to about 1 at every mu, if so.
fn dc_fault(kernel: &Kernel) -> Option<String> {
    let gain = |eighths: i64| to_f64(&kernel.at(&rational::ratio(eighths, 8)).iter().sum());
    let (least, most) = (0..=8).map(gain).minmax().into_option()?;
    let range = [least, most].map(significant).into_iter().dedup().join(" to ");
    (least < 1.0 - DC_TOLERANCE || most > 1.0 + DC_TOLERANCE)
        .then(|| format!("the DC gain of `--coeffs` is {range}, not 1"))
}

/// The flags of a likelier reading, if there is one.
fn advice(matrix: &Matrix, layout: Layout, scale: &Rational) -> Option<String> {
    let likeliest = Layout::likeliest(matrix).filter(|reading| reading.error < 2.0 * PLAUSIBLE)?;
    let given = layout.reading(matrix).filter(|given| given.error < 2.0 * likeliest.error + PLAUSIBLE / 10.0);
    let Reading { layout: better, scale: unit, .. } = given.unwrap_or(likeliest);
    let is_scaled = (to_f64(&(scale / &unit)) - 1.0).abs() <= DC_TOLERANCE;
    let unit = if is_scaled { scale.clone() } else { tidy(unit) };
    let chosen = [better.transposed, better.descending, better.centred, better.reversed];
    let words = WORDS.iter().zip(chosen).filter_map(|(word, is_on)| is_on.then_some(word)).join(",");
    let flags = [
        (!words.is_empty()).then(|| format!("--coeffs-layout {words}")),
        (!unit.is_one()).then(|| format!("--coeffs-scale {unit}")),
    ];
    let advice = match flags.into_iter().flatten().join(" ") {
        flags if flags.is_empty() => "it likely needs no `--coeffs-layout` or `--coeffs-scale`".into(),
        flags => format!("it likely needs `{flags}`"),
    };
    let kernel = better.kernel(matrix).scaled(&unit);
    let slip =
        slip(&kernel, better).map(|power| format!(". Then check the terms of power {power}, which do not sum to 0"));
    (better != layout || !is_scaled).then(|| advice + &slip.unwrap_or_default())
}

/// The highest power of mu that makes the DC gain vary, as a misprint would.
fn slip(kernel: &Kernel, layout: Layout) -> Option<usize> {
    let matrix = if layout.centred { basis::centred(kernel) } else { kernel.matrix() };
    let power = matrix.rows().iter().rposition(|row| to_f64(&row.iter().sum()).abs() > DC_TOLERANCE)?;
    (power > 0 && dc_fault(kernel).is_some()).then_some(power)
}

/// The power of two, the power of ten or the reciprocal of a whole number that a scale was most likely meant as.
fn tidy(scale: Rational) -> Rational {
    let size = scale.abs();
    let tens = (-30..=30).filter_map(|exponent| rational::parse(&format!("1e{exponent}")));
    let wholes = [size.recip().round().max(whole(1)).recip(), size.round()];
    let mut simple = (-100..=100).map(power_of_two).chain(tens).chain(wholes);
    let near = simple.find(|simple| (to_f64(&(simple / &size)) - 1.0).abs() < 0.005);
    near.or_else(|| rational::parse(&format!("{:.3e}", to_f64(&size)))).unwrap_or(size) * scale.signum()
}
