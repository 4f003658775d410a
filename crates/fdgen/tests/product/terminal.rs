//! The manners of the command line.

use crate::sandbox::{Sandbox, fdgen_command, outcome};

#[test]
fn typos_get_suggestions() {
    for (typed, meant) in [("--widht 8", "'--width'"), ("--structure newtn", "'newton'"), ("verfy rtl", "'verify'")] {
        let refusal = Sandbox::new().refusal(typed);
        assert!(refusal.lines().any(|line| line.contains("tip:") && line.contains(meant)), "{refusal}");
    }
}

#[test]
fn every_shell_completes_the_commands_and_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Sandbox::new().ok(&format!("completions {shell}"));
        assert!(["verify", "mu-width", "config"].iter().all(|word| script.contains(word)), "{shell}");
    }
}

#[test]
fn the_version_is_the_crates() {
    assert_eq!(Sandbox::new().ok("--version"), format!("fdgen {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn colour_stays_out_of_pipes_unless_forced_and_no_color_wins() {
    let sandbox = Sandbox::new();
    for args in ["--help", "--widht 8", "--width 99"] {
        let is_coloured = |variables: &[&str]| {
            let mut command = fdgen_command(&sandbox.path(""), args);
            command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").envs(variables.iter().map(|name| (name, "1")));
            let run = outcome(&mut command);
            (run.stdout + &run.stderr).contains('\x1b')
        };
        assert_eq!(
            [&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(is_coloured),
            [false, true, false]
        );
    }
}

#[test]
fn a_closed_pipe_is_no_failure_and_hides_none() {
    let sandbox = Sandbox::new();
    let runs = [("--help", 0), ("completions bash", 0), ("show matrix", 0), ("-o rtl --check", 1), ("-o rtl", 0)];
    for (args, status) in runs {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = outcome(fdgen_command(&sandbox.path(""), args).stdout(writer));
        assert!(run.status == status && !run.stderr.contains("panicked"), "{args}: {run:?}");
    }
}
