//! The library's streaming model.

use fdgen::{Core, ErrorKind, Mode, Options, StoredCore};

use crate::sandbox::Sandbox;

fn core(mode: Mode, ratio: Option<&str>) -> Core {
    let mut options = Options::default();
    (options.mode, options.ratio, options.width) = (Some(mode), ratio.map(Into::into), Some(8));
    Core::generate(&options).unwrap()
}

#[test]
fn the_model_gives_what_run_gives_in_blocks_of_any_size() {
    let samples: Vec<i64> = (0..300).map(|n| n * n * 37 % 256 - 128).collect();
    for (core, flags, control) in [
        (core(Mode::Delay, None), "--mu 0.25", &[64][..]),
        (core(Mode::Resample, Some("7/3")), "", &[]),
        (core(Mode::Decimate, Some("port")), "--ratio 3/8", &[3 << 29]),
    ] {
        let sandbox = Sandbox::new();
        core.write(sandbox.path("rtl"), false).unwrap();
        sandbox.write("in.txt", samples.iter().map(|sample| format!("{sample}\n")).collect::<String>());
        sandbox.ok(&format!("run rtl in.txt -o out.txt {flags}"));
        let expected: Vec<i64> = sandbox.read("out.txt").lines().map(|line| line.parse().unwrap()).collect();
        for mut model in [core.model(), StoredCore::open(sandbox.path("rtl")).unwrap().model()] {
            for size in [1, 7, 300] {
                let outputs = samples.chunks(size).flat_map(|block| model.process(block, control).unwrap());
                assert_eq!(outputs.collect::<Vec<_>>(), expected, "{flags}");
                model.reset();
            }
        }
    }
}

#[test]
fn the_model_refuses_what_its_ports_cannot_carry() {
    let refusal = |core: &Core, samples: &[i64], control: &[u64]| {
        let error = core.model().process(samples, control).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        format!("{error}; {}", error.help().unwrap())
    };
    let (delay, port) = (core(Mode::Delay, None), core(Mode::Resample, Some("port")));
    assert_eq!(
        refusal(&delay, &[128], &[0]),
        "the sample 128 does not fit the core's 8 bits; use values from -128 to 127"
    );
    assert_eq!(refusal(&delay, &[0], &[256]), "the code 256 is out of range for `in_mu`; use codes from 0 to 255");
    assert!(refusal(&delay, &[0; 3], &[0; 2]).contains("2 codes for 3 samples"));
    assert!(refusal(&port, &[0], &[0]).contains("from 65536 to"));
    assert!(refusal(&core(Mode::Resample, Some("2")), &[0], &[1]).contains("no control codes"));
}
