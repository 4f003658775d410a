//! Takes a 1 kHz tone from 44.1 kHz to 48 kHz through the bit-true model, a block at a time.

use std::f64::consts::TAU;

fn main() -> fdgen::Result<()> {
    let mut options = fdgen::Options::default();
    options.rejection = Some(80.0);
    options.rate_in = Some("44.1k".into());
    options.rate_out = Some("48k".into());
    // `StoredCore::open("rtl")?.model()` models a core on disk instead.
    let mut model = fdgen::Core::generate(&options)?.model();

    let tone: Vec<i64> = (0..44_100).map(|n| (30_000.0 * (TAU * f64::from(n) / 44.1).sin()) as i64).collect();
    let mut outputs = 0;
    for block in tone.chunks(512) {
        outputs += model.process(block, &[])?.len();
    }
    println!("{} samples became {outputs}", tone.len());
    Ok(())
}
