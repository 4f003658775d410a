//! Runs the commands.

mod args;
mod console;
mod explore;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches};
use fdgen::{Config, Core, ErrorKind, Options, Simulator, StoredCore, inspect};
use itertools::Itertools;

use self::args::{Cli, Command, ConfigFile, Output, Run, Show, Synth, Verify, View};
use self::console::{Exit, fail, note, print, warn, with_progress};

pub fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let flags = matches.subcommand().map_or(&matches, |(_, flags)| flags);
    let done = match cli.command {
        None => configure(&cli.file, &cli.options, flags).and_then(|config| {
            generate(&config.options, &Output { dir: cli.output.dir.or(config.output), ..cli.output }, print)
        }),
        Some(Command::Explore(args)) => configure(&args.file, &args.options, flags).and_then(|config| {
            let output = Output { dir: args.output.dir.or(config.output), ..args.output };
            explore::explore(&config.options, &args.asked, args.json, &output)
        }),
        Some(Command::Verify(args)) if args.formal => prove(&args),
        Some(Command::Verify(args)) => verify(&args),
        Some(Command::Run(args)) => run(&args),
        Some(Command::Synth(args)) => synth(&args),
        Some(Command::Show(args)) => configure(&args.file, &args.options, flags)
            .and_then(|config| show(&Show { options: config.options, ..*args })),
        Some(Command::Completions { shell }) => {
            // Into memory first, since the writer would panic on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "fdgen", &mut script);
            print(String::from_utf8_lossy(&script))
        }
        Some(Command::ShiftAdd(args)) => {
            inspect::shift_add(&args.constants, args.json).map_err(Exit::from).and_then(print)
        }
    };
    done.map_or_else(|exit| ExitCode::from(exit as u8), |()| ExitCode::SUCCESS)
}

/// The file's options, if there is a file, under those that were `given` as `flags`.
fn configure(file: &ConfigFile, given: &Options, flags: &ArgMatches) -> Result<Config, Exit> {
    let mut config = file.config.as_ref().map(Config::read).transpose()?.unwrap_or_default();
    let options = &mut config.options;
    // These are two ways to say one thing, so either overrides the other.
    if given.ratio.is_some() {
        (options.rate_in, options.rate_out) = (None, None);
    } else if given.rate_in.is_some() || given.rate_out.is_some() {
        options.ratio = None;
    }
    options.update_from_arg_matches(flags).unwrap_or_else(|error| error.exit());
    Ok(config)
}

/// `report` prints what was done.
fn generate(options: &Options, output: &Output, report: fn(String) -> Result<(), Exit>) -> Result<(), Exit> {
    // A wrong option is named before a missing folder, so that a first try learns the most.
    let core = Core::generate(options)?;
    let dir = output
        .dir
        .as_ref()
        .ok_or_else(|| fail(Exit::BadInput, "no folder to write the core into", Some("add `-o DIR`")))?;
    if output.check {
        let Some(diff) = core.diff(dir)? else {
            return report(format!("{} is up to date in {}\n", core.name(), dir.display()));
        };
        report(diff)?;
        return Err(fail(
            Exit::Failed,
            format!("`{}` is out of date", dir.display()),
            Some("run this again without `--check`"),
        ));
    }
    let changes = core.write(dir, output.force)?;
    let state = |path: &str| if changes.written.iter().any(|written| written == path) { "" } else { " (unchanged)" };
    let files = core
        .files()
        .map(|(path, _)| (path, state(path)))
        .chain(changes.removed.iter().map(|path| (path.as_str(), " (removed)")));
    let files = files.map(|(path, state)| format!("{}{state}", dir.join(path).display())).join(&format!("\n{:15}", ""));
    report(format!("{}  {:13}{files}\n", core.summary(), "files"))?;
    core.warnings().iter().for_each(warn);
    for path in &changes.kept {
        warn(format_args!("`{}` is no longer part of the core, but was edited, so it stays", dir.join(path).display()));
    }
    Ok(())
}

fn verify(args: &Verify) -> Result<(), Exit> {
    let core = StoredCore::open(&args.core)?;
    let simulators =
        if args.sim.is_empty() { core.simulators() } else { args.sim.iter().copied().sorted().dedup().collect() };
    if simulators.is_empty() {
        return Err(fail(
            Exit::BadInput,
            format!("`{}` has no HDL to simulate", core.name()),
            Some("generate it with `--lang verilog,vhdl`"),
        ));
    }
    let mut worst = None;
    for &simulator in &simulators {
        match core.verify(simulator, args.samples.unwrap_or(core.default_samples()), args.seed) {
            Ok(run) => print(format_args!(
                "{simulator:9}  pass  {} outputs equal the model, over {} clocks with {} resets\n",
                run.outputs, run.clocks, run.resets
            ))?,
            Err(error) if error.kind() == ErrorKind::Input => return Err(error.into()),
            Err(error) => {
                print(format_args!("{simulator:9}  FAIL\n"))?;
                worst = worst.max(Some(Exit::from(error)));
            }
        }
    }
    if args.sim.is_empty() && !simulators.contains(&Simulator::Ghdl) {
        note("GHDL was not run, since the core has no VHDL; `--lang verilog,vhdl` writes both");
    }
    worst.map_or(Ok(()), Err)
}

fn prove(args: &Verify) -> Result<(), Exit> {
    let mut failed = Vec::new();
    for proof in StoredCore::open(&args.core)?.prove() {
        let proof = proof?;
        print(format_args!("{proof}\n"))?;
        proof.trace.iter().for_each(|trace| note(format_args!("the ports up to that clock, in hexadecimal:\n{trace}")));
        failed.extend((!proof.passed()).then_some(proof.property));
    }
    if failed.is_empty() {
        return Ok(());
    }
    let help = "`fdgen verify` without `--formal` simulates the core, and shows the samples of any fault that it meets";
    Err(fail(Exit::Failed, format!("not proven: {}", failed.join(", ")), Some(help)))
}

fn run(args: &Run) -> Result<(), Exit> {
    let core = StoredCore::open(&args.core)?;
    if [&args.input, &args.output].iter().any(|path| path.as_os_str() == "-") {
        return Err(fail(
            Exit::BadInput,
            "`-` does not stand for a stream here",
            Some("use `/dev/stdin` or `/dev/stdout`"),
        ));
    }
    let report = with_progress(|progress| core.run(&args.input, &args.output, &args.options, progress))?;
    report.warnings.iter().for_each(warn);
    let channels =
        if report.channels == 1 { String::new() } else { format!(" in each of {} channels", report.channels) };
    let samples = if report.outputs == 1 { "sample" } else { "samples" };
    let summary = format!("{}: {} {samples} from {}{channels}", args.output.display(), report.outputs, report.inputs);
    // The samples themselves may be going to stdout.
    if args.output.starts_with("/dev") || !args.output.is_file() {
        note(summary);
        return Ok(());
    }
    print(format_args!("{summary}\n"))
}

fn synth(args: &Synth) -> Result<(), Exit> {
    let core = StoredCore::open(&args.core)?;
    let synthesis = core.synthesize(&args.options)?;
    if args.json {
        return print(format_args!("{:#}\n", serde_json::json!(synthesis)));
    }
    print(format_args!("{}\n{synthesis}", core.name()))
}

fn show(args: &Show) -> Result<(), Exit> {
    let after = args.after.as_deref();
    print(match args.view {
        View::Matrix if after.is_some() => {
            return Err(fail(Exit::BadInput, "no pass changes the matrices", Some("leave out `--after`")));
        }
        View::Matrix => inspect::matrices(&args.options)?,
        View::Graph => inspect::graph(&args.options, after)?,
        View::Ir => inspect::ir(&args.options, after)?,
    })
}
