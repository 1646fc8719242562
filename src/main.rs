//! The `vrplab` command.

/// Pricing and separation make many short-lived lists, which the system's allocator serves slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    vrplab::main()
}
