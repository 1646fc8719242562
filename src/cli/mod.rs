//! The command line: one file a command. Results go to stdout, progress and logs to stderr.

mod check;
mod cluster;
#[cfg(feature = "python")]
pub(crate) mod embedded;
mod export;
mod export_study;
mod failure;
mod init;
mod options;
mod output;
mod presets;
mod progress;
mod proof;
mod report;
mod run;
mod schedule;
mod solve;
mod status;
mod store;
mod task;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use tracing::Level;

use failure::Exit;
pub(crate) use failure::Failure;

/// An exact solver for the CVRP and the VRPTW, inside a resumable experiment runner.
#[derive(Parser)]
#[command(name = "vrplab", version = concat!(env!("CARGO_PKG_VERSION"), " (", env!("VRPLAB_COMMIT"), ")"))]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log the solver's iterations; twice for more detail
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Execute the unfinished runs of an experiment; the same command resumes
    Run(run::Arguments),
    /// Solve one instance
    Solve(solve::Arguments),
    /// Show the state and the bounds of each run
    Status(options::Selection),
    /// Print the results of an experiment
    Report(report::Arguments),
    /// Check the feasibility and the cost of a solution, and a proof that it is optimal
    Check(check::Arguments),
    /// Check the stored solutions, and their proofs or root bounds
    Verify(verify::Arguments),
    /// Look after the store
    Store(store::Arguments),
    /// Write a commented experiment and an example instance
    Init(init::Arguments),
    /// List the presets, or print one
    Presets(presets::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Work on one run of a Slurm job array
    #[command(hide = true)]
    Task(task::Arguments),
    /// Work on the run that the parent process names on standard input
    #[command(hide = true)]
    Worker,
}

/// The main function of the `vrplab` command.
pub fn main() -> ExitCode {
    main_with(std::env::args_os()).into()
}

/// Runs a command line, whose first word is the program, and gives the exit code.
pub(crate) fn main_with(words: impl Iterator<Item = OsString>) -> u8 {
    let Cli { command, verbose } = Cli::parse_from(words);
    start_log(verbose);
    // SAFETY: ignoring a signal installs no handler. A file at its size limit then gives an error.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let exit = match command {
        Command::Run(arguments) => run::main(&arguments, verbose),
        Command::Solve(arguments) => solve::main(&arguments, verbose),
        Command::Status(arguments) => status::main(&arguments),
        Command::Report(arguments) => report::main(&arguments),
        Command::Check(arguments) => check::main(&arguments),
        Command::Verify(arguments) => verify::main(&arguments),
        Command::Store(arguments) => store::main(&arguments),
        Command::Init(arguments) => init::main(&arguments),
        Command::Presets(arguments) => presets::main(&arguments),
        Command::Completions { shell } => completions(shell),
        Command::Task(arguments) => task::main(&arguments, verbose),
        Command::Worker => crate::experiment::work().map(|()| Exit::SUCCESS).map_err(Failure::from),
    };
    exit.unwrap_or_else(Failure::announce).into()
}

fn completions(shell: clap_complete::Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "vrplab", &mut script);
    output::print(|out| out.write_all(&script))?;
    Ok(Exit::SUCCESS)
}

fn start_log(verbosity: u8) {
    let level = match verbosity {
        0 => Level::WARN,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let format =
        tracing_subscriber::fmt().without_time().with_target(false).with_level(false).with_ansi(false);
    let log = format.with_max_level(level).with_writer(std::io::stderr).log_internal_errors(false).finish();
    // Unlike `init`, this leaves out what the dependencies log. It fails only if there is a log already.
    _ = tracing::subscriber::set_global_default(log);
}
