//! A trained model among a manifest's sources. Every build imports it anew.

use super::manifest::{Manifest, Name, span_of};
use super::parts::path_from;
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::import::{self, Converted, Request, parse_word};
use crate::source::Source;
use crate::table::{Table, parse_factor};
use motekit::text::Diagnostic;
use serde::Deserialize;
use std::path::Path;

/// A `[models."FILE"]` section. Its keys are the flags of `mote import`.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    word: Option<String>,
    columns: Vec<String>,
    label: Option<String>,
    input_scale: Option<Factors>,
    output_scale: Option<Factors>,
}

#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "a factor, or a list of factors")]
enum Factors {
    One(f64),
    Each(Vec<f64>),
}

fn has_extension(name: &Name, wanted: &[&str]) -> bool {
    let extension = Path::new(name.get_ref()).extension().unwrap_or_default();
    wanted.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted))
}

pub fn is_model(name: &Name) -> bool {
    has_extension(name, &["onnx"])
}

pub fn is_table(name: &Name) -> bool {
    has_extension(name, &["csv", "tsv", "txt"])
}

/// Refuses settings for a model that is not among the sources.
pub fn check_names(frontend: &dyn Frontend, manifest: &Manifest, origin: &Source) -> Outcome {
    let is_source = |name: &Name| is_model(name) && manifest.sources.get_ref().contains(name);
    let strays = manifest.models.keys().filter(|name| !is_source(name));
    let errors = strays
        .map(|name| Diagnostic::error(span_of(name), "no model among the sources has this name"));
    origin.report(frontend, &Vec::from_iter(errors))
}

/// The frame that the model `name` becomes, as the text of a script.
pub fn import(
    frontend: &dyn Frontend,
    manifest: &Manifest,
    origin: &Source,
    name: &Name,
    table: Option<&Name>,
) -> Outcome<Source> {
    let error = |why: String| Diagnostic::error(span_of(name), why);
    let Some(table) = table else {
        let help = "name a .csv file of typical inputs right after it";
        return Err(
            origin.refuse(frontend, &[error("a model needs its table".into()).with_help(help)])
        );
    };
    let settings = manifest.models.get(name).cloned().unwrap_or_default();
    let path = path_from(origin, name);
    let converted = match convert(frontend, &settings, &path, &path_from(origin, table)) {
        Ok(converted) => converted,
        Err(Failure::Input(why) | Failure::Usage(why)) => {
            let why = why.replace("--columns", "`columns` in its [models] section");
            return Err(origin.refuse(frontend, &[error(why)]));
        }
        Err(other) => return Err(other),
    };
    let warning = |why: &String| Diagnostic::warning(span_of(name), why.clone());
    let mut diagnostics = Vec::from_iter(converted.warnings.iter().map(warning));
    let unpinned = unpinned_scales(&settings, &converted);
    if !unpinned.is_empty() {
        let why = "this model's scales come from its table, so retraining could change them under the scripts";
        let help = format!(
            "add the section [models.{:?}] with {}",
            name.get_ref(),
            unpinned.join(" and ")
        );
        diagnostics.push(error(why.into()).with_help(help));
    }
    origin.report(frontend, &diagnostics).map(|()| Source { path, text: converted.frame })
}

fn convert(
    frontend: &dyn Frontend,
    settings: &Settings,
    model: &Path,
    table: &Path,
) -> Outcome<Converted> {
    let factors = |given: &Option<Factors>| {
        let factors = match given.clone() {
            Some(Factors::One(factor)) => vec![factor],
            Some(Factors::Each(factors)) => factors,
            None => Vec::new(),
        };
        let checked = factors.into_iter().map(|factor| parse_factor(&factor.to_string()));
        checked
            .collect::<Result<Vec<f64>, _>>()
            .map_err(|why| Failure::usage(format!("a scale is wrong: {why}")))
    };
    let word = parse_word(settings.word.as_deref().unwrap_or("forward"));
    let request = Request {
        model: model.into(),
        columns: settings.columns.clone(),
        label: settings.label.clone(),
        input_scale: factors(&settings.input_scale)?,
        output_scale: factors(&settings.output_scale)?,
        word: word.map_err(|why| Failure::usage(format!("`word` is wrong: {why}")))?,
        max_bytes: None,
    };
    let model = import::read_model(frontend, model)?;
    import::convert(frontend, &request, &model, &Table::read(frontend, table)?)
}

/// The lines that would fix the scales. Features that go in as they are need none.
fn unpinned_scales(settings: &Settings, converted: &Converted) -> Vec<String> {
    let line = |key: &str, factors: &[f64]| match factors.iter().all(|&it| it == factors[0]) {
        true => format!("`{key} = {}`", factors[0]),
        false => format!("`{key} = {factors:?}`"),
    };
    let is_scaled = converted.input_scale.iter().any(|&factor| factor != 1.0);
    let inputs = (is_scaled && settings.input_scale.is_none())
        .then(|| line("input_scale", &converted.input_scale));
    let outputs = converted.output_scale.as_ref().filter(|_| settings.output_scale.is_none());
    inputs.into_iter().chain(outputs.map(|factors| line("output_scale", factors))).collect()
}
