//! Numbers as files write them, held exactly: 0.1 + 0.2 must fit a capacity of 0.3.

use std::fmt;

/// A number with nine decimals. Later digits are rounded away, and with them the noise that
/// programs leave when they print doubles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Decimal(i128);

pub(super) const fn power_of_ten(exponent: u32) -> i128 {
    10i128.pow(exponent)
}

impl Decimal {
    pub const PLACES: u32 = 9;
    pub const ZERO: Self = Self(0);
    /// The largest figure of a file.
    pub const MAX: Self = Self(power_of_ten(12 + Self::PLACES));
    /// The largest coordinate: squared distances then fit 128 bits.
    pub const MAX_COORDINATE: Self = Self(power_of_ten(9 + Self::PLACES));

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
        const MALFORMED: &str = "is not a number";
        const TOO_LARGE: &str = "is past the limit of 1e12";
        // Most figures of a large matrix are whole, and this reads them quickly.
        if let Some(whole) =
            text.parse().ok().map(|whole| Self::new(whole, 0)).filter(|n| n.abs() <= Self::MAX)
        {
            return Ok(whole);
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
            if units > Self::MAX.0 {
                return Err(TOO_LARGE);
            }
        }
        let units = units.saturating_mul(power_of_ten(wanted.clamp(0, 30) as u32));
        if units > Self::MAX.0 { Err(TOO_LARGE) } else { Ok(Self(sign * units)) }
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

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.places();
        let (units, one) = (self.abs().units(places), power_of_ten(places));
        write!(out, "{}{}", if self.0 < 0 { "-" } else { "" }, units / one)?;
        if places > 0 { write!(out, ".{:01$}", units % one, places as usize) } else { Ok(()) }
    }
}
