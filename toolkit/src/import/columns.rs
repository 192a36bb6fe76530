//! Which columns of the table hold the features, and which one the label.

use super::labels;
use super::model::Model;
use super::request::Request;
use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::table::Table;

const LABEL_NAMES: [&str; 6] = ["label", "labels", "class", "target", "category", "species"];

pub struct Columns {
    /// In the model's order.
    pub features: Vec<usize>,
    pub label: Option<usize>,
    /// Neither the user nor the model has named them, so only their order says which is which.
    pub are_by_position: bool,
}

impl Columns {
    pub fn choose(
        frontend: &dyn Frontend,
        args: &Request,
        model: &Model,
        table: &Table,
    ) -> Outcome<Self> {
        let label = args.label.as_deref().map(|wanted| table.find(wanted)).transpose()?;
        let names = model.feature_names.as_ref().filter(|_| table.name(0).is_some());
        let features = match (&args.columns[..], names) {
            ([], Some(names)) => {
                names.iter().map(|name| named(table, name)).collect::<Outcome<_>>()?
            }
            ([], None) => by_position(frontend, table, model, label),
            (wanted, _) => table.find_all(wanted)?,
        };
        if features.len() != model.features {
            return Err(table.failure(format!(
                "the model takes {} features, but {} columns of numbers were found; say which \
                 are the features with --columns",
                model.features,
                features.len()
            )));
        }
        let others = Vec::from_iter((0..table.width()).filter(|column| !features.contains(column)));
        let label = label
            .or_else(|| others.iter().copied().find(|&column| is_named_label(table, column, true)))
            .or_else(|| {
                others.iter().copied().rfind(|&at| labels::holds_classes(model, table, at))
            });
        Ok(Self { features, label, are_by_position: args.columns.is_empty() && names.is_none() })
    }
}

/// Exporters turn spaces and signs into underscores, so only letters and digits must agree.
fn named(table: &Table, name: &str) -> Outcome<usize> {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let with = |agrees: &dyn Fn(&str) -> bool| {
        Vec::from_iter((0..table.width()).filter(|&column| table.name(column).is_some_and(agrees)))
    };
    let mut found = with(&|header| header == name);
    if found.is_empty() {
        found = with(&|header| letters(header) == letters(name));
    }
    match found[..] {
        [column] => Ok(column),
        _ => Err(table.failure(format!(
            "the model has the feature `{}`, and {} columns have that header; rename one, or list \
             the features with --columns",
            name.escape_debug(),
            found.len()
        ))),
    }
}

/// `y` may also be an axis, so it is a label only where a column is to spare.
fn is_named_label(table: &Table, column: usize, is_spare: bool) -> bool {
    let name = table.name(column).unwrap_or_default().to_lowercase();
    LABEL_NAMES.contains(&name.as_str()) || name == "y" && is_spare && table.find("x").is_err()
}

/// The columns of numbers, less row numbers and the label.
fn by_position(
    frontend: &dyn Frontend,
    table: &Table,
    model: &Model,
    label: Option<usize>,
) -> Vec<usize> {
    let mut features = table.numeric_columns();
    features.retain(|&column| Some(column) != label);
    let leave_out = |features: &mut Vec<usize>, role: &str, is_it: &dyn Fn(usize) -> bool| {
        for column in features.extract_if(.., |column| is_it(*column)) {
            frontend.note(&format!("note: {} is taken for {role}", table.describe(column)));
        }
    };
    leave_out(&mut features, "a row number or a time", &|column| table.is_index(column));
    let (last, is_spare) = (features.last().copied(), features.len() > model.features);
    let has_name = features.iter().any(|&column| is_named_label(table, column, is_spare));
    leave_out(&mut features, "the label", &|column| match has_name {
        true => is_named_label(table, column, is_spare),
        false => is_spare && Some(column) == last && labels::holds_classes(model, table, column),
    });
    features
}
