//! The process that works on a run: its machine and its build, the signals that stop it, and its log.

pub(crate) mod machine;
pub(crate) mod signals;

use tracing::Level;

/// Sends warnings to stderr, and with more `verbosity` the solver's iterations.
pub(crate) fn start_log(verbosity: u8) {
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
