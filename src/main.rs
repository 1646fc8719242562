//! The `vrplab` command.

/// Pricing and separation make many short-lived lists, which the system's allocator serves slowly.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    vrplab::main()
}
