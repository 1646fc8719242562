//! The routes that the search is changing, with a way back to the last accepted ones.

use super::penalties::Score;
use super::tour::Tour;
use super::view::InstanceView;
use crate::model::{Load, Route};

/// The tour of a customer who is in none.
const NOWHERE: usize = usize::MAX;

/// Tours that visit each customer at most once, and that are no more than the fleet allows.
pub(super) struct WorkingSolution<'a> {
    pub view: InstanceView<'a>,
    tours: Vec<Tour>,
    tour_of: Vec<usize>,
    /// The tours that are not empty.
    used: usize,
    score: Score,
    /// The tours changed since the last `commit`; `saved` starts with what they were.
    changed: Vec<usize>,
    saved: Vec<Tour>,
}

impl<'a> WorkingSolution<'a> {
    /// Takes as much of `routes` as it can: the first visit of each customer, and the first routes,
    /// as long as enough customers remain for the vehicles that must be used.
    pub fn new(view: InstanceView<'a>, routes: &[Route]) -> Self {
        let instance = view.instance;
        let mut solution = Self {
            view,
            tours: Vec::new(),
            tour_of: vec![NOWHERE; instance.vertex_count()],
            used: 0,
            score: Score::default(),
            changed: Vec::new(),
            saved: Vec::new(),
        };
        let (min_routes, max_routes) = instance.route_counts().into_inner();
        let mut unplaced = instance.customer_count();
        for route in routes {
            let (index, mut kept) = (solution.tours.len(), Route::new());
            for &customer in route {
                let is_free =
                    instance.customers().contains(&customer) && solution.tour_of(customer).is_none();
                if is_free && index < max_routes && unplaced + index >= min_routes {
                    solution.tour_of[customer] = index;
                    kept.push(customer);
                    unplaced -= 1;
                }
            }
            if !kept.is_empty() {
                solution.tours.push(Tour::new(view, &kept));
                solution.count(index, 1);
            }
        }
        solution
    }

    #[inline]
    pub fn tours(&self) -> &[Tour] {
        &self.tours
    }

    #[inline]
    pub fn tour_of(&self, customer: usize) -> Option<usize> {
        Some(self.tour_of[customer]).filter(|&tour| tour != NOWHERE)
    }

    pub fn used(&self) -> usize {
        self.used
    }

    pub fn score(&self) -> Score {
        self.score
    }

    /// The tours changed since the last `commit`.
    pub fn changed(&self) -> &[usize] {
        &self.changed
    }

    pub fn routes(&self) -> Vec<Route> {
        self.tours.iter().filter(|tour| !tour.is_empty()).map(Tour::route).collect()
    }

    #[inline]
    pub fn overload(&self, load: Load) -> Load {
        (load - self.view.instance.capacity()).max(0)
    }

    /// How many more routes the fleet demands.
    pub fn routes_missing(&self) -> usize {
        self.view.instance.route_counts().start().saturating_sub(self.used)
    }

    pub fn has_spare_vehicle(&self) -> bool {
        self.used < *self.view.instance.route_counts().end()
    }

    /// An empty tour, for a caller who knows that there is a spare vehicle.
    pub fn empty_tour(&mut self) -> usize {
        self.tours.iter().position(Tour::is_empty).unwrap_or_else(|| {
            self.tours.push(Tour::new(self.view, &[]));
            self.tours.len() - 1
        })
    }

    pub fn insert(&mut self, tour: usize, position: usize, customer: usize) {
        self.edit(tour, |tour, view| tour.insert(view, position, customer));
        self.tour_of[customer] = tour;
    }

    /// Moves the customers at the positions that `goes` picks to the end of `removed`.
    pub fn remove(&mut self, tour: usize, goes: impl Fn(usize) -> bool, removed: &mut Vec<usize>) {
        let earlier = removed.len();
        self.edit(tour, |tour, view| {
            let mut positions = 0..;
            let stops = tour.stops.extract_if(.., |_| positions.next().is_some_and(&goes));
            removed.extend(stops.map(|stop| stop.vertex));
            tour.refresh(view);
        });
        removed[earlier..].iter().for_each(|&customer| self.tour_of[customer] = NOWHERE);
    }

    /// Gives a tour these customers. The caller sees to it that each ends up in one tour.
    pub fn replace(&mut self, tour: usize, route: &[usize]) {
        self.edit(tour, |tour, view| *tour = Tour::new(view, route));
        route.iter().for_each(|&customer| self.tour_of[customer] = tour);
    }

    /// Accepts the changes.
    pub fn commit(&mut self) {
        self.changed.clear();
    }

    /// Goes back to the last `commit`, at which every customer had a tour.
    pub fn undo(&mut self) {
        while let Some(index) = self.changed.pop() {
            self.count(index, -1);
            std::mem::swap(&mut self.tours[index], &mut self.saved[self.changed.len()]);
            self.count(index, 1);
            self.tours[index].customers().for_each(|customer| self.tour_of[customer] = index);
        }
    }

    #[inline]
    fn edit(&mut self, index: usize, change: impl FnOnce(&mut Tour, InstanceView)) {
        if !self.changed.contains(&index) {
            if self.saved.len() == self.changed.len() {
                self.saved.push(Tour::default());
            }
            self.saved[self.changed.len()].copy(&self.tours[index]);
            self.changed.push(index);
        }
        self.count(index, -1);
        change(&mut self.tours[index], self.view);
        self.count(index, 1);
    }

    /// Adds a tour to the totals, or with a `sign` of −1 takes it out.
    #[inline]
    fn count(&mut self, index: usize, sign: i64) {
        let tour = &self.tours[index];
        self.score.overload += sign * self.overload(tour.load);
        self.score.distance += sign * tour.distance;
        self.score.warp += sign * tour.warp;
        self.used = self.used.wrapping_add_signed(sign as isize * isize::from(!tour.is_empty()));
    }
}
