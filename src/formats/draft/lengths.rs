//! The length of each arc under a rounding rule.
//!
//! Truncation is unforgiving: in doubles, the distance from 0.1 to 0.3 falls short of 0.2. So the
//! planar metrics are rounded in integers, for which doubles give only a first guess. The exception is
//! `EUC_2D` itself, which TSPLIB defines in doubles: published costs rest on that, where F-n135-k7 has
//! a length of 5.5.

use super::listed::{Listed, among, unit_of};
use crate::formats::settings::conventions::Distance;
use crate::formats::text::decimal::{Decimal, power_of_ten};
use crate::model::Matrix;

pub(in crate::formats) type Point = [Decimal; 2];

/// The length of a forbidden arc, in any unit.
pub(in crate::formats) const NO_ARC: i64 = i64::MAX;

/// The functions of two points, before their rounding. All but the last are TSPLIB's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Metric {
    Euclidean,
    Manhattan,
    Maximum,
    /// `ATT`: the Euclidean distance over √10.
    PseudoEuclidean,
    /// `GEO`: kilometres on a sphere, from latitude and longitude written as degrees.minutes.
    Geographic,
    /// Kilometres along a great circle, from longitude and latitude in decimal degrees.
    GreatCircle,
}

/// Where the lengths come from.
#[derive(Clone, Debug)]
pub(in crate::formats) enum Lengths {
    /// From the vertices' points.
    Measured(Metric),
    /// From a matrix.
    Listed(Listed),
}

impl Lengths {
    /// The lengths among `places`, whose `points` these are, in units of the rule's last decimal.
    pub fn rounded(&self, places: &[usize], points: &[Point], rule: Distance) -> Matrix<i64> {
        let size = places.len();
        match self {
            Self::Listed(matrix) => matrix.rounded(places, rule),
            Self::Measured(Metric::Euclidean) if rule == Distance::Round(0) => {
                let points: Vec<_> = points.iter().map(|point| point.map(Decimal::to_f64)).collect();
                symmetric(size, |i, j| {
                    let [dx, dy] = [0, 1].map(|axis| points[i][axis] - points[j][axis]);
                    ((dx * dx + dy * dy).sqrt() + 0.5) as i64
                })
            }
            Self::Measured(Metric::Geographic) => {
                let points: Vec<_> = points.iter().map(|point| point.map(radians)).collect();
                let scale = power_of_ten(rule.places()) as f64;
                // TSPLIB adds one and truncates, even between points that coincide.
                symmetric(size, |i, j| {
                    round(rule, (2.0 * kilometres(points[i], points[j]) * scale) as i64, false)
                })
            }
            Self::Measured(Metric::GreatCircle) => {
                let points: Vec<_> =
                    points.iter().map(|point| point.map(|axis| axis.to_f64().to_radians())).collect();
                let scale = power_of_ten(rule.places()) as f64;
                symmetric(size, |i, j| {
                    let length = great_circle(points[i], points[j]) * scale;
                    round(rule, (2.0 * length) as i64, length.fract() == 0.0)
                })
            }
            Self::Measured(metric) => {
                let points: Vec<_> = points
                    .iter()
                    .map(|point| point.map(|axis| axis.units(Decimal::EXACT_PLACES) as i64))
                    .collect();
                let ruler = Ruler::new(*metric, rule);
                symmetric(size, |i, j| {
                    ruler.length([0, 1].map(|axis| (points[i][axis] - points[j][axis]).abs()))
                })
            }
        }
    }
}

impl Listed {
    /// The figures among `places`, in units of the rule's last decimal.
    pub fn rounded(&self, places: &[usize], rule: Distance) -> Matrix<i64> {
        let unit = unit_of(rule.places());
        among(places, |arc| match self.nearest[arc] {
            NO_ARC => NO_ARC,
            length if unit == 1 => length,
            length => round(rule, length / (unit / 2), length % unit == 0),
        })
    }
}

/// The matrix with `length(i, j)` both ways for `i > j`, and zero on its diagonal.
fn symmetric(size: usize, length: impl Fn(usize, usize) -> i64) -> Matrix<i64> {
    /// Mirroring this many rows at a time keeps what is read in the cache.
    const BAND: usize = 32;
    let mut matrix = Matrix::from_fn(size, |i, j| if j < i { length(i, j) } else { 0 });
    for first in (0..size).step_by(BAND) {
        for j in first..size {
            for i in first..j.min(first + BAND) {
                matrix[(i, j)] = matrix[(j, i)];
            }
        }
    }
    matrix
}

/// Rounds a length, given the half units that fit in it and whether it is a whole number of units.
fn round(rule: Distance, halves: i64, is_whole: bool) -> i64 {
    match rule {
        Distance::Trunc(_) => halves / 2,
        Distance::Ceil(_) => halves / 2 + i64::from(!is_whole),
        Distance::Round(_) | Distance::Exact | Distance::Auto => (halves + 1) / 2,
    }
}

/// Measures by a planar metric, and rounds exactly.
struct Ruler {
    metric: Metric,
    rule: Distance,
    /// The square of the rule's last decimal, in the units of the coordinates.
    unit_square: u128,
    halves_in_one: f64,
}

impl Ruler {
    fn new(metric: Metric, rule: Distance) -> Self {
        let unit = power_of_ten(Decimal::EXACT_PLACES - rule.places()) as u128;
        let unit_square = if metric == Metric::PseudoEuclidean { 10 * unit * unit } else { unit * unit };
        Self { metric, rule, unit_square, halves_in_one: 2.0 / (unit_square as f64).sqrt() }
    }

    /// The rounded length of a step, given in units of a coordinate's last decimal.
    fn length(&self, [dx, dy]: [i64; 2]) -> i64 {
        let [dx, dy] = match self.metric {
            Metric::Manhattan => [dx + dy, 0],
            Metric::Maximum => [dx.max(dy), 0],
            _ => [dx, dy],
        };
        let square = |side: i64| u128::from(side as u64).pow(2);
        let target = 4 * (square(dx) + square(dy));
        let mut halves = (((dx as f64).powi(2) + (dy as f64).powi(2)).sqrt() * self.halves_in_one) as i64;
        while square(halves) * self.unit_square > target {
            halves -= 1;
        }
        while square(halves + 1) * self.unit_square <= target {
            halves += 1;
        }
        round(self.rule, halves, square(halves & !1) * self.unit_square == target)
    }
}

/// An angle that is written as degrees.minutes.
fn radians(angle: Decimal) -> f64 {
    #[expect(clippy::approx_constant, reason = "TSPLIB's distances are defined with this value")]
    const PI: f64 = 3.141592;
    let angle = angle.units(Decimal::EXACT_PLACES) as f64 / power_of_ten(Decimal::EXACT_PLACES) as f64;
    PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0
}

fn kilometres([from_latitude, from_longitude]: [f64; 2], [to_latitude, to_longitude]: [f64; 2]) -> f64 {
    const RADIUS: f64 = 6378.388;
    let across = (from_longitude - to_longitude).cos();
    let (difference, sum) = ((from_latitude - to_latitude).cos(), (from_latitude + to_latitude).cos());
    RADIUS * (0.5 * ((1.0 + across) * difference - (1.0 - across) * sum)).clamp(-1.0, 1.0).acos()
}

/// By the haversine formula, which stays accurate for near points.
fn great_circle([from_longitude, from_latitude]: [f64; 2], [to_longitude, to_latitude]: [f64; 2]) -> f64 {
    /// The Earth's mean radius, in kilometres.
    const RADIUS: f64 = 6371.0088;
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let across = from_latitude.cos() * to_latitude.cos() * haversine(from_longitude - to_longitude);
    2.0 * RADIUS * (haversine(from_latitude - to_latitude) + across).sqrt().min(1.0).asin()
}
