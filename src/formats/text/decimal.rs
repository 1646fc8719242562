//! Numbers as files write them, held exactly: 0.1 + 0.2 must fit a capacity of 0.3.

use std::fmt;
use std::ops::{Add, Sub};

/// A number with nine decimals. Later digits are rounded away, and with them the noise that
/// programs leave when they print doubles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::formats) struct Decimal(i128);

pub(in crate::formats) const fn power_of_ten(exponent: u32) -> i128 {
    10i128.pow(exponent)
}

impl Decimal {
    pub const PLACES: u32 = 9;
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(power_of_ten(Self::PLACES));
    /// The largest figure of a file.
    pub const MAX: Self = Self(power_of_ten(12 + Self::PLACES));
    /// The largest coordinate: squared distances then fit 128 bits.
    pub const MAX_COORDINATE: Self = Self(power_of_ten(9 + Self::PLACES));

    /// What [`Self::parse_unbounded`] makes of any larger number. Clocks in nanoseconds stay below it.
    pub const HUGE: Self = Self(power_of_ten(20 + Self::PLACES));
    /// No limit at all. It is only ever compared.
    pub const INFINITE: Self = Self(2 * Self::HUGE.0);

    /// The number `units / 10^places`.
    pub fn new(units: i64, places: u32) -> Self {
        Self(i128::from(units) * power_of_ten(Self::PLACES - places))
    }

    /// The number `units / scale`, for one of an instance's scales.
    pub fn scaled(units: i64, scale: i64) -> Self {
        Self::new(units, scale.ilog10())
    }

    /// Reads a number such as `-12`, `.5` or `1.25E+3`. The error completes "which ...".
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        Some(Self::parse_finite(text)?).filter(|n| n.abs() <= Self::MAX).ok_or("is past the limit of 1e12")
    }

    /// Reads a number of any size, or a word for infinity.
    pub fn parse_unbounded(text: &str) -> Result<Self, &'static str> {
        const INFINITIES: [&str; 6] = ["inf", "infinity", "infinite", "unlimited", ".inf", "∞"];
        let is_infinite =
            || INFINITIES.iter().any(|word| word.eq_ignore_ascii_case(text.trim_start_matches('+')));
        Self::parse_finite(text).or_else(|why| if is_infinite() { Ok(Self::INFINITE) } else { Err(why) })
    }

    fn parse_finite(text: &str) -> Result<Self, &'static str> {
        const MALFORMED: &str = "is not a number";
        // Most figures of a large matrix are whole, and this reads them quickly.
        if let Ok(whole) = text.parse() {
            return Ok(Self::new(whole, 0));
        }
        let (sign, text) = match text.strip_prefix(['-', '\u{2212}']) {
            Some(rest) => (-1, rest),
            None => (1, text.strip_prefix('+').unwrap_or(text)),
        };
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().map_err(|_| MALFORMED)?),
            None => (text, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = whole.bytes().chain(fraction.bytes());
        if whole.len() + fraction.len() == 0 || !digits.clone().all(|digit| digit.is_ascii_digit()) {
            return Err(MALFORMED);
        }
        // How many more digits stand before the point once the number is in units of the last place.
        let mut wanted = whole.len() as i64 + i64::from(exponent) + i64::from(Self::PLACES);
        let mut units = 0;
        for digit in digits.map(|digit| i128::from(digit - b'0')) {
            if wanted <= 0 {
                units += i128::from(wanted == 0 && digit >= 5);
                break;
            }
            (units, wanted) = (10 * units + digit, wanted - 1);
            if units > Self::HUGE.0 {
                break;
            }
        }
        let units = units.saturating_mul(power_of_ten(wanted.clamp(0, 30) as u32));
        Ok(Self(sign * units.min(Self::HUGE.0)))
    }

    /// The nearest whole number of units of `10^-places`, halves upwards.
    pub fn units(self, places: u32) -> i128 {
        let unit = power_of_ten(Self::PLACES - places);
        if unit == 1 { self.0 } else { (self.0 + unit / 2).div_euclid(unit) }
    }

    /// The fewest decimals that show it in full.
    pub fn places(self) -> u32 {
        (0..Self::PLACES)
            .find(|places| self.0 % power_of_ten(Self::PLACES - places) == 0)
            .unwrap_or(Self::PLACES)
    }

    /// The nearest number with this many decimals.
    pub fn rounded(self, places: u32) -> Self {
        Self(self.units(places) * power_of_ten(Self::PLACES - places))
    }

    /// The whole number at or below it.
    pub fn floor(self) -> Self {
        Self(self.0 - self.0.rem_euclid(power_of_ten(Self::PLACES)))
    }

    /// This number times `numerator / denominator`, rounded down to `places` decimals unless it is
    /// exact. What is huge or infinite stays so.
    pub fn times_ratio(self, numerator: i128, denominator: i128, places: u32) -> Self {
        let Some(product) = self.0.checked_mul(numerator).filter(|_| self < Self::HUGE) else {
            return self.max(Self::HUGE);
        };
        let unit = if product % denominator == 0 { 1 } else { power_of_ten(Self::PLACES - places) };
        Self((product.div_euclid(denominator * unit) * unit).min(Self::HUGE.0))
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn to_whole(self) -> Option<usize> {
        usize::try_from(self.units(0)).ok().filter(|_| self.places() == 0)
    }

    /// The nearest double. Going through the text rounds once, so that it prints as it was read.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().expect("a decimal prints as a number")
    }
}

impl Add for Decimal {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Decimal {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl std::iter::Sum for Decimal {
    fn sum<I: Iterator<Item = Self>>(figures: I) -> Self {
        figures.fold(Self::ZERO, Self::add)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.places();
        let (units, one) = (self.abs().units(places), power_of_ten(places));
        write!(out, "{}{}", if self.0 < 0 { "-" } else { "" }, units / one)?;
        if places > 0 { write!(out, ".{:01$}", units % one, places as usize) } else { Ok(()) }
    }
}
