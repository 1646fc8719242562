//! Full vehicles and costs near 10¹⁰, where pricing finds rounding errors that the master has no use for.

use serde_json::json;

use crate::lab::{Lab, number};

/// They fill four vehicles to the last unit.
const DEMANDS: [u64; 28] = [
    0, 189999999, 109999999, 130000000, 39999999, 90000000, 149999999, 70000000, 149999999, 120000001, 1,
    80000001, 50000000, 60000001, 159999999, 109999999, 30000000, 109999999, 20000001, 150000001, 139999999,
    110000001, 99999999, 190000000, 60000000, 189999999, 179999999, 130000001,
];
const PLAIN: &str = "solve full.vrp --set solver.formulation=set-partitioning --set solver.heuristic=false \
                     --set solver.enumeration=false --set solver.cuts=[]";

/// With `full.vrp`, whose vertices the two factors scatter.
fn lab_with(factors: [usize; 2]) -> Lab {
    let point = |i: usize| [i * factors[0] % 101, i * i * factors[1] % 103].map(|own| own as f64);
    let cost = |i: usize, j: usize| {
        let ([x, y], [u, v]) = (point(i), point(j));
        if i == j { 0 } else { (x - u).hypot(y - v).round() as usize * 200_000_000 + (i + j) % 3 }
    };
    let (size, capacity) = (DEMANDS.len(), DEMANDS.iter().sum::<u64>() / 4);
    let matrix = String::from_iter((0..size * size).map(|arc| format!("{}\n", cost(arc / size, arc % size))));
    let demands =
        String::from_iter((1..).zip(DEMANDS).map(|(vertex, demand)| format!("{vertex} {demand}\n")));
    let lab = Lab::empty();
    lab.write(
        "full.vrp",
        &format!(
            "DIMENSION : {size}\nCAPACITY : {capacity}\nVEHICLES : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\n\
             EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{matrix}DEMAND_SECTION\n{demands}EOF\n"
        ),
    );
    lab
}

#[test]
fn a_master_that_stands_still_on_its_artificials_leads_to_the_proven_optimum() {
    let lab = lab_with([47, 70]);
    let proven = lab.json("solve full.vrp --output best.sol --proof best.proof");
    lab.run("check full.vrp best.sol --proof best.proof").expect(0).prints("is optimal");
    let plain = lab.json(&format!("{PLAIN} --set solver.ng_capacity=false"));
    assert_eq!([&plain["status"], &plain["objective"]], [&json!("optimal"), &proven["objective"]]);
}

#[test]
fn the_relaxation_bound_is_the_proven_one() {
    let root = lab_with([25, 8]).json(&format!("{PLAIN} --set solver.root_only=true"));
    let [relaxation, proven] = ["relaxation_bound", "lower_bound"].map(|field| number(&root[field]));
    assert!((relaxation - proven).abs() < 1e-9 * proven, "{relaxation} and {proven}");
}
