//! Whether a scenario gives the rules what firmware would.

use super::port::CLOCK_FUNCTION;
use crate::failure::{Failure, Outcome};
use crate::run::request::Request;
use crate::source::Source;
use crate::world::{Scenario, notation::for_node};
use motekit::relog::{Compiled, Kind, Program, Sensor};
use motekit::text::Diagnostic;

pub fn check_functions(program: &Program, scenario: &Scenario) -> Outcome {
    let called: Vec<_> = program.declarations().filter(|it| it.kind == Kind::Function).collect();
    for name in scenario.functions.iter().map(|feed| format!("_{}", feed.what.name)) {
        if !called.iter().any(|function| function.name == name.as_bytes()) {
            return Err(Failure::usage(format!("--returns: the program never calls `{name}`")));
        }
    }
    for function in called.iter().filter(|it| (it.name, it.arity) != CLOCK_FUNCTION) {
        let name = String::from_utf8_lossy(function.name);
        let has_it =
            |id| for_node(&scenario.functions, id).any(|feed| name.get(1..) == Some(&feed.name));
        if let Some(id) = scenario.topology.ids.iter().find(|&&id| !has_it(id)) {
            return Err(Failure::input(format!(
                "node {id} has no function `{name}`, which the firmware would provide: say what it \
                 gives with --returns {name}=VALUE,VALUE,..."
            )));
        }
    }
    Ok(())
}

pub fn warn_of_sensors(request: &Request, source: &Source, compiled: &Compiled) -> Outcome {
    let mut known: Vec<Sensor> =
        request.scenario.sensors.iter().map(|feed| feed.what.name).collect();
    let mut warnings = Vec::new();
    for &(sensor, span) in &compiled.sensors {
        if !known.contains(&sensor) {
            known.push(sensor);
            let warning = Diagnostic::warning(span, format!("{} reads 0", sensor.name()));
            let help = format!("give it values with --sense {}=20,120", sensor.name());
            warnings.push(warning.with_help(help));
        }
    }
    source.report(request.frontend, &warnings)
}
