//! Changes of bases. Every structure computes H = p(mu)' C q(z), for its own p and q.
//!
//! Equation numbers are those of Lamb, Chamon and Nascimento (2016).

use crate::rational::{Rational, ratio, whole};
use crate::{Kernel, Matrix, Polynomial};

/// Row m holds (x - nodes\[0\]) ... (x - nodes\[m - 1\]) in powers of x.
fn nested(nodes: &[Rational]) -> Matrix {
    let mut basis = vec![Polynomial::one()];
    for node in nodes {
        basis.push(&basis[basis.len() - 1] * &Polynomial::line(-node, 1));
    }
    Matrix::of_basis(&basis)
}

/// T'_mu of (5): from powers of the centred mu to powers of the whole delay, which is (taps - 1)/2 more.
pub fn t_mu_shift(order: usize, taps: usize) -> Matrix {
    nested(&vec![ratio(1 - taps as i64, 2); order])
}

/// T''_mu of (6): from powers of the whole delay d to d (d - 1) ... (d - m + 1).
pub fn t_mu_falling(order: usize) -> Matrix {
    nested(&(0..order).map(whole).collect::<Vec<_>>())
}

/// T_mu: from powers of the centred mu to the Newton basis.
pub fn t_mu(order: usize, taps: usize) -> Matrix {
    &t_mu_falling(order) * &t_mu_shift(order, taps)
}

/// T_z of (7): from delays to the differences (1 - z^-1)^n.
pub fn t_z(taps: usize) -> Matrix {
    let difference = Polynomial::line(whole(1), -1);
    Matrix::of_basis(&(0..taps).map(|n| difference.power(n)).collect::<Vec<_>>())
}

fn inverse(change: &Matrix) -> Matrix {
    change.inverse().expect("a change of basis is triangular with no zero on its diagonal")
}

/// The kernel's matrix for p = [`nested`]`(nodes)` in mu, and q the delays. There is one node for each order.
fn in_nodes(kernel: &Kernel, nodes: &[Rational]) -> Matrix {
    &inverse(&nested(nodes)).transpose() * &kernel.matrix()
}

/// The matrix C of (2), in powers of the centred mu - 1/2.
pub fn centred(kernel: &Kernel) -> Matrix {
    in_nodes(kernel, &vec![ratio(1, 2); kernel.order()])
}

/// T_mu^-T C T_z^-1, the kernel in the Newton bases. For the B-spline this is C_LCN of (9).
pub fn newton(kernel: &Kernel) -> Matrix {
    let t_mu = t_mu(kernel.order(), kernel.taps());
    &(&inverse(&t_mu).transpose() * &centred(kernel)) * &inverse(&t_z(kernel.taps()))
}

/// The nodes of the Newton basis in mu: d - m = mu - (m - base delay).
pub fn newton_nodes(kernel: &Kernel) -> Vec<Rational> {
    (0..kernel.order()).map(|m| whole(m) - kernel.base_delay()).collect()
}
