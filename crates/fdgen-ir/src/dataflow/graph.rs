//! The nodes and branches of a dataflow graph, and the edits that keep it whole.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_kernel::rational::{Rational, is_shift, whole};
use num_traits::Zero;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use petgraph::visit::EdgeRef;
use serde::{Deserialize, Serialize};

use crate::fixed::Factor;
use crate::transfer::Transfer;

/// A node, and the signal that it gives.
pub type Signal = NodeIndex;

/// What a node does to the sum of its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Input,
    Sum,
    Product(Factor),
    /// From the input's rate to the output's, by repeating the newest value.
    Hold,
    /// From the input's rate to the output's, by integrating and dumping.
    Dump,
    Output,
}

/// The part of a structure that a node belongs to, where the graph alone does not show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// In the chain of backward differences, or made from a node that is.
    Difference,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub name: String,
    pub role: Role,
}

#[derive(Clone, Debug)]
struct Branch {
    gain: Rational,
    delay: usize,
}

/// `gain z^-delay signal`: a branch as one of its ends sees it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub signal: Signal,
    pub delay: usize,
    pub gain: Rational,
}

impl Term {
    pub fn times(&self, gain: &Rational) -> Self {
        Self { gain: &self.gain * gain, ..*self }
    }

    pub fn delayed(&self, delay: usize) -> Self {
        Self { delay: self.delay + delay, ..self.clone() }
    }

    pub fn negated(&self) -> Self {
        Self { gain: -&self.gain, ..*self }
    }
}

impl From<Signal> for Term {
    fn from(signal: Signal) -> Self {
        Self { signal, delay: 0, gain: whole(1) }
    }
}

/// The cost of one channel, counted as the paper counts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operations {
    pub adders: usize,
    /// Products with mu, or with a ratio set at run time.
    pub multipliers: usize,
    /// Gains other than powers of two.
    pub constant_multipliers: usize,
}

/// A filter from one input to one output.
#[derive(Clone, Debug)]
pub struct Dataflow {
    graph: StableDiGraph<Node, Branch>,
    input: Signal,
    output: Signal,
}

impl Default for Dataflow {
    /// The input `x` and the output `y`, not yet joined.
    fn default() -> Self {
        let mut graph = StableDiGraph::new();
        let input = graph.add_node(Node { op: Op::Input, name: "x".into(), role: Role::Plain });
        let output = graph.add_node(Node { op: Op::Output, name: "y".into(), role: Role::Plain });
        Self { graph, input, output }
    }
}

impl Dataflow {
    pub fn input(&self) -> Signal {
        self.input
    }

    pub fn output(&self) -> Signal {
        self.output
    }

    /// Adds a node, under `name` or a numbered variant of it that is still free.
    pub fn add(&mut self, op: Op, name: &str, terms: impl IntoIterator<Item = Term>) -> Signal {
        let name = crate::fresh_name(name, |name| self.graph.node_weights().any(|node| node.name == name));
        let signal = self.graph.add_node(Node { op, name, role: Role::Plain });
        self.set_terms(signal, terms);
        signal
    }

    /// Adds a node that serves `origin`: it has the same role, and the same name with a suffix.
    pub fn derive(&mut self, op: Op, origin: Signal, suffix: &str, terms: impl IntoIterator<Item = Term>) -> Signal {
        let signal = self.add(op, &format!("{}_{suffix}", self[origin].name), terms);
        self[signal].role = self[origin].role;
        signal
    }

    pub fn sum(&mut self, name: &str, terms: impl IntoIterator<Item = Term>) -> Signal {
        self.add(Op::Sum, name, terms)
    }

    /// The branches into a node, in order of source and delay.
    pub fn terms(&self, signal: Signal) -> Vec<Term> {
        self.branches(signal, Incoming)
    }

    /// The branches out of a node. Each term names the node that it enters.
    pub fn uses(&self, signal: Signal) -> Vec<Term> {
        self.branches(signal, Outgoing)
    }

    fn branches(&self, signal: Signal, direction: petgraph::Direction) -> Vec<Term> {
        let edges = self.graph.edges_directed(signal, direction);
        let mut terms: Vec<_> = edges
            .map(|edge| {
                let signal = if direction == Incoming { edge.source() } else { edge.target() };
                Term { signal, delay: edge.weight().delay, gain: edge.weight().gain.clone() }
            })
            .collect();
        terms.sort_by_key(|term| (term.signal, term.delay));
        terms
    }

    /// Replaces the branches into a node. Like terms are merged and zeros dropped.
    pub fn set_terms(&mut self, signal: Signal, terms: impl IntoIterator<Item = Term>) {
        while let Some(edge) = self.graph.edges_directed(signal, Incoming).next().map(|edge| edge.id()) {
            self.graph.remove_edge(edge);
        }
        let mut merged = BTreeMap::<_, Rational>::new();
        for term in terms {
            merged.entry((term.signal, term.delay)).and_modify(|gain| *gain += &term.gain).or_insert(term.gain);
        }
        for ((source, delay), gain) in merged.into_iter().filter(|(_, gain)| !gain.is_zero()) {
            self.graph.add_edge(source, signal, Branch { gain, delay });
        }
    }

    /// Rewrites each branch out of `signal` as the terms that `rewrite` gives for it and the node that it enters.
    pub fn rewrite_uses(&mut self, signal: Signal, mut rewrite: impl FnMut(Term, Signal) -> Vec<Term>) {
        for user in self.graph.neighbors(signal).collect::<BTreeSet<_>>() {
            let terms = self.terms(user).into_iter();
            let terms: Vec<_> =
                terms.flat_map(|t| if t.signal == signal { rewrite(t, user) } else { vec![t] }).collect();
            self.set_terms(user, terms);
        }
    }

    /// Puts the sum of `terms` in the place of a node, wherever it is used, and removes it.
    pub fn substitute(&mut self, signal: Signal, terms: &[Term]) {
        self.rewrite_uses(signal, |used, _| {
            terms.iter().map(|term| term.times(&used.gain).delayed(used.delay)).collect()
        });
        self.graph.remove_node(signal);
    }

    /// Removes the nodes that are always zero or that the output does not read.
    pub fn prune(&mut self) {
        let loose = |graph: &StableDiGraph<Node, Branch>, signal: Signal| {
            let open = |direction| graph.neighbors_directed(signal, direction).next().is_none();
            !matches!(graph[signal].op, Op::Input | Op::Output) && (open(Incoming) || open(Outgoing))
        };
        while let Some(signal) = self.graph.node_indices().find(|&signal| loose(&self.graph, signal)) {
            self.graph.remove_node(signal);
        }
    }

    pub(super) fn has_loop(&self) -> bool {
        petgraph::algo::is_cyclic_directed(&self.graph)
    }

    /// All nodes, each after those it reads, and otherwise in the order made.
    pub fn signals(&self) -> Vec<Signal> {
        fn visit(flow: &Dataflow, signal: Signal, seen: &mut BTreeSet<Signal>, order: &mut Vec<Signal>) {
            if seen.insert(signal) {
                for source in flow.graph.neighbors_directed(signal, Incoming).collect::<BTreeSet<_>>() {
                    visit(flow, source, seen, order);
                }
                order.push(signal);
            }
        }
        let (mut seen, mut order) = (BTreeSet::new(), Vec::new());
        let inner = self.graph.node_indices().filter(|&signal| signal != self.output);
        for signal in [self.input].into_iter().chain(inner).chain([self.output]) {
            visit(self, signal, &mut seen, &mut order);
        }
        order
    }

    /// The nodes with an operation that `is_start` accepts, and all that they feed.
    pub fn downstream(&self, is_start: impl Fn(Op) -> bool) -> BTreeSet<Signal> {
        self.signals().into_iter().fold(BTreeSet::new(), |mut found, signal| {
            if is_start(self[signal].op) || self.graph.neighbors_directed(signal, Incoming).any(|s| found.contains(&s))
            {
                found.insert(signal);
            }
            found
        })
    }

    /// The transposed graph, which has the same transfer with its mu taken at the input's rate.
    pub fn transposed(&self) -> Self {
        let mut graph = self.graph.clone();
        graph.clear_edges();
        for signal in self.signals() {
            for Term { signal: source, delay, gain } in self.terms(signal) {
                graph.add_edge(signal, source, Branch { gain, delay });
            }
            graph[signal].op = match self[signal].op {
                Op::Hold => Op::Dump,
                Op::Dump => Op::Hold,
                op => op,
            };
        }
        (graph[self.input], graph[self.output]) = (self[self.output].clone(), self[self.input].clone());
        Self { graph, input: self.output, output: self.input }
    }

    /// The transfer from the input to each node. A rate change and the run-time ratio count as 1.
    pub fn transfers(&self) -> BTreeMap<Signal, Transfer> {
        let mut transfers = BTreeMap::new();
        for signal in self.signals() {
            let mut sum = if signal == self.input { Transfer::one() } else { Transfer::zero() };
            for term in self.terms(signal) {
                sum.add(&transfers[&term.signal], &term.gain, term.delay);
            }
            if let Op::Product(Factor::Mu { halves }) = self[signal].op {
                sum = sum.times_mu_minus(halves);
            }
            transfers.insert(signal, sum);
        }
        transfers
    }

    /// H(z, mu) of the whole filter.
    pub fn transfer(&self) -> Transfer {
        self.transfers().remove(&self.output).expect("the output is a node")
    }

    pub fn operations(&self) -> Operations {
        let nodes = |wanted: fn(Op) -> bool| self.graph.node_weights().filter(|node| wanted(node.op)).count();
        Operations {
            adders: self.graph.edge_count() + 1 + nodes(|op| op == Op::Dump) - self.graph.node_count(),
            multipliers: nodes(|op| matches!(op, Op::Product(_))),
            constant_multipliers: self.graph.edge_weights().filter(|branch| !is_shift(&branch.gain)).count(),
        }
    }
}

impl std::ops::Index<Signal> for Dataflow {
    type Output = Node;

    fn index(&self, signal: Signal) -> &Node {
        &self.graph[signal]
    }
}

impl std::ops::IndexMut<Signal> for Dataflow {
    fn index_mut(&mut self, signal: Signal) -> &mut Node {
        &mut self.graph[signal]
    }
}
