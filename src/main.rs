//! The `vrplab` command.

fn main() -> std::process::ExitCode {
    vrplab::main()
}
