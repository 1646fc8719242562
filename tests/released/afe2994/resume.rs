//! Reads an instance, stops its solve at the first checkpoint, and resumes it from JSON.
//!
//!     cargo run --release --example resume -- configs/instances/villages-32.vrp

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use vrplab::{Conventions, Limits, Observer, Progress, Settings, Snapshot, Solver, Status};

/// Interrupts the solve once it has a checkpoint.
struct Impatient(Arc<AtomicBool>);

impl Observer for Impatient {
    fn wants_checkpoint(&mut self) -> bool {
        true
    }

    fn checkpoint(&mut self, _: &Snapshot) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Prints the bound whenever it has risen.
struct Chatty(f64);

impl Observer for Chatty {
    fn progress(&mut self, progress: &Progress) {
        if progress.lower_bound > self.0 {
            self.0 = progress.lower_bound;
            println!("{:.3} s: no solution costs less than {}", progress.seconds, progress.lower_bound);
        }
    }
}

fn solve_in_two_steps(path: &str) -> Result<([Status; 2], Option<f64>), Box<dyn Error>> {
    let instance = vrplab::read_instance(path, &Conventions::default())?.instance;
    let mut settings = Settings::default();
    settings.ng_size = 10;
    let solver = Solver::new(&instance, settings, 1);

    let limits = Limits::default();
    let stopped = solver.solve(&limits, &mut Impatient(Arc::clone(&limits.interrupt)))?;
    let saved = serde_json::to_string(&stopped.snapshot)?;

    let ended = solver.resume(serde_json::from_str(&saved)?, &Limits::default(), &mut Chatty(0.0))?;
    let cost = ended.snapshot.summary().best.as_ref().map(|best| instance.to_file_units(best.cost));
    Ok(([stopped.status, ended.status], cost))
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name an instance file")?;
    let ([first, second], cost) = solve_in_two_steps(&path)?;
    println!("{first:?}, then {second:?} at a cost of {cost:?}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/configs/instances/villages-32.vrp");

    #[test]
    fn resuming_ends_at_the_optimum_and_only_in_its_own_run() {
        let instance = vrplab::read_instance(PATH, &Conventions::default()).unwrap().instance;
        let whole =
            Solver::new(&instance, Settings::default(), 1).solve(&Limits::default(), &mut ()).unwrap();
        let optimum = whole.snapshot.summary().lower_bound;
        assert_eq!(solve_in_two_steps(PATH).unwrap(), ([Status::Interrupted, Status::Optimal], optimum));

        let other = Solver::new(&instance, Settings::default(), 2);
        assert!(other.resume(whole.snapshot, &Limits::default(), &mut ()).is_err());
    }
}
