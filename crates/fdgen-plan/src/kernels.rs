//! The kernels that a polynomial stage may have, and whether each rejects enough.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, OnceLock};

use fdgen_design::{Care, Design, Goal};
use fdgen_kernel::response::from_decibels;
use fdgen_kernel::transform::Transform;
use fdgen_kernel::{Family, Kernel};
use itertools::Itertools;

use crate::demands::Demands;
use crate::price::Origin;
use crate::specification::{ORDERS, Pinned, PinnedKernel};

/// The most taps of a designed kernel, unless they are pinned.
const MOST_DESIGNED_TAPS: usize = 16;
/// No design reaches lower than this.
const LEAST_DESIGNED_LEAK: f64 = 1e-7;
/// The share of the leak that a design's rounding may fill. The rest covers the peaks between its tones.
const ROUNDED_SHARE: f64 = 0.97;
/// The images of a tone that are looked at.
const IMAGES: i64 = 6;

/// A kernel with its transform.
#[derive(Debug)]
pub(crate) struct Ready {
    pub kernel: Kernel,
    pub transform: Transform,
    pub origin: Origin,
}

impl Ready {
    fn new(kernel: Kernel, origin: Origin) -> Arc<Self> {
        Arc::new(Self { transform: Transform::new(&kernel), kernel, origin })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub taps: usize,
    pub order: usize,
}

/// What a kernel has to do.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub demands: &'a Demands,
    pub rate: f64,
    /// The largest image, against the kernel's own gain.
    pub leak: f64,
    /// Whether it is the sharp stage, and the only one.
    pub is_alone: bool,
}

impl Task<'_> {
    /// Tones in cycles per sample of the kernel, with their levels.
    fn tones(&self) -> impl Iterator<Item = (f64, f64)> {
        let audible = self.demands.tones.iter().filter(|tone| tone.1 > self.demands.leak);
        audible.map(|&(frequency, level)| (frequency / self.rate, level))
    }

    /// All that a design depends on. The rest of the demands is the same throughout a search.
    fn key(&self, size: Size) -> Key {
        let tones = self.demands.tones.iter().flat_map(|tone| [tone.0, tone.1]);
        (size, self.is_alone, tones.chain([self.rate, self.demands.leak]).map(f64::to_bits).collect())
    }

    /// The kernel's largest unwanted line.
    fn worst_line(&self, transform: &Transform) -> f64 {
        let passband = self.demands.passband / self.rate;
        if self.is_alone {
            let is_flat = |step: u32| {
                let gain = transform.magnitude(passband * f64::from(step) / 16.0);
                (self.demands.least_gain..=self.demands.most_gain).contains(&gain)
            };
            let stopped = (0..256).map(|step| self.demands.stopband + f64::from(step) / 64.0);
            let lines = stopped.map(|frequency| transform.magnitude(frequency) * self.demands.sidebands(frequency));
            return if (0..=16).all(is_flat) { lines.fold(0.0, f64::max) } else { f64::INFINITY };
        }
        let at_edge = transform.magnitude(passband);
        let line = |(frequency, level): (f64, f64)| {
            let images = transform.images(frequency);
            let gain = if frequency < passband { images.magnitude(0) } else { at_edge };
            let worst = (1..=IMAGES).flat_map(|k| [-k, k]).map(|k| images.magnitude(k)).fold(0.0, f64::max);
            if gain > 0.0 { level * worst / gain } else { f64::INFINITY }
        };
        self.tones().map(line).fold(0.0, f64::max)
    }

    /// A little less than the worst line that the best design of this size has.
    fn hope(&self, Size { taps, order }: Size) -> f64 {
        let by_order = |frequency: f64| (1..=order + 1).map(|n| PI * frequency / 2.0 / n as f64).product::<f64>() / 2.5;
        let by_taps = |frequency: f64| {
            let as_notches = libm::pow(frequency / (1.0 - frequency) / 2.0, taps as f64);
            as_notches.min(libm::exp(-PI * taps as f64 * (1.0 - 2.0 * frequency).max(0.0).sqrt()))
        };
        if self.is_alone {
            let Demands { passband, stopband, .. } = *self.demands;
            let decibels = 13.0 + 14.6 * (taps + 1) as f64 * (stopband - passband);
            return by_order(0.45).max(from_decibels(-2.0 * decibels) / self.demands.ripple());
        }
        self.tones().map(|(frequency, level)| level * by_order(frequency).max(by_taps(frequency))).fold(0.0, f64::max)
    }
}

type Key = (Size, bool, Vec<u64>);

/// Values that are worked out once, by whichever thread asks first.
struct Memo<K, V>(Mutex<BTreeMap<K, Arc<OnceLock<V>>>>);

impl<K: Ord, V: Clone> Memo<K, V> {
    fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    fn get(&self, key: K, work: impl FnOnce() -> V) -> V {
        let cell = self.0.lock().expect("nothing panics while it holds the lock").entry(key).or_default().clone();
        cell.get_or_init(work).clone()
    }
}

/// The kernels of one search.
pub(crate) struct Kernels<'a> {
    pinned: &'a Pinned,
    /// Those that need no design, the cheapest first.
    fixed: Vec<Arc<Ready>>,
    /// The worst lines of fixed kernels, by their place, and of quick designs.
    fixed_lines: Memo<(usize, Key), f64>,
    designed_lines: Memo<Key, f64>,
    designs: Memo<(Key, u64), Option<Arc<Ready>>>,
}

impl<'a> Kernels<'a> {
    pub fn new(pinned: &'a Pinned) -> Self {
        let of_family = |family: Family| {
            let kernels = family.orders().iter().filter_map(|&order| family.kernel(order));
            let admitted = kernels.filter(|kernel| pinned.admits(kernel.taps(), kernel.order()));
            admitted.map(|kernel| Ready::new(kernel, Origin::Family(family))).collect_vec()
        };
        let fixed = match &pinned.kernel {
            None => of_family(Family::BSpline),
            Some(PinnedKernel::Family(family)) => of_family(*family),
            Some(PinnedKernel::Given(kernel)) => vec![Ready::new(kernel.clone(), Origin::Given)],
            Some(PinnedKernel::Designed(_)) => Vec::new(),
        };
        Self { pinned, fixed, fixed_lines: Memo::new(), designed_lines: Memo::new(), designs: Memo::new() }
    }

    /// The cheapest kernel that needs no design and does the task.
    pub fn fixed(&self, task: Task) -> Option<Arc<Ready>> {
        let key = task.key(Size { taps: 0, order: 0 });
        let is_enough = |(index, ready): &(usize, &Arc<Ready>)| {
            self.fixed_lines.get((*index, key.clone()), || task.worst_line(&ready.transform)) <= task.leak
        };
        self.fixed.iter().enumerate().find(is_enough).map(|(_, ready)| ready.clone())
    }

    fn goal(&self) -> Option<Goal> {
        match self.pinned.kernel {
            None => Some(Goal::Images),
            Some(PinnedKernel::Designed(goal)) => Some(goal),
            Some(_) => None,
        }
    }

    pub fn admits(&self, size: Size) -> bool {
        let is_short = size.taps <= MOST_DESIGNED_TAPS || self.pinned.taps.is_some();
        is_short && ORDERS.contains(&size.order) && self.pinned.admits(size.taps, size.order)
    }

    /// The least size at which a design might do the task.
    pub fn least_size(&self, task: Task) -> Option<Size> {
        // Alone, a kernel must be flat, which one that is pinned to reject images is not meant to be.
        let keeps_droop = self.pinned.kernel == Some(PinnedKernel::Designed(Goal::Images));
        if self.goal().is_none() || task.leak < LEAST_DESIGNED_LEAK || task.is_alone && keeps_droop {
            return None;
        }
        let most_taps = self.pinned.taps.unwrap_or(MOST_DESIGNED_TAPS);
        let might_do = |size: &Size| self.admits(*size) && task.hope(*size) <= task.leak;
        let order = ORDERS.map(|order| Size { taps: most_taps, order }).find(might_do)?.order;
        (2..=most_taps).map(|taps| Size { taps, order }).find(might_do)
    }

    /// Whether a quick design of this size does the task.
    pub fn is_promising(&self, task: Task, size: Size) -> bool {
        let sketch = || match self.goal() {
            Some(Goal::DelayError) if !task.is_alone => {
                let kernel = Design::sketch(Goal::DelayError, size.taps, size.order, flat_band(task, size));
                task.worst_line(&Transform::new(&kernel))
            }
            _ => self.design(task, size, Care::Quick).error(),
        };
        self.designed_lines.get(task.key(size), sketch) <= task.leak
    }

    /// The design with the cheapest coefficients that do the task.
    pub fn designed(&self, task: Task, size: Size) -> Option<Arc<Ready>> {
        let work = || {
            let design = self.design(task, size, Care::Full);
            let limit = ROUNDED_SHARE * task.leak;
            let kernel = if self.goal() == Some(Goal::DelayError) && !task.is_alone {
                design.kernel()
            } else {
                (design.error() < limit).then(|| design.kernel_within(limit))?
            };
            Some(Ready::new(kernel, Origin::Designed))
                .filter(|ready| task.worst_line(&ready.transform) <= 2.0 * task.leak)
        };
        self.designs.get((task.key(size), task.leak.to_bits()), work)
    }

    fn design(&self, task: Task, size @ Size { taps, order }: Size, care: Care) -> Design {
        let Demands { passband, stopband, leak, .. } = *task.demands;
        if task.is_alone {
            Design::lowpass(taps, order, [passband, stopband], leak / task.demands.ripple(), care)
        } else if self.goal() == Some(Goal::DelayError) {
            Design::new(Goal::DelayError, taps, order, flat_band(task, size))
        } else {
            Design::for_tones(taps, order, &task.tones().collect_vec(), care)
        }
    }
}

/// The band for a design that weighs all tones alike. It ends at the tone whose images would be strongest.
fn flat_band(task: Task, size: Size) -> f64 {
    let strength = |&(frequency, level): &(f64, f64)| level * libm::pow(frequency, 2.0 * (size.order + 1) as f64);
    task.tones().max_by(|a, b| strength(a).total_cmp(&strength(b))).map_or(0.25, |tone| tone.0.min(0.49))
}
