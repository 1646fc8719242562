//! Programs worked out on paper, and the dense simplex method against HiGHS.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Batch, Lp, LpSolver, LpStatus, Proximal, Simplex};
use crate::workers::Workers;

/// Three rows, each to be covered once, by three pairs at 2 and three singles at 3.
fn triangle(solver: LpSolver) -> Lp {
    let (mut lp, mut rows, mut columns) = (Lp::new(solver, 1e-3), Batch::default(), Batch::default());
    for row in 0..3 {
        rows.row(1.0, 1.0, []);
        columns.column(2.0, 0.0, 1.0, [(row, 1.0), ((row + 1) % 3, 1.0)]);
        columns.column(3.0, 0.0, 1.0, [(row, 1.0)]);
    }
    lp.add_rows(&rows);
    lp.add_columns(&columns);
    lp
}

#[test]
fn edits_and_solves_again() {
    for mut lp in [LpSolver::Auto, LpSolver::Highs].map(triangle) {
        assert_eq!(lp.solve(Simplex::Primal, None, &Workers::single()), Ok(LpStatus::Optimal));
        assert!((lp.objective - 3.0).abs() < 1e-9 && lp.duals.iter().all(|dual| (dual - 1.0).abs() < 1e-9));
        lp.retain_columns(|column| column % 2 == 1);
        assert_eq!(lp.solve(Simplex::Dual, None, &Workers::single()), Ok(LpStatus::Optimal));
        assert!((lp.objective - 9.0).abs() < 1e-9);
        lp.set_column_bounds(0, 0.0, 0.0);
        assert_eq!(lp.solve(Simplex::Dual, None, &Workers::single()), Ok(LpStatus::Infeasible));
    }
}

#[test]
fn the_integer_optimum_takes_a_pair_and_a_single() {
    let mut lp = triangle(LpSolver::Auto);
    assert_eq!(lp.solve_integer(10.0, 100, &|| false), Ok(LpStatus::Optimal));
    assert!((lp.objective - 5.0).abs() < 1e-9);
}

/// Equations, and one dear column that meets them all.
fn covered(solver: LpSolver, count: u64) -> Lp {
    let (mut lp, mut rows, mut first) = (Lp::new(solver, 1e-3), Batch::default(), Batch::default());
    (0..count).for_each(|_| rows.row(1.0, 1.0, []));
    lp.add_rows(&rows);
    first.column(1000.0, 0.0, f64::INFINITY, (0..lp.row_count()).map(|row| (row, 1.0)));
    lp.add_columns(&first);
    lp
}

/// One random edit that keeps the program feasible: its first column alone meets every row.
fn edit(lp: &mut Lp, seed: u64) {
    let (mut random, mut batch) = (Pcg64Mcg::seed_from_u64(seed), Batch::default());
    let (rows, columns, kind) = (lp.row_count(), lp.column_count(), random.random_range(0..7));
    let mut sparse = |range: std::ops::Range<usize>| -> Vec<(usize, f64)> {
        range
            .filter_map(|index| Some((index, *[1.0, 1.0, 1.0, 2.0, -1.0].get(random.random_range(0..20))?)))
            .collect()
    };
    match kind {
        0..3 => {
            for count in 0..25 {
                let entries = sparse(0..rows);
                batch.column(
                    (entries.len() * 3 + count % 7) as f64,
                    0.0,
                    [0.5, f64::INFINITY][count % 2],
                    entries,
                );
            }
            lp.add_columns(&batch);
        }
        3 => {
            for (lower, upper) in [(1.0, f64::INFINITY), (f64::NEG_INFINITY, 1.0), (1.0, 1.0), (0.5, 1.5)] {
                batch.row(lower, upper, sparse(1..columns).into_iter().chain([(0, 1.0)]));
            }
            lp.add_rows(&batch);
        }
        4 => lp.retain_columns(|column| column == 0 || !(column as u64 + seed).is_multiple_of(9)),
        5 => lp.retain_rows(|row| row == 0 || !(row as u64 + seed).is_multiple_of(11)),
        _ => sparse(1..columns)
            .iter()
            .for_each(|&(column, value)| lp.set_column_bounds(column, 0.0, value.max(0.0))),
    }
}

#[test]
fn the_dense_method_agrees_with_highs_through_random_edits() {
    for seed in 0..20 {
        let mut programs = [LpSolver::Auto, LpSolver::Highs].map(|solver| covered(solver, 5 + seed));
        for step in 0..40 {
            for lp in &mut programs {
                edit(lp, 100 * seed + step);
                assert_eq!(lp.solve(Simplex::Dual, None, &Workers::single()), Ok(LpStatus::Optimal));
            }
            assert!(programs[0].was_solved_densely(), "seed {seed}, step {step}");
            assert!((programs[0].objective - programs[1].objective).abs() < 1e-5, "seed {seed}, step {step}");
        }
    }
}

#[test]
fn the_proximal_method_nears_the_optimum_and_its_crash_basis_leads_there() {
    for seed in 0..20 {
        let [mut exact, mut approximated] = [(); 2].map(|()| {
            let (mut random, mut columns) = (Pcg64Mcg::seed_from_u64(seed), Batch::default());
            for _ in 0..200 {
                let rows: Vec<usize> = (0..20).filter(|_| random.random_bool(0.2)).collect();
                let cost = random.random_range(5.0..15.0) + 3.0 * rows.len() as f64;
                columns.column(cost, 0.0, f64::INFINITY, rows.into_iter().map(|row| (row, 1.0)));
            }
            let mut lp = covered(LpSolver::Auto, 20);
            lp.add_columns(&columns);
            lp
        });
        assert_eq!(exact.solve(Simplex::Dual, None, &Workers::single()), Ok(LpStatus::Optimal));
        let mut proximal = Proximal::new(vec![0.0; approximated.row_count()], 2.0);
        (0..20).for_each(|_| approximated.approximate(&mut proximal, 1000));
        assert!(
            (approximated.objective / exact.objective - 1.0).abs() < 0.01,
            "seed {seed}: {}",
            approximated.objective
        );
        approximated.crash(&Workers::single());
        assert_eq!(approximated.solve(Simplex::Dual, None, &Workers::single()), Ok(LpStatus::Optimal));
        assert!((approximated.objective - exact.objective).abs() < 1e-5, "seed {seed}");
    }
}

#[test]
fn small_differences_decide_among_huge_costs() {
    const OFFSET: f64 = 1e12;
    for seed in 0..20 {
        // The same columns twice, the second time with a huge cost for each row that they cover.
        let solve = |solver: LpSolver, offset: f64| {
            let (mut random, mut columns) = (Pcg64Mcg::seed_from_u64(seed), Batch::default());
            let mut lp = covered(solver, 15);
            lp.set_cost(0, 1000.0 + 15.0 * offset);
            for _ in 0..80 {
                let rows: Vec<usize> = (0..15).filter(|_| random.random_bool(0.25)).collect();
                let cost = f64::from(random.random_range(0..4)) + rows.len() as f64 * offset;
                columns.column(cost, 0.0, f64::INFINITY, rows.into_iter().map(|row| (row, 1.0)));
            }
            lp.add_columns(&columns);
            assert_eq!(lp.solve(Simplex::Primal, None, &Workers::single()), Ok(LpStatus::Optimal));
            assert!(lp.reduced_costs.iter().all(|&cost| cost > -2e-3), "seed {seed}");
            lp.objective - 15.0 * offset
        };
        let plain = solve(LpSolver::Auto, 0.0);
        for solver in [LpSolver::Auto, LpSolver::Highs] {
            assert!((solve(solver, OFFSET) - plain).abs() < 0.01, "seed {seed}, {solver:?}");
        }
    }
}

#[test]
fn threads_do_not_change_a_bit_of_the_solutions() {
    let [one, two, three] = [1, 2, 3].map(|threads| {
        let (workers, mut lp) = (Workers::new(threads, &|| false), covered(LpSolver::Auto, 900));
        let solution = |step: u64| {
            (0..3).for_each(|part| edit(&mut lp, 3 * step + part));
            assert_eq!(lp.solve(Simplex::Dual, None, &workers), Ok(LpStatus::Optimal));
            (lp.values.clone(), lp.duals.clone(), lp.pivots, lp.work, lp.was_solved_densely())
        };
        (0..40).map(solution).collect::<Vec<_>>()
    });
    assert!(
        one.iter().filter(|solution| solution.1.len() >= 700 && solution.2 > 0 && solution.4).count() > 3
    );
    assert!(one == two && one == three);
}
