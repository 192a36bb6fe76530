//! Runs frames on the simulated board, in virtual time.

use super::board::Board;
use super::script::Script;
use super::{fault, interrupt};
use crate::terminal::note;
use motekit::rexa::{FrameId, Options, Position, Progress, Vm, tool};
use motekit::text::{Diagnostic, Span};
use std::{collections::HashMap, ops::ControlFlow};
use toolkit::failure::Outcome;

/// What a run waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    MainEnds,
    /// No task has anything to do at the present time.
    AllWait,
    AllEnd,
}

/// Why a run is over. Standard error has said so for all but the first two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Done,
    TimeUp,
    /// Tasks are left that must not or cannot go on.
    Cut,
}

/// Is shown each instruction before it runs, and may cut the run.
pub type Watcher<'w> = dyn FnMut(&mut Machine, Position) -> Outcome<ControlFlow<()>> + 'w;

pub struct Machine {
    pub board: Board,
    /// The last millisecond that runs.
    pub end_ms: Option<u64>,
    pub max_steps: Option<u64>,
    pub steps: u64,
    pub has_faulted: bool,
    scripts: HashMap<FrameId, Script>,
}

impl Machine {
    pub fn new(board: Board) -> Self {
        let scripts = HashMap::new();
        Self { board, end_ms: None, max_steps: None, steps: 0, has_faulted: false, scripts }
    }

    pub fn install(&mut self, mut script: Script, options: Options) -> Outcome {
        let frame = script.install(&mut self.board.vm, options)?;
        self.scripts.insert(frame, script);
        Ok(())
    }

    pub fn script(&self, frame: FrameId) -> Option<&Script> {
        self.scripts.get(&frame)
    }

    /// A fault is reported and ends one task; the run goes on.
    pub fn run(&mut self, until: Until, mut watcher: Option<&mut Watcher>) -> Outcome<Stop> {
        loop {
            if let Some(stop) = self.run_a_while(until, watcher.as_deref_mut())? {
                return Ok(stop);
            }
            if interrupt::take() {
                return Ok(self.report_cut("interrupted".into()));
            }
        }
    }

    /// Runs until the clock's next millisecond at most.
    fn run_a_while(
        &mut self,
        until: Until,
        watcher: Option<&mut Watcher>,
    ) -> Outcome<Option<Stop>> {
        let clock = self.board.clock;
        if self.end_ms.is_some_and(|end_ms| clock.elapsed_ms() > end_ms) {
            return Ok(Some(Stop::TimeUp));
        }
        self.board.converters.poll();
        // One step more than is allowed tells a script that needs more from one that just fits.
        let allowed = self.max_steps.map_or(u64::MAX, |most| most.saturating_sub(self.steps));
        let budget = allowed.saturating_add(1).min(clock.steps_until_tick().into()) as u32;
        let before = self.board.vm.steps();
        let progress = match watcher {
            Some(watcher) => self.run_watched(until, budget, watcher)?,
            None => Some(self.run_vm(until, budget)),
        };
        // `save load` is a loop, so its rounds must count.
        let loads = u32::from(progress == Some(Ok(Progress::Load)));
        let spent = self.board.vm.steps().wrapping_sub(before) + loads;
        self.steps += u64::from(spent);
        clock.spend(spent);
        self.board.console.flush()?;

        let Some(progress) = progress else { return Ok(Some(Stop::Cut)) };
        match progress {
            Err(_) => self.report_fault(),
            Ok(Progress::Waiting) if until == Until::AllWait => return Ok(Some(Stop::Done)),
            Ok(Progress::Done) => return Ok(Some(Stop::Done)),
            Ok(Progress::Save) => self.board.checkpoint.save(&mut self.board.vm)?,
            Ok(Progress::Load) => self.load_checkpoint()?,
            Ok(_) if self.board.converters.take_run_out() => {
                note("note: the recording has ended, and the run with it");
                return Ok(Some(Stop::TimeUp));
            }
            Ok(Progress::Waiting) => match self.board.deadline_ms() {
                Some(deadline_ms) => clock.skip_to(deadline_ms),
                None => return Ok(Some(self.report_deadlock())),
            },
            Ok(_) => {}
        }
        let most = self.max_steps.filter(|_| u64::from(spent) > allowed);
        Ok(most.map(|most| self.report_cut(format!("stopped after {most} steps (--max-steps)"))))
    }

    fn load_checkpoint(&mut self) -> Outcome {
        let Board { vm, clock, checkpoint, .. } = &mut self.board;
        let images: Vec<&[u8]> = self.scripts.values().filter_map(Script::image).collect();
        let code = |vm: &Vm, frame: FrameId| tool::code_of(vm, frame).map(<[u8]>::to_vec);
        let earlier: HashMap<_, _> = self.scripts.keys().map(|&id| (id, code(vm, id))).collect();
        checkpoint.load(vm, &images, clock.counter_ms())?;
        // A checkpoint from another run may hold other code, which these sources would mislocate.
        self.scripts.retain(|&id, _| earlier[&id] == code(vm, id));
        Ok(())
    }

    fn run_vm(&mut self, until: Until, budget: u32) -> motekit::Result<Progress> {
        let Board { vm, clock, console, .. } = &mut self.board;
        match until {
            Until::MainEnds => vm.run_main(console, clock.counter_ms(), budget),
            Until::AllWait | Until::AllEnd => vm.run(console, clock.counter_ms(), budget),
        }
    }

    /// As `run_vm`, an instruction at a time. `None` when the watcher has cut the run.
    fn run_watched(
        &mut self,
        until: Until,
        budget: u32,
        watcher: &mut Watcher,
    ) -> Outcome<Option<motekit::Result<Progress>>> {
        let end = self.board.vm.steps().wrapping_add(budget);
        let mut progress = self.run_vm(until, 0);
        while progress == Ok(Progress::Yielded)
            && self.board.vm.steps() != end
            && let Some(position) = self.board.vm.position()
        {
            if watcher(self, position)?.is_break() {
                return Ok(None);
            }
            let Board { vm, console, .. } = &mut self.board;
            progress = tool::step(vm, console, end.wrapping_sub(vm.steps()));
            console.flush()?;
            if progress.is_ok() && until == Until::MainEnds && !vm.main_is_busy() {
                progress = Ok(Progress::Done);
            }
        }
        Ok(Some(progress))
    }

    /// One line: the time, the task, the word that runs next and the stacks that it finds.
    pub fn describe(&mut self, Position { task, frame, offset }: Position) -> String {
        let now_ms = self.board.clock.elapsed_ms();
        let list = |stack: &[i16]| stack.iter().map(|cell| format!("{cell} ")).collect::<String>();
        let stacks = match self.board.vm.stacks_at_position() {
            (data, []) => format!("( {})", list(data)),
            (data, loops) => format!("( {})  loops ( {})", list(data), list(loops)),
        };
        let script = self.scripts.get(&frame);
        let place = script.map(|script| script.place(offset)).unwrap_or_default();
        let word = script.map_or("", |script| script.word(offset)).replace('\n', " ");
        format!("{now_ms} ms  task {task}  {place:16} {word:10} {stacks}")
    }

    /// The first instruction from a line on, in the newest frame of that file.
    pub fn code_at(&self, file: &str, line: usize) -> Option<(FrameId, u32)> {
        let found = |(&frame, script): (_, &Script)| Some((frame, script.offset_of(file, line)?));
        self.scripts.iter().filter_map(found).max()
    }

    fn report_at(&mut self, frame: FrameId, offset: u32, diagnostic: Diagnostic) {
        self.board.console.end_line();
        match self.scripts.get(&frame) {
            Some(script) => script.report_at(offset, diagnostic),
            None => note(format_args!(
                "error: {}\n --> frame {frame} of the checkpoint, at offset {offset:04x}",
                diagnostic.message
            )),
        }
    }

    fn report_fault(&mut self) {
        let fault = self.board.vm.fault();
        let word = self.scripts.get(&fault.frame).map_or("", |script| script.word(fault.offset));
        let diagnostic = fault::explain(fault, word, self.board.vm.config());
        self.report_at(fault.frame, fault.offset, diagnostic);
        self.has_faulted = true;
    }

    fn report_cut(&mut self, message: String) -> Stop {
        let position = self.board.vm.position();
        let (frame, offset) = position.map_or((0, 0), |at| (at.frame, at.offset));
        self.report_at(frame, offset, Diagnostic::error(Span::default(), message));
        Stop::Cut
    }

    fn report_deadlock(&mut self) -> Stop {
        self.board.console.end_line();
        note("error: deadlock: every task waits for something that cannot happen");
        for Position { task, frame, offset } in tool::waiting_tasks(&mut self.board.vm) {
            let word = self.scripts.get(&frame).map_or("", |script| script.word(offset));
            let help =
                matches!(word, "in" | "inp" | "receive").then(|| "--input gives it cells".into());
            let waits = Diagnostic::error(Span::default(), format!("task {task} waits for ever"));
            self.report_at(frame, offset, Diagnostic { help, ..waits });
        }
        Stop::Cut
    }
}
