//! The two exported words: the forward pass, and its outputs.

use super::{Quantiser, Signal, THOUSANDTHS};
use crate::import::fixed::{self, LARGEST_CELL, cell};
use crate::import::model::{Activation, Link, Model};

impl Quantiser {
    /// `calls` load the features and run the layers. Gives the outputs' cells to a unit.
    pub(super) fn head(
        &mut self,
        scores: Signal,
        model: &Model,
        word: &str,
        calls: &[String],
    ) -> f64 {
        self.number += 1;
        self.frame.section("The exported words");
        calls.iter().for_each(|call| self.frame.code(call));
        let scores = match (model.link, scores.factor().and_then(as_power_of_ten)) {
            (Link::None, Some(factor)) => self.rescale(scores, factor),
            (Link::None, None) => self.rescale(scores, fixed::decimal_factor(self.peak())),
            _ => self.make_uniform(scores),
        };
        self.give_result(&scores, model);
        let effect = if model.outputs == 1 { "features -- value" } else { "features -- class" };
        self.frame.define(word, effect);

        let outputs = match model.link {
            Link::None => scores,
            link => self.probabilities(&scores, link),
        };
        self.frame.code(format_args!("{} 0 rot vecload", outputs.array));
        self.frame.define(&format!("{word}-outputs"), "array --");
        self.frame.line(format_args!("export {word}\nexport {word}-outputs"));
        fixed::power_of_ten_below(outputs.units[0].step.recip())
    }

    fn give_result(&mut self, Signal { array, .. }: &Signal, model: &Model) {
        if model.outputs == 1 {
            return self.frame.code(format_args!("{array} @"));
        }
        self.frame.code(format_args!("{array} 0 0 2 vecreduce nip"));
        let numbers = model.class_numbers();
        if numbers.iter().enumerate().any(|(index, &number)| number != index as i16) {
            let labels = self.frame.array("labels", &numbers);
            self.frame.code(format_args!("{labels} swap cell+ @"));
        }
    }

    /// Works on a copy, so that asking twice gives the same answer.
    fn probabilities(&mut self, scores: &Signal, link: Link) -> Signal {
        let array = self.frame.buffer("chances", scores.len());
        let from = &scores.array;
        if link == Link::Softmax {
            let shift = self.frame.buffer("lowering", 1);
            self.frame.code(format_args!("{from} 0 0 2 vecreduce drop minus {shift} !"));
            // Halved, the difference of any two scores fits a cell.
            self.frame.code(format_args!("{from} {shift} {array} -2 vecadd"));
            let halved = Signal::uniform(array.clone(), scores.len(), 0.5 / scores.units[0].step);
            self.rescale(halved, THOUSANDTHS);
            // As large as it can be while the sum of all still fits a cell.
            let one = (LARGEST_CELL / scores.len() as f64).floor();
            self.frame.comment("For x <= 0, e^x is s / (1 - s), where s is the sigmoid of x.");
            self.frame.line(format_args!(": exp ( x -- y )  sigmoid {one} swap 1000 over - */ ;"));
            self.frame.code(format_args!("{array} {array} $ exp 0 vecmap"));
        } else {
            self.frame.code(format_args!("{from} 0 {array} vecload"));
            self.activate(Signal { array: array.clone(), ..scores.clone() }, Activation::Sigmoid);
        }
        if link != Link::Logistic {
            let whole = self.frame.array("whole", &[cell(THOUSANDTHS)]);
            let minus_sum = format!("{array} 0 0 8 vecreduce drop minus");
            self.frame.code(format_args!("{array} {whole} {array}  {minus_sum}  vecmul"));
        }
        Signal::uniform(array, scores.len(), THOUSANDTHS)
    }
}

fn as_power_of_ten(factor: f64) -> Option<f64> {
    Some(fixed::power_of_ten_below(factor)).filter(|power| (factor / power - 1.0).abs() < 1e-9)
}
