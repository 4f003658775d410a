//! What a core computes, written from the formulas alone, in exact fractions. It shares no code with the models.

use fdgen_kernel::rational::{self, Rational, whole};
use num_bigint::BigInt;
use serde_json::Value;

/// One core's formula. Time counts in units of `1 / period`.
pub struct Exact {
    pub mode: String,
    pub period: u128,
    /// The increment of time, unless a port gives it.
    pub step: Option<u128>,
    pub mu_width: u32,
    advances: bool,
    pub max_delay: u64,
    /// The Farrow matrix times `denominator`, which spares a reduction in every product.
    rows: Vec<Vec<BigInt>>,
    denominator: BigInt,
}

impl Exact {
    pub fn new(manifest: &Value) -> Self {
        let options = &manifest["options"];
        let mode = options["mode"].as_str().unwrap().to_owned();
        let (period, step) = match options["ratio"].as_str() {
            None => (1, None),
            Some("port") => (1 << options["step_width"].as_u64().unwrap(), None),
            Some(text) => {
                let ratio = rational::parse(text).unwrap();
                let step = if mode == "resample" { ratio.recip() } else { ratio };
                (step.denom().try_into().unwrap(), Some(step.numer().try_into().unwrap()))
            }
        };
        let texts: Vec<Vec<String>> = serde_json::from_value(manifest["matrix"].clone()).unwrap();
        let matrix: Vec<Vec<Rational>> =
            texts.iter().map(|row| row.iter().map(|text| rational::parse(text).unwrap()).collect()).collect();
        let common = matrix.iter().flatten().fold(whole(1), |common, c| whole((c * &common).denom().clone()) * common);
        Self {
            mode,
            period,
            step,
            mu_width: options["mu_width"].as_u64().unwrap() as u32,
            max_delay: options["max_delay"].as_u64().unwrap_or(0),
            advances: options["mu_sense"] == "advance",
            rows: matrix.iter().map(|row| row.iter().map(|c| (c * &common).to_integer()).collect()).collect(),
            denominator: common.to_integer(),
        }
    }

    /// The outputs in input LSBs. `control` has mu or the step for each input.
    pub fn run(&self, x: &[i64], control: &[u64]) -> Vec<Rational> {
        let step = |n: usize| self.step.unwrap_or(control[n].into());
        let one = 1 << self.mu_width;
        let (mut t, mut y) = (0, Vec::new());
        let mut unit = &self.denominator << (self.mu_width as usize * (self.rows.len() - 1));
        match self.mode.as_str() {
            "delay" => {
                let mu = |n: usize| if self.advances { one - control[n] % one } else { control[n] % one };
                let known = |n: usize| (n + 1).saturating_sub((control[n] / one).min(self.max_delay) as usize);
                y.extend((0..x.len()).map(|n| self.direct(&x[..known(n)], mu(n))));
            }
            "resample" => {
                while t < x.len() as u128 * self.period {
                    let (n, mu) = self.split(t);
                    y.push(self.direct(&x[..=n], one - mu));
                    t += step(n);
                }
            }
            _ => {
                for (j, &sample) in x.iter().enumerate() {
                    let ((m, mu), ratio) = (self.split(t), step(j).min(self.period));
                    y.resize(m + self.rows[0].len(), BigInt::ZERO);
                    y[m..].iter_mut().zip(self.weights(mu)).for_each(|(sum, weight)| *sum += weight * ratio * sample);
                    t += ratio;
                }
                y.truncate(self.split(t).0);
                unit *= self.period;
            }
        }
        y.into_iter().map(|y| Rational::new_raw(y, unit.clone())).collect()
    }

    /// floor(t), and the code of its fraction cut to the width of mu.
    fn split(&self, t: u128) -> (usize, u64) {
        ((t / self.period) as usize, (((t % self.period) << self.mu_width) / self.period) as u64)
    }

    fn direct(&self, history: &[i64], mu: u64) -> BigInt {
        self.weights(mu).zip(history.iter().rev()).map(|(weight, &sample)| weight * sample).sum()
    }

    /// Each w_i(mu), times `denominator` and 2^(order mu_width).
    fn weights(&self, mu: u64) -> impl Iterator<Item = BigInt> {
        (0..self.rows[0].len()).map(move |i| {
            let from_top = self.rows.iter().rev().zip(0..);
            from_top.fold(BigInt::ZERO, |sum, (row, depth)| sum * mu + (&row[i] << (depth * self.mu_width)))
        })
    }
}
