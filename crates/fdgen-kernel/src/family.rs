//! The named kernels, each derived from its definition.

use crate::rational::{Rational, ratio, whole};
use crate::{Kernel, Polynomial};

/// A kernel that is known in closed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Lagrange,
    BSpline,
    /// Catmull-Rom.
    Hermite,
    Parabolic,
    /// Optimal maximal-order minimal-support functions (Blu, Thevenaz and Unser).
    Omoms,
}

impl Family {
    /// The orders that exist.
    pub fn orders(self) -> &'static [usize] {
        match self {
            Self::Lagrange | Self::BSpline => &[1, 2, 3, 4, 5, 6, 7, 8, 9],
            Self::Hermite => &[3],
            Self::Parabolic => &[2],
            Self::Omoms => &[3, 5],
        }
    }

    /// The kernel of this order, if there is one.
    pub fn kernel(self, order: usize) -> Option<Kernel> {
        self.orders().contains(&order).then(|| {
            Kernel::new(match self {
                Self::Lagrange => lagrange(order),
                Self::BSpline => bspline(order),
                Self::Hermite => hermite(),
                Self::Parabolic => parabolic(),
                Self::Omoms => omoms(order),
            })
        })
    }
}

/// The polynomial through all taps, read at the whole delay d = (order - 1)/2 + mu.
fn lagrange(order: usize) -> Vec<Polynomial> {
    let order = order as i64;
    let factor =
        |tap: i64, other: i64| Polynomial::line(ratio(order - 1 - 2 * other, 2), 1).scaled(&ratio(1, tap - other));
    let weight =
        |tap| (0..=order).filter(|&other| other != tap).fold(Polynomial::one(), |w, other| &w * &factor(tap, other));
    (0..=order).map(weight).collect()
}

/// A box convolved with itself `order` times, by the recursion of Cox and de Boor.
fn bspline(order: usize) -> Vec<Polynomial> {
    (1..=order).fold(vec![Polynomial::one()], |lower, degree| {
        let piece = |tap: Option<usize>| tap.and_then(|tap| lower.get(tap)).cloned().unwrap_or_default();
        let weight = |tap: usize| {
            let rising = &Polynomial::line(whole(tap + 1), -1) * &piece(Some(tap));
            let falling = &Polynomial::line(whole(degree - tap), 1) * &piece(tap.checked_sub(1));
            (&rising + &falling).scaled(&ratio(1, degree as i64))
        };
        (0..=degree).map(weight).collect()
    })
}

/// Four taps: the line between the middle two, plus each shape times its FIR.
fn line_plus(corrections: &[(Polynomial, [Rational; 4])]) -> Vec<Polynomial> {
    let line =
        [Polynomial::default(), Polynomial::line(whole(1), -1), Polynomial::line(whole(0), 1), Polynomial::default()];
    let correct = |(tap, weight): (usize, Polynomial)| {
        corrections.iter().fold(weight, |w, (shape, fir)| &w + &shape.scaled(&fir[tap]))
    };
    line.into_iter().enumerate().map(correct).collect()
}

/// The cubic through the middle two taps whose slopes there are the central differences.
fn hermite() -> Vec<Polynomial> {
    let (mu, rest) = (Polynomial::line(whole(0), 1), Polynomial::line(whole(-1), 1));
    let chord = [0, -1, 1, 0].map(whole);
    let beyond_chord = |central: [i64; 4]| std::array::from_fn(|tap| ratio(central[tap], 2) - &chord[tap]);
    line_plus(&[
        (&mu * &rest.power(2), beyond_chord([-1, 0, 1, 0])),
        (&mu.power(2) * &rest, beyond_chord([0, -1, 0, 1])),
    ])
}

/// Erup, Gardner and Harris's piecewise parabola with alpha = 1/2.
fn parabolic() -> Vec<Polynomial> {
    let bend = &Polynomial::line(whole(0), 1) * &Polynomial::line(whole(-1), 1);
    line_plus(&[(bend, [1, -1, -1, 1].map(|sign| ratio(sign, 2)))])
}

/// The B-spline plus its even derivatives, weighted by the recursion
/// L(n+1) = L(n) + s^2 L(n-1) / (4 (2n + 1)(2n - 1)) from L(1) = L(2) = 1 up to L(order + 1).
fn omoms(order: usize) -> Vec<Polynomial> {
    let square = Polynomial::line(whole(0), 1).power(2);
    let (_, mix) = (2..=order as i64).fold((Polynomial::one(), Polynomial::one()), |(before, last), n| {
        let next = &last + &(&square * &before).scaled(&ratio(1, 4 * (2 * n + 1) * (2 * n - 1)));
        (last, next)
    });
    let apply = |weight: &Polynomial| {
        mix.coefficients()
            .iter()
            .rev()
            .fold(Polynomial::default(), |sum, gain| &sum.derivative() + &weight.scaled(gain))
    };
    bspline(order).iter().map(apply).collect()
}
