//! Warns of a protocol's name that is nearly that of a built-in service.

use super::syntax::{Source, Verb};
use crate::relog::services::NAMES;
use crate::text::{Diagnostic, closest};
use alloc::{format, vec::Vec};

pub fn warn(source: &Source, diagnostics: &mut Vec<Diagnostic>) {
    for line in &source.configuration {
        let Verb::UseProtocol(setting, name) = line.verb else { continue };
        let meant = closest(name.text, NAMES.map(|(_, name)| name));
        let Some(&(its_setting, meant)) = NAMES.iter().find(|it| Some(it.1) == meant) else {
            continue;
        };
        if (its_setting, meant) != (setting, name.text) {
            let message = format!(
                "`{}` is not built in for {}, so it is left to the firmware",
                name.text,
                setting.name()
            );
            let help = format!("did you mean `# {} = {meant}`?", its_setting.name());
            diagnostics.push(Diagnostic::warning(name.span, message).with_help(help));
        }
    }
}
