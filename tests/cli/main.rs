//! The `vrplab` command, driven as a user drives it.

mod commands;
mod configuration;
mod files;
mod lab;
mod limits;
mod manual;
#[cfg(target_os = "linux")]
mod network;
mod resuming;
mod sharing;
mod slurm;
mod store_care;
mod sweeps;
mod verification;
