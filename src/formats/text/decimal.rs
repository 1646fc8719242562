//! Numbers as files write them, held exactly: 0.1 + 0.2 must fit a capacity of 0.3.

use std::fmt;
use std::ops::{Add, Sub};

/// A number with 15 decimals: enough to tell 2/3 from 0.666666667, and to convert either to another unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::formats) struct Decimal(i128);

pub(in crate::formats) const fn power_of_ten(exponent: u32) -> i128 {
    10i128.pow(exponent)
}

impl Decimal {
    pub const PLACES: u32 = 15;
    /// The most decimals of a coordinate, and of a time or a load that counts as exact.
    pub const EXACT_PLACES: u32 = 9;
    /// The decimals that a figure keeps if it has to be rounded.
    pub const ROUNDED_PLACES: u32 = 6;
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
        let (is_negative, text) = match text.strip_prefix(['-', '\u{2212}']) {
            Some(rest) => (true, rest),
            None => (false, text.strip_prefix('+').unwrap_or(text)),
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
        let units = units.saturating_mul(power_of_ten(wanted.clamp(0, 36) as u32));
        let size = Self(units.min(Self::HUGE.0));
        // Only a coordinate may be negative, and what is left of a difference that should be zero.
        Ok(if is_negative { Self::ZERO - size.rounded(Self::EXACT_PLACES) } else { size.without_noise() })
    }

    /// The short figure from which it differs only by what the arithmetic of doubles leaves, as in
    /// 0.30000000000000004; or else itself.
    pub fn without_noise(self) -> Self {
        /// Doubles hold almost 16 digits, and a few operations may spoil the last of them.
        const SOUND_DIGITS: u32 = 13;
        /// A small figure may be a difference of larger ones, so it is allowed the noise of this one.
        const LEAST: Decimal = Decimal(10 * Decimal::ONE.0);
        let short = self.rounded(Self::ROUNDED_PLACES);
        let is_noise = || (self - short).abs().0 <= self.max(LEAST).0 / power_of_ten(SOUND_DIGITS);
        if short == self || (is_noise() && self.rounded(Self::EXACT_PLACES) == short) { short } else { self }
    }

    /// Whether it is greater than `other` by more than two ways of working out one figure can differ.
    pub fn exceeds(self, other: Self) -> bool {
        (self - other).units(Self::EXACT_PLACES) > 0
    }

    /// The nearest whole number of units of `10^-places`, halves upwards.
    pub fn units(self, places: u32) -> i128 {
        let unit = power_of_ten(Self::PLACES - places);
        if unit == 1 { self.0 } else { (self.0 + unit / 2).div_euclid(unit) }
    }

    /// The same for a cost. Only its first nine decimals count, so that a half still goes up if a double just misses it.
    pub fn nearest(self, places: u32) -> i128 {
        self.rounded(Self::EXACT_PLACES).units(places)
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

    /// The number with this many decimals at or below it.
    pub fn floor(self, places: u32) -> Self {
        Self(self.0 - self.0.rem_euclid(power_of_ten(Self::PLACES - places)))
    }

    /// This number times `numerator / denominator`, whose product must fit. What is huge or infinite stays so.
    pub fn times_ratio(self, numerator: i128, denominator: i128) -> Self {
        if self >= Self::HUGE {
            return self;
        }
        let (whole, rest) = (self.0.div_euclid(denominator), self.0.rem_euclid(denominator));
        let product = whole.saturating_mul(numerator).saturating_add(rest * numerator / denominator);
        Self(product.min(Self::HUGE.0))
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
        Self(self.0.saturating_add(other.0))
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
