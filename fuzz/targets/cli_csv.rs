//! Reads any bytes as a table. Each column gives finite numbers or an error.
#![no_main]

use toolkit::table::Table;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = motekit::text::decode(bytes);
    let Ok(table) = Table::parse("d.csv".as_ref(), &text) else { return };
    let named = table.find_all(&["a".into(), "1-2".into()]).unwrap_or_default();
    for column in table.numeric_columns().into_iter().chain(named) {
        table.is_index(column);
        if let Ok(values) = table.column(column) {
            assert!(!values.is_empty() && values.iter().all(|value| value.is_finite()));
        }
    }
});
