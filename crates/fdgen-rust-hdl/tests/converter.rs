//! A whole converter as a block, whose two sides have different lanes.

use fdgen::{Core, Options};
use fdgen_rust_hdl::Filter;
use rust_hdl_core::prelude::*;

type Converter = Filter<16, 8>;

fn core() -> Core {
    let mut options = Options::default();
    options.ratio = Some("2/5".into());
    options.rejection = Some(30.0);
    options.bandwidth = Some(0.2);
    options.width = Some(8);
    options.samples_per_clock = Some(2);
    Core::generate(&options).unwrap()
}

/// Sets the inputs with the clock low, and then raises it. Returns the handshakes' outputs from before the edge.
fn clock(block: &mut Converter, reset: bool, word: Option<Bits<16>>) -> (bool, Option<i64>) {
    block.clock.next = false.into();
    block.reset.next = reset;
    block.in_valid.next = word.is_some();
    block.in_data.next = word.unwrap_or_default();
    block.out_ready.next = true;
    assert!(simulate(block, 10));
    let seen = (block.in_ready.val(), block.out_valid.val().then(|| block.unpack(block.out_data.val())[0]));
    block.clock.next = true.into();
    assert!(simulate(block, 10));
    seen
}

#[test]
fn a_converter_equals_its_model() {
    let core = core();
    let mut block = Converter::new(&core).unwrap();
    let x: Vec<i64> = (0..400).map(|n| (n * n * 37) % 256 - 128).collect();
    let mut words = x.chunks(2).map(|pair| block.pack(pair).unwrap()).collect::<Vec<_>>().into_iter().peekable();
    let mut y = Vec::new();
    clock(&mut block, true, None);
    for _ in 0..1000 {
        let (is_ready, output) = clock(&mut block, false, words.peek().copied());
        words.next_if(|_| is_ready);
        y.extend(output);
    }
    let expected = core.model().process(&x, &[]).unwrap();
    // The last few may wait for inputs that would fill a transfer.
    assert!(y.len() + 8 >= expected.len());
    assert_eq!(y, expected[..y.len()]);
}

#[test]
fn its_verilog_holds_every_stage() {
    let mut block = Converter::new(&core()).unwrap();
    block.connect_all();
    assert!(generate_verilog(&block).contains("_stage1_"));
}
