//! The bit-true model of a chain: each stage's model feeds the next.

use super::fixed::{FixedChain, FixedStage};
use crate::fir::FirModel;
use crate::fixed::Model;

/// One channel of a core, with no clock.
#[derive(Clone, Debug)]
pub struct ChainModel {
    stages: Vec<StageModel>,
}

#[derive(Clone, Debug)]
enum StageModel {
    Graph(Box<Model>),
    Fir(FirModel),
}

impl StageModel {
    fn process(&mut self, x: &[i64], control: &[u64], out: &mut Vec<i64>) {
        match self {
            Self::Graph(model) => model.process(x, control, out),
            Self::Fir(model) => model.process(x, out),
        }
    }
}

impl ChainModel {
    /// The state after reset. The chain must have passed [`FixedChain::verify`].
    pub fn new(chain: &FixedChain) -> Self {
        let model = |stage: &FixedStage| match stage {
            FixedStage::Graph(graph) => StageModel::Graph(Box::new(Model::new(graph))),
            FixedStage::Fir(fir) => StageModel::Fir(FirModel::new(fir)),
        };
        Self { stages: chain.stages.iter().map(model).collect() }
    }

    /// Takes the samples `x` and appends the outputs that they make due.
    ///
    /// `control` has a word for each sample, as [`Model::process`] takes it. The stages behind the first see the last
    /// of these words on all their samples.
    pub fn process(&mut self, x: &[i64], control: &[u64], out: &mut Vec<i64>) {
        let (first, rest) = self.stages.split_first_mut().expect("a chain has a stage");
        if rest.is_empty() {
            return first.process(x, control, out);
        }
        let mut samples = Vec::new();
        first.process(x, control, &mut samples);
        let code = control.last().copied().unwrap_or(0);
        for stage in rest {
            let inputs = std::mem::take(&mut samples);
            stage.process(&inputs, &vec![code; inputs.len()], &mut samples);
        }
        out.extend(samples);
    }
}
