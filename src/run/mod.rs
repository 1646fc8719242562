//! One run, with or without a store. The command and the Python package both stand on this.
//!
//! Layers of [`settings`] and an instance give a [`Run`], whose key is its [`identity`]. To work on it in a store is
//! to [`register`] it and to make an [`attempt()`]. Whatever goes wrong is a [`Failure`], which knows its kind.

mod audit;
mod failure;
mod files;
pub(crate) mod identity;
#[cfg(feature = "python")]
mod in_memory;
mod namesakes;
pub(crate) mod parts;
mod plugins;
pub(crate) mod process;
mod pulse;
mod replace;
mod resolve;
pub(crate) mod settings;
mod stored;

pub(crate) use audit::{Audit, Checking, Verdict};
pub(crate) use failure::{Failure, InputError};
pub(crate) use files::{save, save_proof, save_wanted_proof, spare_inputs, unwritable};
pub(crate) use identity::key as run_key;
#[cfg(feature = "python")]
pub(crate) use in_memory::{Caller, InMemory};
pub(crate) use namesakes::Namesakes;
pub(crate) use plugins::check_readiness;
pub(crate) use plugins::table::shown_settings;
#[cfg(feature = "python")]
pub(crate) use plugins::{Role, set_interpreter};
pub(crate) use process::machine::{self, provenance};
pub(crate) use process::signals::{self, Signals};
pub(crate) use pulse::Pulse;
pub(crate) use replace::{buffered, replace};
pub(crate) use resolve::{Reading, Run};
pub(crate) use settings::config::{Config, Memory};
pub(crate) use stored::attempt::{Ending, Work, attempt};
pub(crate) use stored::register::register;
pub(crate) use stored::replay::replay_pricing;
pub(crate) use stored::reuse::{note_on_other_builds, records};
pub(crate) use stored::{create_store, open_store, open_store_if_any, the_run};
