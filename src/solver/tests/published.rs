//! The solver against the published optima and independent LP bounds of the public benchmarks.

use crate::formats::{Conventions, read_instance};
use crate::model::Instance;
use crate::solver::settings::{Relaxation, Settings};
use crate::solver::solve::Start;
use crate::solver::testing::{optimum, preset, run};

fn benchmark(path: &str) -> Instance {
    read_instance(format!("data/{path}"), &Conventions::default()).unwrap().instance
}

#[test]
#[ignore = "needs data/: run scripts/get-instances"]
fn published_optima_are_proven() {
    for (path, cost, name) in [
        ("cvrp/A-n45-k6.vrp", 944, "default"),
        ("cvrp/A-n64-k9.vrp", 1401, "default"),
        ("cvrp/B-n51-k7.vrp", 1032, "default"),
        ("cvrp/P-n55-k8.vrp", 588, "default"),
        ("solomon/R107.txt", 10646, "default"),
        ("solomon/R111.txt", 10487, "default"),
        ("solomon/C203.txt", 5887, "default"),
        ("cvrp/A-n37-k6.vrp", 949, "bmr2011"),
        ("cvrp/A-n33-k6.vrp", 742, "bcm2008"),
        ("cvrp/B-n39-k5.vrp", 549, "lle2004"),
        ("cvrp/A-n34-k5.vrp", 778, "fll2006"),
        ("solomon/R101.txt", 16377, "dhl2008"),
    ] {
        let settings = Settings { heuristic: true, ..preset(name) };
        assert_eq!(optimum(&run(&benchmark(path), &settings, Start::Cold)), Some(cost), "{path}");
    }
}

#[test]
#[ignore = "needs data/: run scripts/get-instances"]
fn published_optima_of_mixed_fleets_and_depots_are_proven() {
    for (path, published) in [
        ("golden/c50_13hvrp.txt", 3185.09),
        ("golden/c50_14fsmfd.txt", 9126.90),
        ("golden/c50_15fsmf.txt", 2586.37),
        ("golden/c50_16hd.txt", 1144.94),
        ("cordeau/p01", 576.87),
        ("cordeau/pr01", 861.32),
    ] {
        let instance = benchmark(path);
        let cost =
            instance.to_file_units(optimum(&run(&instance, &Settings::default(), Start::Cold)).unwrap());
        assert!((cost - published).abs() <= 0.005, "{path}: {cost}");
    }
}

#[test]
#[ignore = "needs data/: run scripts/get-instances"]
fn relaxation_bounds_match_an_independent_column_generation() {
    let mut data = benchmark("cvrp/E-n22-k4.vrp").definition().clone();
    data.fleet = crate::model::Fleet::AtMost(4);
    for (relaxation, ng_size, bound) in [
        (Relaxation::QRoute, 8, 371.2273),
        (Relaxation::NgRoute, 4, 371.7333),
        (Relaxation::KCycle, 8, 373.5),
        (Relaxation::Elementary, 8, 373.7083),
    ] {
        let settings = Settings { relaxation, ng_size, cuts: vec![], root_only: true, ..Settings::default() };
        let found =
            run(&Instance::new(data.clone()), &settings, Start::Cold).snapshot.summary.relaxation_bound;
        assert!((found.unwrap() - bound).abs() < 0.001, "{relaxation:?}: {found:?}");
    }
}
