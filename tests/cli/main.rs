//! The `vrplab` command, driven as a user drives it.

mod commands;
mod configuration;
mod lab;
mod resuming;
mod sharing;
mod slurm;
mod store_care;
mod sweeps;
mod verification;
