//! A trained model in floating point: the truth that the frame is measured against.
//!
//! A model is a list of steps. Value 0 is the features, and each step makes the next value.

mod activation;
mod branches;
mod forest;
mod layer;
mod planes;
mod recurrent;
mod simplify;

pub use activation::{Activation, Curve};
pub use branches::Branch;
pub use forest::{Forest, Tree, TreeNode, Vote};
pub use layer::{Dense, Impute, Layer, Pick, Scale, dot};
pub use planes::{Axis, Convolution, Pool, Window};
pub use recurrent::{Gate, Recurrent};

/// The number of a value.
pub type Id = usize;
pub const FEATURES: Id = 0;

pub struct Model {
    pub features: usize,
    /// One for each feature, if the file has them.
    pub(super) feature_names: Option<Vec<String>>,
    pub(super) steps: Vec<Step>,
    pub(super) outputs: Id,
    pub(super) verdict: Verdict,
}

#[derive(Clone)]
pub struct Step {
    pub layer: Layer,
    /// The layer takes these values, one after the other.
    pub inputs: Vec<Id>,
    pub len: usize,
}

/// What the forward word gives.
#[derive(Clone)]
pub enum Verdict {
    /// The label of the top one of these scores.
    Class { scores: Id, labels: Vec<String> },
    /// A whole number that the graph computes, such as an isolation forest's 1 or -1.
    Label(Id),
    /// The only output, or the index of the top one. Several may be scores or quantities.
    Outputs { are_quantities: bool },
}

impl Model {
    /// What the float model answers. A missing feature is NaN.
    pub fn outputs(&self, features: &[f64]) -> Vec<f64> {
        self.evaluate(features).swap_remove(self.outputs)
    }

    /// Every value, by its number.
    pub(super) fn evaluate(&self, features: &[f64]) -> Vec<Vec<f64>> {
        let mut values = vec![features.to_vec()];
        for Step { layer, inputs, .. } in &self.steps {
            let joined: Vec<f64> = inputs.iter().flat_map(|&id| &values[id]).copied().collect();
            values.push(layer.apply(&joined));
        }
        values
    }

    /// The step that makes a value, unless that is the features.
    pub(super) fn step(&self, id: Id) -> Option<&Step> {
        self.steps.get(id.checked_sub(1)?)
    }

    pub(super) fn len(&self, id: Id) -> usize {
        self.step(id).map_or(self.features, |step| step.len)
    }

    pub(super) fn has(&self, is_wanted: impl Fn(&Layer) -> bool) -> bool {
        self.steps.iter().any(|step| is_wanted(&step.layer))
    }

    /// About how many multiplications and comparisons a row takes.
    pub(super) fn operations(&self) -> usize {
        self.steps.iter().map(|step| step.layer.operations(step.len)).sum()
    }

    /// Whether a value comes straight from a softmax or a sigmoid.
    pub(super) fn holds_chances(&self, id: Id) -> bool {
        self.step(id).is_some_and(|step| match &step.layer {
            Layer::Softmax | Layer::Shares | Layer::Activation(Activation::Sigmoid) => true,
            Layer::Pick(_) | Layer::Join => step.inputs.iter().all(|&id| self.holds_chances(id)),
            Layer::Scale(scale) => scale.is_complement() && self.holds_chances(step.inputs[0]),
            _ => false,
        })
    }

    /// The earliest value whose elements have the same order, before anything flattens them.
    pub(super) fn scores_behind(&self, mut id: Id) -> Id {
        while let Some(step) = self.step(id)
            && let Layer::Softmax | Layer::Shares | Layer::Activation(Activation::Sigmoid) =
                step.layer
        {
            id = step.inputs[0];
        }
        id
    }

    /// The value that the forward word's result comes from.
    pub(super) fn decisive(&self) -> Id {
        match self.verdict {
            Verdict::Class { scores, .. } => scores,
            Verdict::Label(label) => label,
            Verdict::Outputs { .. } if self.len(self.outputs) == 1 => self.outputs,
            Verdict::Outputs { .. } => self.scores_behind(self.outputs),
        }
    }

    pub(super) fn gives_one_quantity(&self) -> bool {
        let is_bare = matches!(self.verdict, Verdict::Outputs { .. });
        is_bare && self.len(self.outputs) == 1 && !self.holds_chances(self.outputs)
    }

    /// The class or the only output, from the values of a row.
    pub(super) fn answer(&self, values: &[Vec<f64>]) -> f64 {
        match (&self.verdict, &values[self.decisive()][..]) {
            (Verdict::Label(_), &[label]) => label,
            (Verdict::Outputs { .. }, &[only]) => self.answer_of_only(only),
            (_, scores) => self.class_numbers()[top_index(scores)].into(),
        }
    }

    /// A single chance chooses between the classes 0 and 1.
    pub(super) fn answer_of_only(&self, output: f64) -> f64 {
        if self.gives_one_quantity() { output } else { f64::from(output > 0.5) }
    }

    /// What the forward word gives for each score: its label if all labels are numbers that fit
    /// a cell, or else its index.
    pub(super) fn class_numbers(&self) -> Vec<i16> {
        let numbers =
            self.labels().iter().map(|label| label.parse().ok()).collect::<Option<Vec<_>>>();
        let indices = || (0..self.len(self.decisive())).map(|index| index as i16).collect();
        numbers.filter(|numbers| !numbers.is_empty()).unwrap_or_else(indices)
    }

    pub(super) fn labels(&self) -> &[String] {
        if let Verdict::Class { labels, .. } = &self.verdict { labels } else { &[] }
    }

    /// Drops the steps that no result needs.
    pub(super) fn prune(&mut self) {
        let mut is_needed = vec![false; self.steps.len() + 1];
        for id in [FEATURES, self.outputs, self.decisive()] {
            is_needed[id] = true;
        }
        for id in (1..is_needed.len()).rev() {
            if is_needed[id] {
                self.steps[id - 1].inputs.iter().for_each(|&input| is_needed[input] = true);
            }
        }
        let count_before = |count: &mut Id, &is_needed: &bool| {
            Some(std::mem::replace(count, *count + usize::from(is_needed)))
        };
        let new_ids: Vec<Id> = is_needed.iter().scan(0, count_before).collect();
        let mut keeps = is_needed[1..].iter();
        self.steps.retain(|_| keeps.next() == Some(&true));
        let mut ids: Vec<&mut Id> =
            self.steps.iter_mut().flat_map(|step| &mut step.inputs).collect();
        ids.push(&mut self.outputs);
        if let Verdict::Class { scores: id, .. } | Verdict::Label(id) = &mut self.verdict {
            ids.push(id);
        }
        ids.into_iter().for_each(|id| *id = new_ids[*id]);
    }
}

/// The first of the largest.
pub fn top_index(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |top, index| if scores[index] > scores[top] { index } else { top })
}
