//! Which column is which feature, and what the labels show.

use crate::common::{Folder, in_repository};
use crate::generated::{case, import, text};

/// The table with these columns, in this order. A column past the last counts the rows backwards.
fn arranged(table: &str, order: &[usize]) -> String {
    let line = |(number, line): (usize, &str)| {
        let id = if number == 0 { "id".into() } else { (1000 - number).to_string() };
        let cells = Vec::from_iter(line.split(',').chain([id.as_str()]));
        Vec::from_iter(order.iter().map(|&at| cells[at])).join(",") + "\n"
    };
    table.lines().enumerate().map(line).collect()
}

/// Its columns are `height,position,state`.
fn plate(order: &[usize]) -> Folder {
    let read =
        |name| std::fs::read(in_repository(&format!("examples/c/plate/model/{name}"))).unwrap();
    let folder = Folder::new();
    let table = arranged(&String::from_utf8(read("peaks.csv")).unwrap(), order);
    folder.write("model.onnx", read("plate.onnx")).write("train.csv", table);
    folder
}

#[test]
fn features_are_matched_by_name() {
    let folder = case("named_inputs");
    let table = text(&folder, "train.csv");
    import(&folder, &[]).ok();
    let expected = text(&folder, "model.fs");
    import(folder.write("train.csv", arranged(&table, &[4, 3, 1, 0, 2])), &[]).ok();
    assert_eq!(text(&folder, "model.fs"), expected);
    let message = import(folder.write("train.csv", arranged(&table, &[4, 3, 1, 0])), &[]).failed(1);
    assert!(message.contains("the feature `petal_length__cm_`, and 0 columns"), "{message}");
}

#[test]
fn labels_give_the_accuracy() {
    let report = import(&plate(&[3, 2, 0, 1]), &[]).ok();
    assert!(report.contains("accuracy: 100.0% right against column 2 (state)"), "{report}");

    let folder = plate(&[0, 1, 2]);
    folder.write("train.csv", text(&folder, "train.csv").replacen("intact", "cracked", 6));
    let report = import(&folder, &["--label", "state"]).ok();
    assert!(report.contains("accuracy: 95.0% right"), "{report}");
}

#[test]
fn labels_catch_swapped_columns() {
    let folder = plate(&[1, 0, 2]);
    let message = import(&folder, &[]).failed(1);
    assert!(message.contains("and 100.0% right with --columns 2,1"), "{message}");
    assert!(import(&folder, &["--columns", "2,1"]).ok().contains("accuracy: 100.0%"));
    let insisting = import(&folder, &["--columns", "1,2"]);
    assert!(insisting.stderr.contains("warning: the columns seem to be"), "{}", insisting.stderr);
    insisting.ok();
}

#[test]
fn a_model_that_misses_its_labels_gets_a_warning() {
    let folder = plate(&[0, 1, 2]);
    let table = text(&folder, "train.csv").replace("cracked", "delaminated");
    let run = import(folder.write("train.csv", table), &[]);
    assert!(run.stderr.contains("no better than a fixed guess"), "{}", run.stderr);
}

#[test]
fn an_id_is_no_feature() {
    let message = import(&plate(&[3, 0, 2]), &[]).failed(1);
    assert!(message.contains("column 1 (id) is taken for a row number"), "{message}");
    assert!(message.contains("takes 2 features, but 1 columns"), "{message}");
}

#[test]
fn a_gap_is_an_error_unless_the_model_has_a_rule_for_it() {
    let folder = case("iris_relu");
    folder.write("train.csv", text(&case("imputed"), "train.csv"));
    assert!(import(&folder, &[]).failed(1).contains("(petal length (cm)): the cell is empty"));
    let folder = case("imputed");
    folder.write("train.csv", text(&folder, "train.csv") + "5,3,#DIV/0!,1\n");
    assert!(import(&folder, &[]).failed(1).contains("`#DIV/0!` is not a number"));
}

#[test]
fn a_misspelt_label_leaves_the_accuracy_of_the_other_rows() {
    let folder = plate(&[0, 1, 2]);
    folder.write("train.csv", text(&folder, "train.csv").replacen("intact", "Intact.", 1));
    let report = import(&folder, &[]).ok();
    assert!(report.contains("accuracy: 100.0% right against column 3 (state)"), "{report}");
}
