//! Checks the wires that end in REXA by rehearsal: Forth declares no stack effects, so the scripts
//! are loaded and each wired word is run once.

use super::{Plan, Wiring, count, unknown};
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::node::manifest::span_of;
use crate::node::parts::Part;
use motekit::node::bundle::{SETTINGS, Setting, Sink, Source};
use motekit::rexa::{Config, Host, Options, Progress, Vm, error, tool::Built};
use motekit::text::{Diagnostic, Span};
use motekit::{Error, status};

/// How a rehearsed run ended.
enum End {
    Done,
    Unfinished,
    Fault(Error),
}

fn is_host(plan: &Plan) -> bool {
    plan.source == Source::Host || plan.sink == Sink::Data
}

fn is_export(plan: &Plan) -> bool {
    matches!(plan.sink, Sink::Word | Sink::Variable)
}

fn succeed(_: &mut [i16]) -> i32 {
    status::OK
}

impl Wiring<'_> {
    /// Fails if it has reported an error in a script.
    pub(super) fn check_words(&mut self) -> Outcome {
        let plans = std::mem::take(&mut self.plans);
        let outcome = if self.parts.scripts.is_empty() {
            let wired = plans.iter().filter(|plan| is_host(plan) || is_export(plan));
            wired.for_each(|plan| self.lacks_source(plan.span, ".fs"));
            Ok(())
        } else {
            self.rehearse(&plans)
        };
        self.plans = plans;
        outcome
    }

    fn rehearse(&mut self, plans: &[Plan]) -> Outcome {
        let settings = self.manifest.settings(self.parts.segment_bytes());
        let sources = span_of(&self.manifest.sources);
        let Some(config) = config_of(&settings, self.parts.scripts.len()) else {
            self.refuse(sources, "the scripts' data and names take more than 64 KiB");
            return Ok(());
        };
        let mut memory = vec![0_u64; config.memory_size().div_ceil(8)];
        let Ok(mut vm) = Vm::new(config, bytemuck::cast_slice_mut(&mut memory)) else {
            self.refuse(
                sources,
                "in [limits], a stack has under 32768 cells and `return_cells` is at least 6",
            );
            return Ok(());
        };
        for plan in plans.iter().filter(|plan| is_host(plan)) {
            let host = match (plan.sink, plan.target) {
                (Sink::Data, 2) => Host::scalar(&1_i16),
                (Sink::Data, _) => Host::scalar(&1_i32),
                (sink, _) => {
                    Host::function(&succeed, plan.key as u8, (sink == Sink::Firmware).into())
                }
            };
            if let Err(error) = vm.add(plan.name.as_bytes(), host) {
                let why = match error {
                    error::NAME_TAKEN => "the manifest gives this REXA name to two things",
                    _ => "a REXA name has 1 to 31 bytes and no spaces",
                };
                self.refuse(plan.span, why);
            } else if !self.parts.is_imported(&plan.name.to_string_lossy()) {
                self.in_manifest.push(Diagnostic::warning(plan.span, "no script uses this"));
            }
        }

        let has_words = plans.iter().any(|plan| plan.sink == Sink::Word);
        for (place, script) in self.parts.scripts.iter().enumerate() {
            let file = script.source.path.display();
            if let Err(error) = vm.load(&script.compiled.image, Options::NONE) {
                return Err(refuse_load(self.frontend, script, error, &vm));
            }
            match run(&mut vm, &settings) {
                End::Unfinished if has_words || place + 1 < self.parts.scripts.len() => {
                    let error = Diagnostic::error(
                        sources,
                        format!("the top level of {file} does not end, so no word could run"),
                    );
                    self.in_manifest
                        .push(error.with_help("use a [[timer]], or start the loop with `task`"));
                }
                End::Fault(error) => {
                    self.in_manifest.push(Diagnostic::warning(
                        sources,
                        format!("the top level of {file} may fault: {error}"),
                    ));
                }
                _ => {}
            }
            vm.abort();
        }
        for plan in plans.iter().filter(|plan| is_export(plan)) {
            if let Some(error) = check_export(&mut vm, plan, &settings) {
                if plan.source == Source::Function {
                    &mut self.in_rules
                } else {
                    &mut self.in_manifest
                }
                .push(error);
            }
        }
        Ok(())
    }
}

fn refuse_load(frontend: &dyn Frontend, script: &Part<Built>, error: Error, vm: &Vm) -> Failure {
    if error != error::IMPORT_MISSING {
        return Failure::in_file(&script.source.path, error);
    }
    let (fault, text) = (vm.fault(), &script.source.text);
    let name = String::from_utf8_lossy(
        &script.compiled.image[fault.offset as usize..][..fault.detail as usize],
    );
    let mut places = text.match_indices(&*name).map(|(start, _)| start);
    let start = places.find(|&start| text[..start].trim_end().ends_with("import")).unwrap_or(0);
    let known: Vec<String> = vm.names().map(|name| String::from_utf8_lossy(name).into()).collect();
    let lack = "neither the manifest nor an earlier script provides";
    script
        .source
        .refuse(frontend, &[unknown(Span::new(start, start + name.len()), &name, lack, &known)])
}

fn config_of(settings: &[u32; SETTINGS], frames: usize) -> Option<Config> {
    let setting = |setting: Setting| u16::try_from(settings[setting as usize]).ok();
    let mut config = Config::DEFAULT;
    config.code_bytes = setting(Setting::SegmentBytes)?;
    config.data_cells = setting(Setting::DataCells)?;
    config.loop_cells = setting(Setting::LoopCells)?;
    config.return_cells = setting(Setting::ReturnCells)?;
    config.tasks = setting(Setting::Tasks)?;
    (config.frames, config.hosts) = (frames as u16, 256);
    Some(config)
}

fn check_export(vm: &mut Vm, plan: &Plan, settings: &[u32; SETTINGS]) -> Option<Diagnostic> {
    let name = plan.name.to_string_lossy();
    let refuse = |message: String| Some(Diagnostic::error(plan.span, message));
    let missing = |vm: &Vm, kind: &str| {
        let names = vm.names().take(vm.names().count() - vm.hosts().len());
        let known: Vec<String> = names
            .map(|name| String::from_utf8_lossy(name).into())
            .filter(|known| *known != name)
            .collect();
        let error = unknown(plan.span, &name, &format!("no script exports the {kind}"), &known);
        Some(if error.help.is_some() {
            error
        } else {
            error.with_help(format!("write `export {name}` after its definition"))
        })
    };
    if plan.sink == Sink::Variable {
        return match vm.exported_data(name.as_bytes()).map(|cells| cells.len()) {
            Ok(1 | 2) => None,
            Ok(_) => refuse(format!("`{name}` is an array; a downlink sets a `var` or a `2var`")),
            Err(_) => missing(vm, "variable"),
        };
    }
    let is_function = plan.source == Source::Function;
    let arity = if is_function { plan.key as usize } else { plan.items.len() };
    match vm.start(name.as_bytes(), &vec![1; arity]) {
        Err(status::NOT_FOUND) => return missing(vm, "word"),
        Err(error) => return refuse(format!("`{name}` cannot start: {error}")),
        Ok(()) => {}
    }
    let (end, results, given) =
        (run(vm, settings), vm.data_stack().len(), count(arity, "argument"));
    vm.abort();
    match end {
        End::Fault(error::STACK_UNDERFLOW) => {
            refuse(format!("`{name}` takes more than the {given} that it gets here"))
        }
        End::Done if is_function && results != 1 => refuse(format!(
            "given {given}, `{name}` leaves {}; a function leaves one",
            count(results, "cell")
        )),
        _ => None,
    }
}

/// Runs the main task within the node's own limits, in virtual time.
fn run(vm: &mut Vm, settings: &[u32; SETTINGS]) -> End {
    /// Keeps the build quick whatever the manifest allows.
    const MOST_STEPS: u32 = 10_000_000;
    let (first_step, mut now_ms) = (vm.steps(), 0);
    let limit = settings[Setting::Steps as usize].min(MOST_STEPS);
    loop {
        let budget = limit.saturating_sub(vm.steps().wrapping_sub(first_step));
        match vm.run(&mut (), now_ms, budget) {
            Err(error) => return End::Fault(error),
            Ok(_) if !vm.main_is_busy() => return End::Done,
            Ok(Progress::Waiting) if budget != 0 => {
                now_ms = vm.deadline_ms().unwrap_or(u32::MAX).max(now_ms + 1)
            }
            Ok(_) => return End::Unfinished,
        }
        if now_ms >= settings[Setting::CallTimeoutMs as usize] {
            return End::Unfinished;
        }
    }
}
