use super::Table;
use crate::failure::{Failure, Outcome};
use std::path::Path;

fn columns(text: &str) -> Outcome<Vec<Vec<f64>>> {
    let table = Table::parse(Path::new("t.csv"), text)?;
    table.numeric_columns().into_iter().map(|column| table.column(column)).collect()
}

fn refusal(text: &str) -> String {
    match columns(text) {
        Err(Failure::Input(message)) => message,
        other => panic!("{text:?} gave {other:?}"),
    }
}

#[test]
fn every_dialect_gives_the_same_numbers() {
    for text in [
        "1.5,-2\n1234.25,4\n",
        "a,b\n1.5,-2\n1234.25,4",
        "Run 7, bench 2\n\na,b\n1.5,-2\n\n1234.25,4\n,\n",
        "Run 7;;\nrate;100;\na;b;\nmV;mA;\n1,5;-2;\n1.234,25;4;\n",
        "sep=;\na;b\n1,5;−2\n1\u{A0}234,25;+4\n",
        "a\tb\n1,5\t-2\n1234,25\t4\n",
        "\"a\",\"b\"\n\"1,5\",\"-2\"\n\"1234,25\",\"4\"\n",
        "a,b\n1.5,-2\n\"1,234.25\",4\n",
        "# a note\n  1.5   -2\n1.23425e3  4\n",
        "a | b\n1.5 | -2\n1'234.25 | 4\n",
        "day,a,kind,b\n2024-01-02,1.5,x,-2\n2024-01-03,1234.25,y,4\n",
        ",a,b\n,1.5,-2\n,1234.25,4\n",
    ] {
        assert_eq!(columns(text).unwrap(), [[1.5, 1234.25], [-2.0, 4.0]], "{text:?}");
    }
}

#[test]
fn a_single_column_may_have_decimal_commas() {
    assert_eq!(columns("volts\n1,5\n-2,25\n").unwrap(), [[1.5, -2.25]]);
    assert_eq!(columns("1,5\n3\n-2,25\n").unwrap(), [[1.5, 3.0, -2.25]]);
    assert_eq!(columns("1,5\n2,05\n").unwrap(), [[1.5, 2.05]]);
    assert_eq!(columns("a,b\n1,5\n2,7\n").unwrap(), [[1.0, 2.0], [5.0, 7.0]]);
    assert_eq!(columns("1,5\n2,7\n").unwrap(), [[1.0, 2.0], [5.0, 7.0]]);
}

#[test]
fn column_numbers_are_a_header() {
    assert_eq!(columns("0,1,2,3\n5,6,7,8\n").unwrap(), [[5.0], [6.0], [7.0], [8.0]]);
}

#[test]
fn a_bad_cell_is_named_and_never_dropped() {
    assert_eq!(
        refusal("a,b\n1,2\n\n3,x\n5,6\n"),
        "t.csv: line 4, column 2 (b): `x` is not a number"
    );
    assert_eq!(refusal("a,b\n1,\n3,4\n5,6\n"), "t.csv: line 2, column 2 (b): the cell is empty");
    assert_eq!(refusal("a\nNaN\n3\n5\n"), "t.csv: line 2, column 1 (a): `NaN` is not a number");
    assert!(refusal("a,b\nca. 1,2\n3,4\n5,6\n").contains("line 2, column 1 (a)"));
    assert!(refusal("NaN,2\n3,4\n5,6\n").contains("line 1, column 1"));
    assert!(refusal("a,b\n1,2\n3,4,5\n5,6\n").contains("line 3 has 3 columns"));
    assert!(refusal("a;b\n1,5;2,5\n3.5;4\n").contains("another decimal mark"));
    assert!(refusal("a\tb\n1,234\t2\n").contains("`1,234` may have a decimal mark"));
    assert!(refusal("only,words\n").contains("no row of numbers"));
    assert!(refusal("").contains("no row of numbers"));
}

#[test]
fn a_table_has_limits() {
    assert!(refusal(&"7\t".repeat(20_001)).contains("20001 columns, and the limit is 20000"));
}
