//! Integers that never wrap, whatever the profile of the build.
//!
//! An overflow unwinds to the nearest [`guarded`], which makes a refusal of it. So a formula reads as it would with plain
//! integers, and no wrong figure is ever used.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Rem, Sub, SubAssign};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use serde::Deserialize;

use super::Fault;

struct Overflow;

/// Unlike a panic, this prints nothing.
#[cold]
fn overflow() -> ! {
    resume_unwind(Box::new(Overflow))
}

/// The result of `check`, unless it overflows. Each thread has to do its arithmetic inside such a call.
pub(crate) fn guarded<T>(check: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|cause| match cause.is::<Overflow>() {
        true => Err(Fault::Limit("a figure overflows".into())),
        false => resume_unwind(cause),
    })
}

/// The same number in another type. If it does not fit, that is an overflow.
#[inline]
pub(crate) fn fit<T>(number: impl TryInto<T>) -> T {
    number.try_into().unwrap_or_else(|_| overflow())
}

/// The right operand of an operator or a comparison may be of any type that the integer is made `from`.
macro_rules! integer {
    ($(#[$doc:meta])* $name:ident($plain:ty) from $($source:ty),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, Eq, Ord, Deserialize)]
        #[serde(transparent)]
        pub(crate) struct $name(pub $plain);

        $(impl From<$source> for $name {
            #[inline]
            fn from(number: $source) -> Self {
                Self(fit(number))
            }
        })*

        integer!($name: Add add checked_add, Sub sub checked_sub, Mul mul checked_mul);
        integer!($name: Div div checked_div, Rem rem checked_rem);

        impl<T: Into<Self>> AddAssign<T> for $name {
            #[inline]
            fn add_assign(&mut self, other: T) {
                *self = *self + other;
            }
        }

        impl<T: Into<Self>> SubAssign<T> for $name {
            #[inline]
            fn sub_assign(&mut self, other: T) {
                *self = *self - other;
            }
        }

        impl Neg for $name {
            type Output = Self;

            #[inline]
            fn neg(self) -> Self {
                Self(0) - self
            }
        }

        impl<T: Into<Self>> Sum<T> for $name {
            #[inline]
            fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
                terms.fold(Self(0), Add::add)
            }
        }

        impl<T: Into<Self> + Copy> PartialEq<T> for $name {
            #[inline]
            fn eq(&self, other: &T) -> bool {
                self.0 == (*other).into().0
            }
        }

        impl<T: Into<Self> + Copy> PartialOrd<T> for $name {
            #[inline]
            fn partial_cmp(&self, other: &T) -> Option<Ordering> {
                self.0.partial_cmp(&(*other).into().0)
            }
        }
    };
    ($name:ident: $($operator:ident $method:ident $checked:ident),*) => {
        $(impl<T: Into<Self>> $operator<T> for $name {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                Self(self.0.$checked(other.into().0).unwrap_or_else(|| overflow()))
            }
        })*
    };
}

integer! {
    /// A price, a cost, a load or a time.
    Int(i64) from u8, u16, i32, i64
}

integer! {
    /// A product of two figures, or a sum of such products.
    Wide(i128) from u8, i32, i64, usize, i128
}

impl Int {
    /// Itself if `condition` holds, and otherwise zero.
    #[inline]
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self(0) }
    }
}

impl From<Int> for Wide {
    #[inline]
    fn from(number: Int) -> Self {
        number.0.into()
    }
}

impl Wide {
    pub fn narrow(self) -> Int {
        Int(fit(self.0))
    }

    pub fn magnitude(self) -> Self {
        self.max(-self)
    }

    /// The quotient by a positive `denominator`, rounded up.
    pub fn divide_up(self, denominator: impl Into<Self>) -> Self {
        let denominator = denominator.into();
        self / denominator + u8::from(self % denominator > 0)
    }
}
