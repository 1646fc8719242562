//! Seeded instances whose routes meet their windows, durations and capacities exactly.
//!
//! Each is made and solved in whole *ticks*, and then written in units of 3, 7, 21 or 60 ticks, as doubles. A route
//! misses a limit by a tick or not at all, so rounding must leave the feasible routes just as they are.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::formats::{Arrays, build_instance};
use crate::model::testing::{all_routes, brute_force};
use crate::model::{Route, arcs_of};

/// Each unit of time in minutes, and each of load in kilograms.
const TIME_UNITS: [(&str, f64); 3] = [("s", 1.0 / 60.0), ("min", 1.0), ("h", 60.0)];
const LOAD_UNITS: [(&str, f64); 4] = [("g", 0.001), ("kg", 1.0), ("t", 1000.0), ("lb", 0.453_592_37)];

struct Case {
    ticks_in_one: i64,
    times: Vec<Vec<i64>>,
    /// `None` if an arc costs its time.
    distances: Option<Vec<Vec<i64>>>,
    demands: Vec<i64>,
    service: Vec<i64>,
    windows: Vec<[i64; 2]>,
    capacity: i64,
    duration: i64,
    vehicles: usize,
}

impl Case {
    /// Draws routes, and then limits that they only just meet.
    fn new(rng: &mut Pcg64Mcg) -> Self {
        let size = rng.random_range(3..=5);
        let mut list = |zero: usize, most: i64| -> Vec<i64> {
            (0..size).map(|at| if at == zero { 0 } else { rng.random_range(1..=most) }).collect()
        };
        let (demands, service) = (list(0, 20), list(0, 5));
        let [times, distances] = [(); 2].map(|()| (0..size).map(|tail| list(tail, 30)).collect::<Vec<_>>());
        let ticks_in_one = *[3, 7, 21, 60].choose(rng).unwrap();
        let distances = rng.random_bool(0.6).then_some(distances);
        let mut customers: Vec<usize> = (1..size).collect();
        customers.shuffle(rng);
        let routes: Vec<_> = customers.chunks(rng.random_range(2..size)).collect();
        let start = rng.random_range(0..500);
        let mut windows = vec![[start; 2]; size];
        for route in &routes {
            let mut now = start;
            for (tail, head) in arcs_of(route) {
                now += service[tail] + times[tail][head];
                if head == 0 {
                    windows[0][1] = windows[0][1].max(now);
                } else {
                    let opens = *[start, now, now + rng.random_range(1..20)].choose(rng).unwrap();
                    now = now.max(opens);
                    windows[head] = [opens, now + *[0, 0, 40].choose(rng).unwrap()];
                }
            }
        }
        // The vehicles can now leave late, so the duration is not just the depot's window.
        windows[0][0] -= rng.random_range(0..=start);
        let (capacity, duration, vehicles) = (0, 0, routes.len());
        let case =
            Self { ticks_in_one, times, distances, demands, service, windows, capacity, duration, vehicles };
        Self {
            capacity: routes.iter().map(|route| case.load(route)).max().unwrap(),
            duration: routes.iter().map(|route| case.least_duration(route).unwrap()).max().unwrap(),
            ..case
        }
    }

    fn load(&self, route: &[usize]) -> i64 {
        route.iter().map(|&stop| self.demands[stop]).sum()
    }

    /// `None` if the route misses a window.
    fn least_duration(&self, route: &[usize]) -> Option<i64> {
        let leg = |tail: usize, head: usize| self.service[tail] + self.times[tail][head];
        let (mut driven, mut departure) = (0, i64::MAX);
        for (tail, head) in arcs_of(route) {
            driven += leg(tail, head);
            departure = departure.min(self.windows[head][1] - driven);
        }
        let end = arcs_of(route).try_fold(departure, |now, (tail, head)| {
            let [opens, closes] = self.windows[head];
            Some((now + leg(tail, head)).max(opens)).filter(|&start| start <= closes)
        })?;
        (departure >= self.windows[0][0]).then_some(end - departure)
    }

    fn feasible_routes(&self) -> Vec<Route> {
        let (mut routes, mut open) = (Vec::new(), vec![Vec::new()]);
        while let Some(route) = open.pop() {
            let others = (1..self.demands.len()).filter(|stop| !route.contains(stop));
            open.extend(others.map(|stop| [&route[..], &[stop]].concat()));
            routes.push(route);
        }
        routes.retain(|route| !route.is_empty() && self.load(route) <= self.capacity);
        routes.retain(|route| self.least_duration(route).is_some_and(|duration| duration <= self.duration));
        routes.sort();
        routes
    }

    /// The least cost in ticks at which `vehicles` of `routes` serve the customers `left`.
    fn optimum(&self, routes: &[Route], left: &[usize], vehicles: usize) -> Option<i64> {
        let Some(first) = left.first() else { return Some(0) };
        let costs = self.distances.as_ref().unwrap_or(&self.times);
        let fits = |route: &&Route| route.contains(first) && route.iter().all(|stop| left.contains(stop));
        let with = |route: &Route| {
            let rest: Vec<_> = left.iter().copied().filter(|stop| !route.contains(stop)).collect();
            let own: i64 = arcs_of(route).map(|(tail, head)| costs[tail][head]).sum();
            Some(own + self.optimum(routes, &rest, vehicles.checked_sub(1)?)?)
        };
        routes.iter().filter(fits).filter_map(with).min()
    }

    fn figure(&self, ticks: i64) -> f64 {
        ticks as f64 / self.ticks_in_one as f64
    }

    fn figures(&self, ticks: &[i64]) -> Vec<f64> {
        ticks.iter().map(|&ticks| self.figure(ticks)).collect()
    }

    /// A line for each row, in a unit of this `size`, after a label that `label` gives.
    fn lines<R: AsRef<[i64]>>(&self, rows: &[R], size: f64, label: impl Fn(usize) -> String) -> String {
        let line = |(at, row): (usize, &R)| {
            let cells: String =
                self.figures(row.as_ref()).iter().map(|own| format!(" {}", own / size)).collect();
            format!("{}{cells}\n", label(at))
        };
        rows.iter().enumerate().map(line).collect()
    }

    fn as_vrplib(&self) -> Loaded {
        let matrix = |rows: &[Vec<i64>]| self.lines(rows, 1.0, |_| String::new());
        let node = |at: usize| (at + 1).to_string();
        let list = |list: &[i64]| self.lines(list.as_chunks::<1>().0, 1.0, node);
        let weights = match &self.distances {
            Some(distances) => format!("{}TRAVEL_TIME_SECTION\n{}", matrix(distances), matrix(&self.times)),
            None => matrix(&self.times),
        };
        let text = format!(
            "VEHICLES : {}\nCAPACITY : {}\nVEHICLES_MAX_DURATION : {}\nEDGE_WEIGHT_SECTION\n{weights}\
             DEMAND_SECTION\n{}SERVICE_TIME_SECTION\n{}TIME_WINDOW_SECTION\n{}",
            self.vehicles,
            self.figure(self.capacity),
            self.figure(self.duration),
            list(&self.demands),
            list(&self.service),
            self.lines(&self.windows, 1.0, node)
        );
        let loaded = load(&text, "").unwrap();
        assert_round_trips(&text, &loaded);
        loaded
    }

    /// Each column, the matrix of times and the duration have a unit of their own.
    fn as_table(&self, rng: &mut Pcg64Mcg) -> Loaded {
        let [ready, due, service, travel, duration] = [(); 5].map(|()| *TIME_UNITS.choose(rng).unwrap());
        let [demand, capacity] = [(); 2].map(|()| *LOAD_UNITS.choose(rng).unwrap());
        let mut table = format!(
            "id,demand ({}),capacity ({}),ready ({}),due ({}),service ({})\n",
            demand.0, capacity.0, ready.0, due.0, service.0
        );
        for (at, &[opens, closes]) in self.windows.iter().enumerate() {
            let ticks = [self.demands[at], self.capacity, opens, closes, self.service[at]];
            let cells = ticks.into_iter().zip([demand, capacity, ready, due, service]);
            table += &format!("p{at}");
            table.extend(cells.map(|(ticks, (_, size))| format!(",{}", self.figure(ticks) / size)));
            table += "\n";
        }
        let label = |at: usize| format!("p{at}");
        let labels: Vec<_> = (0..self.demands.len()).map(label).collect();
        let matrix = |rows: &[Vec<i64>], (unit, size): (&str, f64)| {
            format!("{unit} {}\n{}", labels.join(" "), self.lines(rows, size, label)).replace(' ', ",")
        };
        let distances = matrix(self.distances.as_ref().unwrap_or(&self.times), ("km", 1.0));
        let times = matrix(&self.times, travel);
        let toml = format!(
            "distances = 'd'\ntimes = 'm'\nvehicle_types = [{{ count = {}, max_duration = '{} {}' }}]",
            self.vehicles,
            self.figure(self.duration) / duration.1,
            duration.0
        );
        load_files(&[("t", table.as_bytes()), ("d", distances.as_bytes()), ("m", times.as_bytes())], &toml)
            .unwrap()
    }

    fn as_arrays(&self) -> Loaded {
        let matrix = |rows: &Vec<Vec<i64>>| rows.iter().map(|row| self.figures(row)).collect();
        let arrays = Arrays {
            distances: Some(matrix(self.distances.as_ref().unwrap_or(&self.times))),
            times: self.distances.as_ref().map(|_| matrix(&self.times)),
            windows: Some(self.windows.iter().map(|window| window.map(|end| self.figure(end))).collect()),
            service_times: Some(self.figures(&self.service)),
            ..Arrays::new(self.figures(&self.demands))
        };
        let toml = format!(
            "vehicle_types = [{{ count = {}, capacity = {}, max_duration = {} }}]",
            self.vehicles,
            self.figure(self.capacity),
            self.figure(self.duration)
        );
        build_instance(&arrays, &toml::from_str(&toml).unwrap()).unwrap()
    }
}

#[test]
fn exact_ties_stay_feasible_in_files_tables_and_lists() {
    let mut rounded = 0;
    for seed in 0..600 {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let case = Case::new(&mut rng);
        let (routes, customers) = (case.feasible_routes(), Vec::from_iter(1..case.demands.len()));
        let optimum = case.figure(case.optimum(&routes, &customers, case.vehicles).unwrap());
        let ways =
            [("file", case.as_vrplib()), ("table", case.as_table(&mut rng)), ("lists", case.as_arrays())];
        for (way, Loaded { instance, warnings, .. }) in ways {
            let mut found = all_routes(&instance);
            found.sort();
            assert_eq!((found, instance.obstacle()), (routes.clone(), None), "seed {seed} as {way}");
            let cost = instance.to_file_units(brute_force(&instance).unwrap());
            // Each of at most eight arcs costs its nearest millionth.
            assert!((cost - optimum).abs() < 4e-6, "seed {seed} as {way}: {cost} is not {optimum}");
            rounded += usize::from(warnings.concat().contains("no feasible route is lost"));
        }
    }
    assert!(rounded > 1500, "only {rounded} instances had to be rounded");
}
