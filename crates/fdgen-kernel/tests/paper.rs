//! The matrices and figures of Lamb, Chamon and Nascimento (2016).
//!
//! The paper prints (3) and (8) without their scale of 1/48, and -4 for 24 in the last row of (8).

use fdgen_kernel::rational::{parse, ratio, whole};
use fdgen_kernel::response::Response;
use fdgen_kernel::{Family, Kernel, Matrix, Polynomial, basis};

fn matrix(text: &str) -> Matrix {
    let rows: Vec<Vec<_>> =
        text.split(';').map(|row| row.split_whitespace().map(|c| parse(c).unwrap()).collect()).collect();
    Matrix::from_fn(rows.len(), rows[0].len(), |row, column| rows[row][column].clone())
}

fn kernel(family: Family, order: usize) -> Kernel {
    family.kernel(order).unwrap()
}

#[test]
fn farrow_matrices_3_and_8() {
    let scaled = |family| basis::centred(&kernel(family, 3).scaled(&whole(48)));
    assert_eq!(scaled(Family::Lagrange), matrix("-3 27 27 -3; 2 -54 54 -2; 12 -12 -12 12; -8 24 -24 8"));
    assert_eq!(scaled(Family::BSpline), matrix("1 23 23 1; -6 -30 30 6; 12 -12 -12 12; -8 24 -24 8"));
}

#[test]
fn transformations_5_to_7() {
    assert_eq!(basis::t_mu_shift(3, 4), matrix("8/8 0 0 0; 12/8 8/8 0 0; 18/8 24/8 8/8 0; 27/8 54/8 36/8 8/8"));
    assert_eq!(basis::t_mu_falling(3), matrix("1 0 0 0; 0 1 0 0; 0 -1 1 0; 0 2 -3 1"));
    assert_eq!(basis::t_z(4), matrix("1 0 0 0; 1 -1 0 0; 1 -2 1 0; 1 -3 3 -1"));
}

#[test]
fn lcn_matrix_9_and_its_neighbours() {
    let lcn = |order| basis::newton(&kernel(Family::BSpline, order));
    assert_eq!(lcn(2), matrix("1 0 1/8; 0 -1 0; 0 0 1/2"));
    assert_eq!(lcn(3), matrix("1 0 1/6 1/6; 0 -1 0 -1/6; 0 0 1/2 0; 0 0 0 -1/6"));
    let fifth = "1 0 1/4 1/4 31/120 4/15; 0 -1 0 -1/4 -1/4 -31/120; 0 0 1/2 0 1/8 1/8; \
                 0 0 0 -1/6 0 -1/24; 0 0 0 0 1/24 0; 0 0 0 0 0 -1/120";
    assert_eq!(lcn(5), matrix(fifth));
}

#[test]
fn lagrange_is_diagonal_in_the_newton_bases() {
    for order in 1..=9 {
        let diagonal = |m: usize| ratio(1, (1..=m as i64).map(|k| -k).product());
        let expected = Matrix::from_fn(order + 1, order + 1, |m, n| if m == n { diagonal(m) } else { whole(0) });
        assert_eq!(basis::newton(&kernel(Family::Lagrange, order)), expected);
    }
}

#[test]
fn the_spline_rejects_the_first_image_15_6_db_better() {
    let gain = |family, order, frequency| Response::new(&kernel(family, order)).gain_db(frequency);
    assert!((gain(Family::Lagrange, 3, 0.875) - gain(Family::BSpline, 3, 0.875) - 15.6).abs() < 0.05);
    for (order, passband, image) in [(1, -0.449, -34.25), (3, -0.048, -52.89), (5, -0.006, -70.94)] {
        assert!((gain(Family::Lagrange, order, 0.125) - passband).abs() < 0.001);
        assert!((gain(Family::Lagrange, order, 0.875) - image).abs() < 0.01);
    }
}

#[test]
fn the_spline_response_is_a_power_of_sinc() {
    for order in 1..=9 {
        let response = Response::new(&kernel(Family::BSpline, order));
        for frequency in [0.01, 0.4, 1.25, 1.3, 3.6] {
            let angle = std::f64::consts::PI * frequency;
            let sinc = (angle.sin() / angle).abs().powi(order as i32 + 1);
            assert!((response.magnitude(frequency) - sinc).abs() < 1e-12, "order {order} at {frequency}");
        }
    }
}

#[test]
fn the_other_kernels_match_their_published_forms() {
    assert_eq!(kernel(Family::Hermite, 3).matrix(), matrix("0 1 0 0; -1/2 0 1/2 0; 1 -5/2 2 -1/2; -1/2 3/2 -3/2 1/2"));
    assert_eq!(kernel(Family::Parabolic, 2).matrix(), matrix("0 1 0 0; -1/2 -1/2 3/2 -1/2; 1/2 -1/2 -1/2 1/2"));
    let second = |weight: &Polynomial| weight.derivative().derivative();
    for (order, a, b) in [(3, ratio(1, 42), whole(0)), (5, ratio(1, 33), ratio(1, 7920))] {
        let mix = |w: &Polynomial| &(w + &second(w).scaled(&a)) + &second(&second(w)).scaled(&b);
        assert_eq!(
            kernel(Family::Omoms, order),
            Kernel::new(kernel(Family::BSpline, order).weights().iter().map(mix).collect())
        );
    }
}

#[test]
fn only_the_splines_smooth() {
    assert_eq!(kernel(Family::BSpline, 3).at(&whole(0)), [ratio(1, 6), ratio(4, 6), ratio(1, 6), whole(0)]);
    assert!(!kernel(Family::BSpline, 2).interpolates() && !kernel(Family::Omoms, 3).interpolates());
    assert!((1..=9).all(|order| kernel(Family::Lagrange, order).interpolates()));
}

#[test]
fn the_transposed_form_ripples_at_dc_unless_the_factor_is_whole() {
    for (family, percent) in [(Family::BSpline, 0.82), (Family::Hermite, 2.5), (Family::Lagrange, 15.6)] {
        let response = Response::new(&kernel(family, 3));
        assert!((100.0 * response.ripple(1.0 / 1.5, 240) / percent - 1.0).abs() < 0.02, "{family:?}");
        assert!(response.ripple(0.25, 240) < 1e-12);
    }
}
