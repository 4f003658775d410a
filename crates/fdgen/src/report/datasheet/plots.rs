//! The plots of a kernel's response.

use fdgen_emit::datasheet::{Block, Curve, Plot, Zone};
use fdgen_kernel::response::{Response, decibels};
use fdgen_kernel::{Family, Figures, Kernel};

/// The sample rates that the whole response is shown over.
const SPAN: u8 = 3;

pub struct Plots {
    own: Response,
    /// For comparison, unless the kernel is that.
    lagrange: Option<(String, Response)>,
    figures: Figures,
    band: f64,
    axis: String,
}

impl Plots {
    /// `rate` names the rate at which the kernel works.
    pub fn new(kernel: &Kernel, figures: Figures, band: f64, rate: &str) -> Self {
        let lagrange = Family::Lagrange.kernel(kernel.order()).filter(|lagrange| lagrange != kernel);
        Self {
            own: Response::new(kernel),
            lagrange: lagrange.map(|other| (format!("Lagrange, order {}", other.order()), Response::new(&other))),
            figures,
            band,
            axis: format!("Frequency, in cycles per {rate}"),
        }
    }

    /// `images` says what the bands about each multiple of the rate are.
    pub fn response(&self, images: &'static str) -> Block {
        let last = f64::from(SPAN) + 0.5;
        let about = |k: u8| (f64::from(k) - self.band, f64::from(k) + self.band);
        let top = decibels(self.figures.most_gain).clamp(0.0, 200.0);
        let depth = (30.0 - decibels(self.figures.image)).clamp(80.0, 200.0);
        let mut plot = self.plot("Frequency response", last, 360, self.gains(last, 700));
        plot.levels = (top - depth, top + 1.0);
        plot.zones.push(Zone { name: images, ranges: (1..=SPAN).map(about).collect() });
        Block::Figure(plot.figure())
    }

    pub fn passband(&self) -> Block {
        let last = self.past_the_edge();
        let mut plot = self.plot("Passband", last, 260, self.gains(last, 200));
        let [least, most] = [self.figures.least_gain, self.figures.most_gain].map(|gain| decibels(gain.max(1e-9)));
        let margin = ((most - least) / 2.0).max(1e-4);
        plot.levels = (least - margin, most + margin / 4.0);
        Block::Figure(plot.figure())
    }

    pub fn delay_error(&self) -> Block {
        let last = self.past_the_edge();
        let at = |mu: f64| curve(format!("mu = {mu}"), last, 200, |frequency| self.own.delay_error(frequency, mu));
        let mut plot = self.plot("Delay error", last, 300, [0.0, 0.125, 0.25, 0.5, 0.75].map(at).into());
        // A symmetric kernel errs alike at mu and 1 - mu, and one curve would hide the other.
        plot.curves[2].dashed = true;
        let worst = decibels(self.figures.delay_error.max(1e-9));
        plot.levels = (worst - 40.0, worst + 10.0);
        Block::Figure(plot.figure())
    }

    fn past_the_edge(&self) -> f64 {
        (1.2 * self.band).min(0.5)
    }

    fn gains(&self, last: f64, steps: u32) -> Vec<Curve> {
        let gain = |name: &str, response: &Response| curve(name.into(), last, steps, |f| response.magnitude(f));
        let other = self.lagrange.iter().map(|(name, response)| Curve { dashed: true, ..gain(name, response) });
        [gain("This core", &self.own)].into_iter().chain(other).collect()
    }

    fn plot(&self, title: &'static str, last_frequency: f64, height: i32, curves: Vec<Curve>) -> Plot {
        let zones = vec![Zone { name: "Band", ranges: vec![(0.0, self.band)] }];
        Plot { title, axis: self.axis.clone(), last_frequency, levels: (0.0, 0.0), height, curves, zones }
    }
}

fn curve(name: String, last: f64, steps: u32, ratio: impl Fn(f64) -> f64) -> Curve {
    let levels = (0..=steps).map(|step| decibels(ratio(last * f64::from(step) / f64::from(steps)))).collect();
    Curve { name, levels, dashed: false }
}
