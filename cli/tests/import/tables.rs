//! The calibration table, as people save it.

use crate::generated::{case, import, text};

/// Rewrites each line, which `change` gets with its number from 0.
fn each_line(table: &str, change: impl Fn(usize, &str) -> String) -> String {
    table.lines().enumerate().map(|(number, line)| change(number, line) + "\r\n").collect()
}

#[test]
fn a_spreadsheet_gives_the_same_frame() {
    let folder = case("iris_relu");
    let table = text(&folder, "train.csv");
    let code = |table: &[u8], flags: &[&str]| {
        let report = import(folder.write("train.csv", table), flags).ok();
        let lines = report.lines().filter(|line| !line.starts_with("accuracy"));
        (
            lines.collect::<String>(),
            text(&folder, "model.fs").split_once("\narray").unwrap().1.to_owned(),
        )
    };
    let expected = code(table.as_bytes(), &[]);
    let german = each_line(&table, |_, line| line.replace(',', ";").replace('.', ","));
    let headless = table.split_once('\n').unwrap().1;
    let utf16 = format!("\u{FEFF}{}", table.replace(',', "\t"));
    for saved in [
        headless.into(),
        format!("\u{FEFF}Iris, 1936;;;\r\n\r\n{german}").into(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
        each_line(headless, |number, line| format!("{line},{}", number % 2)).into(),
        each_line(&table, |_, line| format!("{line},setosa")).into(),
        each_line(&table, |number, line| match number {
            0 => format!(",Class,{line}"),
            _ => format!("{number},7,{line}"),
        })
        .into(),
    ] {
        assert!(code(&saved, &[]) == expected, "{}", String::from_utf8_lossy(&saved));
    }

    let wider = each_line(&table, |number, line| match number {
        0 => format!("depth,{line}"),
        _ => format!("0.5,{line}"),
    });
    assert!(code(wider.as_bytes(), &["--columns", "2-4,Petal width (cm)"]) == expected);
    let message = import(&folder, &[]).failed(1);
    assert!(message.contains("takes 4 features, but 5 columns"), "{message}");
    let message = import(&folder, &["--columns", "dept"]).failed(1);
    assert!(message.contains("did you mean `depth`?"), "{message}");
}
