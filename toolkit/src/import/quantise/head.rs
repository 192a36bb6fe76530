//! The three exported words: the forward pass, its outputs, and whether to trust them.

use super::{Quantiser, Rows, Signal};
use crate::import::calibration::{Calibration, Quantity};
use crate::import::fixed::MISSING;
use crate::import::model::{Model, Verdict};

impl Quantiser {
    pub(super) fn head(
        &mut self,
        features: &Signal,
        [(decisive, decisive_rows), (outputs, output_rows)]: [(Signal, Rows); 2],
        model: &Model,
        data: &Calibration,
        word: &str,
    ) {
        self.number += 1;
        self.frame.section("The exported words");
        self.frame.code(format_args!("0 {} vecload", features.array));
        std::mem::take(&mut self.calls).iter().for_each(|call| self.frame.code(call));
        let gives_output = matches!(model.verdict, Verdict::Outputs { .. }) && outputs.len() == 1;
        if !gives_output {
            self.rows = decisive_rows;
            self.give_class(Signal { is_shared: true, ..decisive }, model);
        }
        self.rows = output_rows;
        let outputs = self.rescale_each(outputs, &data.output_factors()).array;
        if gives_output {
            self.frame.code(format_args!("{outputs} @"));
        }
        self.frame
            .define(word, if gives_output { "features -- value" } else { "features -- class" });
        self.frame.code(format_args!("{outputs} 0 rot vecload"));
        self.frame.define(&format!("{word}-outputs"), "array --");

        self.frame.code("1");
        self.check_ranges(&features.array, &data.features, data.shares_one_range);
        if !data.gives_chances {
            self.check_ranges(&outputs, &data.outputs, false);
        }
        self.frame.define(&format!("{word}-inside?"), "-- flag");
        self.frame
            .line(format_args!("export {word}\nexport {word}-outputs\nexport {word}-inside?"));
    }

    fn give_class(&mut self, decisive: Signal, model: &Model) {
        if let Verdict::Label(_) = model.verdict {
            let label = self.rescale(decisive, 1.0);
            return self.frame.code(format_args!("{} @", label.array));
        }
        let scores = self.make_uniform(decisive);
        self.frame.code(format_args!("{} 0 0 2 vecreduce nip", scores.array));
        let numbers = model.class_numbers();
        if numbers.iter().enumerate().any(|(index, &number)| number != index as i16) {
            let labels = self.frame.array("labels", &numbers);
            self.frame.code(format_args!("{labels} read"));
        }
    }

    /// Clears the flag on the stack if an element lies outside its range.
    fn check_ranges(&mut self, array: &str, quantities: &[Quantity], is_one_range: bool) {
        let (lows, highs): (Vec<i16>, Vec<i16>) =
            quantities.iter().map(Quantity::cell_range).unzip();
        if is_one_range {
            self.frame.code(format_args!("{array} 0 0 1 vecreduce drop {} >= and", lows[0]));
            return self
                .frame
                .code(format_args!("{array} 0 0 2 vecreduce drop {} <= and", highs[0]));
        }
        let (lows, highs) = (self.frame.array("lows", &lows), self.frame.array("highs", &highs));
        self.frame.begin_loop(quantities.len());
        self.frame
            .code(format_args!("i {array} read  dup i {lows} read >=  swap i {highs} read <= and"));
        if quantities.iter().any(|quantity| quantity.may_be_missing) {
            let flags = Vec::from_iter(quantities.iter().map(|it| i16::from(it.may_be_missing)));
            let optional = self.frame.array("optional", &flags);
            self.frame.code(format_args!("i {array} read {MISSING} =  i {optional} read and or"));
        }
        self.frame.code("and");
        self.frame.end_loop();
    }
}
