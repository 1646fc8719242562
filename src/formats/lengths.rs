//! The length of each arc under a rounding rule.
//!
//! Truncation is unforgiving: in doubles, the distance from 0.1 to 0.3 falls short of 0.2. So the
//! planar metrics are rounded in integers, through ⌊√q⌋ = ⌊√⌊q⌋⌋. The exception is `EUC_2D` itself,
//! which TSPLIB defines in doubles: published costs rest on that, where F-n135-k7 has a length of 5.5.

use super::conventions::Distance;
use super::decimal::{Decimal, power_of_ten};
use crate::model::Matrix;

pub(super) type Point = [Decimal; 2];

/// TSPLIB's functions of two points, before their rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Metric {
    Euclidean,
    Manhattan,
    Maximum,
    /// `ATT`: the Euclidean distance over √10.
    PseudoEuclidean,
    /// `GEO`: kilometres on a sphere, from latitude and longitude written as degrees.minutes.
    Geographic,
}

/// Where the lengths come from.
#[derive(Clone, Debug)]
pub(super) enum Lengths {
    /// From the vertices' points.
    Measured(Metric),
    /// From a matrix, in units of the last decimal of `exact`.
    Listed(Matrix<i64>),
}

impl Lengths {
    /// The lengths among the first `size` vertices, in units of the rule's last decimal.
    pub fn rounded(&self, size: usize, points: &[Point], rule: Distance) -> Matrix<i64> {
        match self {
            Self::Listed(matrix) => {
                let unit = power_of_ten(Distance::MAX_PLACES - rule.places()) as i64;
                Matrix::from_fn(size, |i, j| {
                    round(rule, 2 * matrix[(i, j)] / unit, matrix[(i, j)] % unit == 0)
                })
            }
            Self::Measured(Metric::Euclidean) if rule == Distance::Round(0) => {
                let points: Vec<_> = points.iter().map(|point| point.map(Decimal::to_f64)).collect();
                Matrix::from_fn(size, |i, j| {
                    let [dx, dy] = [0, 1].map(|axis| points[i][axis] - points[j][axis]);
                    ((dx * dx + dy * dy).sqrt() + 0.5) as i64
                })
            }
            Self::Measured(metric) => {
                let mut matrix = Matrix::filled(size, 0);
                for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
                    let (halves, is_whole) = metric.halves(points[i], points[j], rule.places());
                    matrix[(i, j)] = round(rule, halves, is_whole);
                    matrix[(j, i)] = matrix[(i, j)];
                }
                matrix
            }
        }
    }
}

/// Rounds a length, given the half units that fit in it and whether it is a whole number of units.
fn round(rule: Distance, halves: i64, is_whole: bool) -> i64 {
    match rule {
        Distance::Trunc(_) => halves / 2,
        Distance::Ceil(_) => halves / 2 + i64::from(!is_whole),
        Distance::Round(_) | Distance::Exact | Distance::Auto => (halves + 1) / 2,
    }
}

impl Metric {
    /// The arguments of [`round`] for the distance between two points, in units of `10^-places`.
    fn halves(self, from: Point, to: Point, places: u32) -> (i64, bool) {
        let [dx, dy] =
            [0, 1].map(|axis| from[axis].units(Decimal::PLACES).abs_diff(to[axis].units(Decimal::PLACES)));
        let unit = power_of_ten(Decimal::PLACES - places) as u128;
        let (square, unit_square) = match self {
            Self::Euclidean => (dx * dx + dy * dy, unit * unit),
            Self::Manhattan => ((dx + dy).pow(2), unit * unit),
            Self::Maximum => (dx.max(dy).pow(2), unit * unit),
            Self::PseudoEuclidean => (dx * dx + dy * dy, 10 * unit * unit),
            // TSPLIB adds one and truncates, even between points that coincide.
            Self::Geographic => {
                return ((2.0 * kilometres(from, to) * power_of_ten(places) as f64) as i64, false);
            }
        };
        let halves = (4 * square / unit_square).isqrt();
        (halves as i64, (halves / 2).pow(2) * unit_square == square)
    }
}

fn kilometres(from: Point, to: Point) -> f64 {
    const RADIUS: f64 = 6378.388;
    #[expect(clippy::approx_constant, reason = "TSPLIB's distances are defined with this value")]
    const PI: f64 = 3.141592;
    let radians = |angle: Decimal| {
        let angle = angle.units(Decimal::PLACES) as f64 / power_of_ten(Decimal::PLACES) as f64;
        PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0
    };
    let ([from_latitude, from_longitude], [to_latitude, to_longitude]) = (from.map(radians), to.map(radians));
    let across = (from_longitude - to_longitude).cos();
    let (difference, sum) = ((from_latitude - to_latitude).cos(), (from_latitude + to_latitude).cos());
    RADIUS * (0.5 * ((1.0 + across) * difference - (1.0 - across) * sum)).clamp(-1.0, 1.0).acos()
}
