//! Gomory mixed-integer cuts for the two-index formulation, derived in exact arithmetic.
//!
//! Floating point only suggests the multipliers of a row of the tableau. They are rounded to
//! fractions, and the rows are added up in integers. Edges and slacks are all whole and not negative,
//! so for any multipliers Σ min(fⱼ / f₀, (1 − fⱼ) / (1 − f₀)) · xⱼ ≥ 1 holds, where f is the
//! fractional part. Rounding its coefficients up keeps it valid. It speaks only of the edges that are
//! left, so it holds for the solutions below the ceiling and is never stored for other runs.

use super::constraint::Constraint;
use super::core_graph::limit;
use super::program::Program;
use crate::cuts::{ArcSet, EdgeCut};
use crate::model::DEPOT;

/// The multipliers' denominator. Its many small factors keep the common fractions exact.
const DENOMINATOR: i128 = 720_720 << 12;
/// The cut's right-hand side before the slacks are replaced: a larger one loses less to rounding.
const RESOLUTION: i128 = 1 << 14;
/// A cut with a larger coefficient is too badly scaled to be of use.
const LARGEST_WEIGHT: i128 = RESOLUTION << 8;
/// Rows of the tableau tried, and cuts kept: they are dense, and slow every later solve.
const TRIED: usize = 60;
const KEPT: usize = 10;
/// Variables nearer than this to a whole number give weak and ill-conditioned cuts.
const LEAST_FRACTION: f64 = 0.05;
/// Beyond these sizes the dense elimination and the dense cuts cost too much.
const MOST_ROWS: usize = 800;
const MOST_EDGES: usize = 25_000;

/// A row that the LP's solution meets with equality.
struct Tight {
    constraint: Constraint,
    is_equation: bool,
}

/// The deepest cuts from the basis of the last solve.
pub(super) fn separate(program: &Program) -> Vec<Constraint> {
    let (rows, basis) = (tight_rows(program), program.lp.basis());
    if rows.len() > MOST_ROWS || program.graph.edges.len() > MOST_EDGES {
        return Vec::new();
    }
    let basic: Vec<usize> =
        (0..program.graph.core.len()).filter(|position| basis.has_column(1 + position)).collect();
    let mut values = vec![0.0; program.graph.edges.len()];
    let mut at_limit = vec![false; values.len()];
    for (position, &index) in program.graph.core.iter().enumerate() {
        values[index] = program.lp.values[1 + position];
        at_limit[index] = values[index] > 0.5 && !basis.has_column(1 + position);
    }
    let on_basic = |row: &Tight| {
        let weights = row.constraint.on_core(&program.graph);
        basic.iter().map(|&position| weights[position] as f64).collect()
    };
    let distance_from_half = |column: usize| (program.lp.values[1 + basic[column]].fract() - 0.5).abs();
    let mut tableau = left_inverse(rows.iter().map(on_basic).collect(), basic.len());
    tableau.retain(|&(column, _)| distance_from_half(column) < 0.5 - LEAST_FRACTION);
    tableau.sort_by(|a, b| distance_from_half(a.0).total_cmp(&distance_from_half(b.0)));

    let mut cuts = Vec::new();
    for (weights, at_least) in
        tableau.iter().take(TRIED).filter_map(|row| derive(program, &rows, &row.1, &at_limit))
    {
        let violation = at_least as f64
            - weights.iter().zip(&values).map(|(&weight, value)| weight as f64 * value).sum::<f64>();
        let norm =
            program.graph.core.iter().map(|&index| (weights[index] as f64).powi(2)).sum::<f64>().sqrt();
        if violation > RESOLUTION as f64 / 2.0 {
            let weights =
                program.graph.edges.iter().copied().zip(weights).filter(|entry| entry.1 != 0).collect();
            cuts.push((violation / norm, Constraint::Gomory { weights, at_least }));
        }
    }
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    cuts.dedup_by(|a, b| (a.0 - b.0).abs() < 1e-9);
    cuts.into_iter().take(KEPT).map(|cut| cut.1).collect()
}

fn tight_rows(program: &Program) -> Vec<Tight> {
    let (basis, counts) = (program.lp.basis(), program.instance.envelope().route_counts());
    let degree = |vertex: usize, sign: i64, visits: usize, is_equation| {
        let terms = vec![(sign, ArcSet::Boundary([vertex].into_iter().collect()))];
        Tight {
            constraint: Constraint::Decision(EdgeCut { terms, at_least: 2 * sign * visits as i64 }),
            is_equation,
        }
    };
    let mut rows: Vec<Tight> =
        program.instance.customers().map(|customer| degree(customer, 1, 1, true)).collect();
    if !basis.has_row(DEPOT) {
        let is_full = program.lp.activities[DEPOT] > (counts.start() + counts.end()) as f64;
        let (sign, routes) = if is_full { (-1, *counts.end()) } else { (1, *counts.start()) };
        rows.push(degree(DEPOT, sign, routes, counts.start() == counts.end()));
    }
    let lines = (program.first_line()..).zip(&program.lines).filter(|(row, _)| !basis.has_row(*row));
    rows.extend(lines.map(|(_, line)| Tight { constraint: line.constraint.clone(), is_equation: false }));
    rows
}

/// By Gauss–Jordan elimination: each column that has a pivot, with the multipliers of the rows that
/// add up to one there and to zero in the other such columns.
fn left_inverse(mut matrix: Vec<Vec<f64>>, columns: usize) -> Vec<(usize, Vec<f64>)> {
    const LEAST_PIVOT: f64 = 1e-7;
    let size = matrix.len();
    for (index, row) in matrix.iter_mut().enumerate() {
        row.extend((0..size).map(|other| f64::from(other == index)));
    }
    let mut pivots = Vec::new();
    for column in 0..columns {
        let done = pivots.len();
        let largest =
            (done..size).max_by(|&a, &b| matrix[a][column].abs().total_cmp(&matrix[b][column].abs()));
        let Some(best) = largest.filter(|&row| matrix[row][column].abs() > LEAST_PIVOT) else { continue };
        matrix.swap(done, best);
        let unit: Vec<f64> = matrix[done].iter().map(|entry| entry / matrix[done][column]).collect();
        for row in matrix.iter_mut().filter(|row| row[column] != 0.0) {
            let factor = row[column];
            row.iter_mut().zip(&unit).for_each(|(entry, step)| *entry -= factor * step);
        }
        matrix[done] = unit;
        pivots.push(column);
    }
    pivots.into_iter().zip(matrix).map(|(column, row)| (column, row[columns..].to_vec())).collect()
}

/// The cut of these multipliers: a weight for each edge, and the right-hand side. An edge that is
/// `at_limit` is measured down from its limit.
fn derive(
    program: &Program,
    rows: &[Tight],
    multipliers: &[f64],
    at_limit: &[bool],
) -> Option<(Vec<i64>, i64)> {
    let graph = &program.graph;
    let numerators: Vec<i128> =
        multipliers.iter().map(|value| (value.fract() * DENOMINATOR as f64).round() as i128).collect();
    let combined = |factors: &[i128]| {
        let (mut weights, mut side) = (vec![0; graph.edges.len()], 0);
        for (row, &factor) in rows.iter().zip(factors).filter(|entry| *entry.1 != 0) {
            row.constraint.for_each(graph, |index, weight| weights[index] += factor * i128::from(weight));
            side += factor * i128::from(row.constraint.at_least());
        }
        (weights, side)
    };
    let limit_of = |index: usize| if at_limit[index] { i128::from(limit(graph.edges[index])) } else { 0 };
    let (sums, side) = combined(&numerators);
    let fraction = (side - (0..sums.len()).map(|index| sums[index] * limit_of(index)).sum::<i128>())
        .rem_euclid(DENOMINATOR);
    if fraction == 0 {
        return None;
    }
    let rounded = |numerator: i128| {
        let own = numerator.rem_euclid(DENOMINATOR);
        let (share, of) =
            if own <= fraction { (own, fraction) } else { (DENOMINATOR - own, DENOMINATOR - fraction) };
        (RESOLUTION * share + of - 1) / of
    };
    // A row is "left side − slack = right side", and the slack is then replaced by what it equals.
    let on_slacks: Vec<i128> = rows
        .iter()
        .zip(&numerators)
        .map(|(row, &own)| if row.is_equation { 0 } else { rounded(-own) })
        .collect();
    let (mut weights, mut at_least) = combined(&on_slacks);
    at_least += RESOLUTION;
    for (index, weight) in weights.iter_mut().enumerate() {
        let own = if at_limit[index] { -rounded(-sums[index]) } else { rounded(sums[index]) };
        *weight += own;
        at_least += own * limit_of(index);
    }
    let is_tame = weights.iter().all(|weight| weight.abs() <= LARGEST_WEIGHT);
    is_tame
        .then_some((weights.into_iter().map(|weight| weight as i64).collect(), i64::try_from(at_least).ok()?))
}
