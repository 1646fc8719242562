//! The `vrplab` command, driven as a user drives it.

mod builds;
mod cluster;
mod commands;
mod configuration;
mod files;
mod fleet_results;
mod fleets;
mod hand_over;
mod huge_costs;
mod lab;
mod limits;
mod manual;
mod maps;
#[cfg(target_os = "linux")]
mod network;
mod parts;
mod proofs;
mod resuming;
mod rows;
mod schedules;
mod sharing;
mod slurm;
mod starts;
mod store_care;
mod sweeps;
mod verification;
