//! Cuts a model into the stretches along which nothing forks or joins.

use super::{FEATURES, Id, Layer, Model, simplify};
use std::collections::HashMap;

pub struct Branch {
    /// The first layer takes these. Each is the features or the result of an earlier branch.
    pub inputs: Vec<Id>,
    pub layers: Vec<Layer>,
    pub result: Id,
}

impl Model {
    /// How often each value is taken, by a step or as a result.
    pub(in crate::import) fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.steps.len() + 1];
        let taken = self.steps.iter().flat_map(|step| step.inputs.iter().copied());
        let decisive = Some(self.decisive()).filter(|&id| id != self.outputs);
        taken.chain([self.outputs]).chain(decisive).for_each(|id| uses[id] += 1);
        uses
    }

    pub(in crate::import) fn branches(&self) -> Vec<Branch> {
        let (uses, mut branches) = (self.uses(), Vec::<Branch>::new());
        let mut ending_in: HashMap<Id, usize> = HashMap::new();
        for (step, result) in self.steps.iter().zip(1..) {
            let at = match step.inputs[..] {
                [input] if input != FEATURES && uses[input] == 1 => ending_in[&input],
                _ => {
                    branches.push(Branch {
                        inputs: step.inputs.clone(),
                        layers: Vec::new(),
                        result,
                    });
                    branches.len() - 1
                }
            };
            simplify::append(&mut branches[at].layers, step.layer.clone());
            branches[at].result = result;
            ending_in.insert(result, at);
        }
        branches
    }
}
