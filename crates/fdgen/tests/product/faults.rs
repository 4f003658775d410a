//! Full disks, kills and long recordings, with the real program.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Output, Stdio};

use crate::sandbox::{Sandbox, fdgen_command};

const OLD: &str = "--order 1 --width 8 --lang verilog,c";
const NEW: &str = "--order 1 --width 9 --lang verilog,vhdl";
const SIGXFSZ: i32 = 25;

/// Runs fdgen where no file may pass `blocks` of 512 bytes. The write past that kills it, or else fails as on a full disk.
fn limited(sandbox: &Sandbox, args: &str, blocks: u32, kills: bool) -> Output {
    let trap = if kills { "" } else { "trap '' XFSZ;" };
    let script = format!("{trap} ulimit -c 0; ulimit -f {blocks}; exec \"$0\" {args}");
    Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_fdgen")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap()
}

#[track_caller]
fn assert_full_disk(output: &Output) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(1 | 2)) && message.contains("File too large"), "{output:?}");
}

#[test]
fn a_full_disk_changes_nothing_and_a_kill_in_mid_write_is_mended() {
    let (new, update) = (Sandbox::with_core(NEW).tree("rtl"), format!("{NEW} --name core -o rtl"));
    // These stop it in the journal, in the first file, and in a late one.
    for blocks in [1, 5, 32] {
        let sandbox = Sandbox::with_core(OLD);
        let old = sandbox.tree("rtl");
        assert_full_disk(&limited(&sandbox, &update, blocks, false));
        assert!(sandbox.tree("rtl") == old, "{blocks} blocks");

        assert_eq!(limited(&sandbox, &update, blocks, true).status.signal(), Some(SIGXFSZ));
        let left = sandbox.tree("rtl");
        assert!(left.len() > old.len() && old.iter().all(|(path, bytes)| left[path] == *bytes), "{blocks} blocks");
        sandbox.ok(&update);
        assert!(sandbox.tree("rtl") == new, "{blocks} blocks");
    }
}

/// Where the kill lands varies from run to run, and what is asserted holds for every place.
#[test]
fn a_kill_among_the_renames_leaves_each_file_old_or_new() {
    let (new, update) = (Sandbox::with_core(NEW).tree("rtl"), format!("{NEW} --name core -o rtl"));
    for (sign, exists) in [("rtl/core.c", false), ("rtl/core.vhd", true), ("rtl/tb/core_tb.vhd", true)] {
        let sandbox = Sandbox::with_core(OLD);
        let old = sandbox.tree("rtl");
        let mut child = fdgen_command(&sandbox.path(""), &update).stdout(Stdio::null()).spawn().unwrap();
        while sandbox.path(sign).exists() != exists && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().unwrap();
        child.wait().unwrap();
        let left = sandbox.tree("rtl");
        for path in old.keys().chain(new.keys()) {
            assert!([old.get(path), new.get(path)].contains(&left.get(path)), "{}", path.display());
        }
        // Back to the old options, so that only the journal can vouch for the new files.
        sandbox.ok(&format!("{OLD} --name core -o rtl"));
        assert!(sandbox.tree("rtl") == old, "killed at {sign}");
    }
}

#[test]
fn a_recording_that_is_its_own_output_survives_a_full_disk_and_a_kill() {
    let (sandbox, run) = (Sandbox::with_core("--order 1"), "run rtl x.txt -o x.txt --mu 0.5");
    sandbox.write("x.txt", "100\n".repeat(50_000));
    let mut expected = sandbox.tree("");
    assert_full_disk(&limited(&sandbox, run, 200, false));
    assert!(sandbox.tree("") == expected);
    assert_eq!(limited(&sandbox, run, 200, true).status.signal(), Some(SIGXFSZ));
    assert_eq!(sandbox.tree("").len(), expected.len() + 1, "the kill leaves a temporary file");

    sandbox.ok(run);
    expected.insert("x.txt".into(), Some(format!("50\n{}", "100\n".repeat(49_999)).into()));
    assert!(sandbox.tree("") == expected);
}

/// A run that waits for its input on a pipe, so that it can be looked at.
fn piped(sandbox: &Sandbox, output: &str) -> Child {
    let mut command = fdgen_command(&sandbox.path(""), &format!("run rtl /dev/stdin -o {output}"));
    command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap()
}

/// Returns once all but a pipe's worth has been read.
fn feed(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
}

#[test]
fn clearing_leftovers_spares_a_run_in_progress() {
    let sandbox = Sandbox::with_core("--order 1");
    let mut slow = piped(&sandbox, "y.txt");
    feed(&mut slow, "10000\n".repeat(300_000).as_bytes());
    sandbox.write("x.txt", "1\n");
    sandbox.ok("run rtl x.txt -o y.txt");
    assert!(slow.wait().unwrap().success());
    assert_eq!(sandbox.read("y.txt").lines().count(), 300_000);
}

#[test]
fn a_recording_ten_times_longer_takes_the_same_memory() {
    let wav =
        hound::WavSpec { channels: 1, sample_rate: 8000, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let cases = [
        ("--max-delay 9", "y.txt", Vec::new(), "-12345\n".repeat(100_000).into_bytes()),
        ("--mode resample --ratio 3/2", "y.wav", wav.into_header_for_infinite_file(), vec![0x11; 600_000]),
    ];
    for (flags, output, header, part) in cases {
        let sandbox = Sandbox::with_core(&format!("--order 1 {flags}"));
        let mut child = piped(&sandbox, output);
        feed(&mut child, &header);
        let [short, long] = [1, 9].map(|parts| {
            (0..parts).for_each(|_| feed(&mut child, &part));
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let peak = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
            peak.unwrap().parse::<u64>().unwrap()
        });
        assert!(child.wait().unwrap().success());
        // Keeping two bytes of each sample would add 1800 kB.
        assert!(long <= short + 1000, "{flags}: the peak grew from {short} kB to {long} kB");
    }
}
