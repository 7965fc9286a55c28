//! Two values of one type, each under its own name.

use std::ops::{Add, AddAssign, Mul};

/// Declares a struct of two fields, which can be mapped, zipped and looped over as an array can.
macro_rules! named_pair {
    ($(#[$doc:meta])+ $name:ident { $first:ident, $second:ident }) => {
        $(#[$doc])+
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub(crate) struct $name<T> {
            pub $first: T,
            pub $second: T,
        }

        #[allow(dead_code, reason = "not every pair needs every method")]
        impl<T> $name<T> {
            #[inline(always)]
            pub(crate) fn both(value: T) -> Self
            where
                T: Clone,
            {
                Self { $first: value.clone(), $second: value }
            }

            #[inline(always)]
            pub(crate) fn map<U>(self, mut change: impl FnMut(T) -> U) -> $name<U> {
                $name { $first: change(self.$first), $second: change(self.$second) }
            }

            #[inline(always)]
            pub(crate) fn zip<U>(self, other: $name<U>) -> $name<(T, U)> {
                $name { $first: (self.$first, other.$first), $second: (self.$second, other.$second) }
            }

            #[inline(always)]
            pub(crate) fn each_ref(&self) -> $name<&T> {
                $name { $first: &self.$first, $second: &self.$second }
            }

            #[inline(always)]
            pub(crate) fn each_mut(&mut self) -> $name<&mut T> {
                $name { $first: &mut self.$first, $second: &mut self.$second }
            }
        }

        impl<T> From<[T; 2]> for $name<T> {
            #[inline(always)]
            fn from([$first, $second]: [T; 2]) -> Self {
                Self { $first, $second }
            }
        }

        impl<T> From<$name<T>> for [T; 2] {
            #[inline(always)]
            fn from(pair: $name<T>) -> Self {
                [pair.$first, pair.$second]
            }
        }

        impl<T> IntoIterator for $name<T> {
            type Item = T;
            type IntoIter = std::array::IntoIter<T, 2>;

            #[inline(always)]
            fn into_iter(self) -> Self::IntoIter {
                [self.$first, self.$second].into_iter()
            }
        }
    };
}
pub(crate) use named_pair;

named_pair! {
    /// A value for each channel, or for each ear.
    Stereo { left, right }
}

named_pair! {
    /// A value at both ends of a frame or a fade.
    Edges { start, end }
}

impl Stereo<f32> {
    pub(crate) const SILENT: Self = Self { left: 0.0, right: 0.0 };

    /// The sum of the squares: what two gains do to a source's power.
    pub(crate) fn power(self) -> f32 {
        self.left * self.left + self.right * self.right
    }
}

impl Add for Stereo<f32> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { left: self.left + other.left, right: self.right + other.right }
    }
}

impl AddAssign for Stereo<f32> {
    fn add_assign(&mut self, other: Self) {
        self.left += other.left;
        self.right += other.right;
    }
}

impl Mul for Stereo<f32> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { left: self.left * other.left, right: self.right * other.right }
    }
}

impl Mul<f32> for Stereo<f32> {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        self * Self::both(factor)
    }
}
