//! One node's VM. A step takes a microsecond of virtual time.

use super::board::Equipment;
use super::checkpoint::Checkpoint;
use super::converters::Converters;
use super::fault;
use super::port::{Console, Firmware};
use super::script::Script;
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::show::log::Log;
use crate::world::{Board, energy::Store, notation::US_PER_MS};
use bumpalo::Bump;
use motekit::rexa::{FrameId, Options, Position, PowerModel, Progress, Vm, tool};
use motekit::text::{Diagnostic, Span};
use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

const STEP_NS: u32 = 1000;
/// Longer than any `sleep`, so a task that takes no step for this long lacks energy.
const PATIENCE_US: u64 = 120_000 * US_PER_MS;

/// What a run waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    MainEnds,
    /// No task has anything to do at the present time.
    AllWait,
    AllEnd,
}

/// Why a run is over. The frontend has been told for all but the first two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Done,
    TimeUp,
    /// Tasks are left that must not or cannot go on.
    Cut,
}

/// Is shown each instruction before it runs, and may cut the run.
pub type Watcher<'w> = dyn FnMut(&mut Machine, Position) -> Outcome<ControlFlow<()>> + 'w;

/// What a machine wants after a turn.
pub(super) enum Next {
    /// A turn at this time, or else only when something happens.
    Rest(Option<u64>),
    Stop(Stop),
}

pub struct Machine<'a> {
    pub vm: Vm<'a>,
    pub max_steps: Option<u64>,
    pub steps: u64,
    pub has_faulted: bool,
    /// When the work of its last turn ends.
    pub ready_us: u64,
    /// How often its energy has run low.
    pub(super) lows: u64,
    /// Each starts when the top level of the one before has ended.
    pub(super) waiting: VecDeque<(Script, Options)>,
    pub(super) console: Console<'a>,
    id: i32,
    frontend: &'a dyn Frontend,
    arena: &'a Bump,
    converters: &'a Converters<'a>,
    checkpoint: Checkpoint,
    scripts: HashMap<FrameId, Script>,
    /// Those that a checkpoint may refer to.
    images: Vec<&'a [u8]>,
    last_step_us: u64,
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        log: Log<'a>,
        arena: &'a Bump,
        equipment: &'a Equipment,
        board: &Board,
    ) -> Outcome<Self> {
        let frontend = log.frontend;
        let (mut vm, converters) = equipment.vm(frontend, arena, board.id)?;
        let battery = board.store.as_ref().map(|store| store.battery);
        let model = battery.map(|it| PowerModel::new(it.active_uw, STEP_NS, it.capacity_uj));
        vm.set_power_model(model).map_err(Failure::usage)?;
        Ok(Self {
            vm,
            max_steps: None,
            steps: 0,
            has_faulted: false,
            ready_us: 0,
            lows: 0,
            waiting: VecDeque::new(),
            console: Console::new(log, &equipment.input),
            id: board.id,
            frontend,
            arena,
            converters,
            checkpoint: Checkpoint::open(frontend, equipment.checkpoint.as_deref())?,
            scripts: HashMap::new(),
            images: Vec::new(),
            last_step_us: 0,
        })
    }

    pub fn install(&mut self, mut script: Script, options: Options) -> Outcome {
        let frame = script.install(self.frontend, self.arena, &mut self.vm, options)?;
        self.images.extend(script.image().map(|image| &*self.arena.alloc_slice_copy(image)));
        self.scripts.insert(frame, script);
        Ok(())
    }

    pub fn script(&self, frame: FrameId) -> Option<&Script> {
        self.scripts.get(&frame)
    }

    /// Runs until the next millisecond at most. A fault is reported and ends one task.
    pub(super) fn take_turn(
        &mut self,
        board: &mut Board,
        until: Until,
        watcher: Option<&mut Watcher>,
    ) -> Outcome<Next> {
        if board.now_us < self.ready_us {
            return Ok(Next::Rest(Some(self.ready_us)));
        }
        if let Some((script, options)) = self.waiting.pop_front_if(|_| !self.vm.main_is_busy()) {
            self.install(script, options)?;
        }
        let until = if self.waiting.is_empty() { until } else { Until::MainEnds };
        let Some(progress) = self.run_slice(board, until, watcher)? else {
            return Ok(Next::Stop(Stop::Cut));
        };
        let mut wake_us = Some(self.ready_us);
        match progress {
            Err(_) => self.report_fault(),
            Ok(Progress::Waiting) if until == Until::AllWait => return Ok(Next::Stop(Stop::Done)),
            Ok(Progress::Done) if self.waiting.is_empty() => {
                return Ok(Next::Stop(Stop::Done));
            }
            Ok(Progress::Save) => self.checkpoint.save(self.frontend, &mut self.vm)?,
            Ok(Progress::Load) => self.load_checkpoint(board)?,
            Ok(Progress::LowEnergy) => self.lows += 1,
            Ok(_) if self.converters.take_run_out() => {
                self.frontend.note("note: the recording has ended, and the run with it");
                return Ok(Next::Stop(Stop::TimeUp));
            }
            Ok(Progress::Waiting) if self.is_starved(board) => {
                let ms = self.last_step_us / US_PER_MS;
                let message = format!("the energy ran out at {ms} ms, and no harvest follows");
                return Ok(Next::Stop(self.report_cut(message)));
            }
            Ok(Progress::Waiting) => {
                let deadlines =
                    self.vm.deadline_ms().into_iter().chain(self.converters.deadline_ms());
                wake_us = deadlines.map(|it| board.due_us(it).max(self.ready_us)).min();
            }
            Ok(_) => {}
        }
        Ok(match self.max_steps.filter(|_| self.is_over_limit()) {
            Some(most) => {
                Next::Stop(self.report_cut(format!("stopped after {most} steps (--max-steps)")))
            }
            None => Next::Rest(wake_us),
        })
    }

    /// `None` when the watcher has cut the run.
    fn run_slice(
        &mut self,
        board: &mut Board,
        until: Until,
        watcher: Option<&mut Watcher>,
    ) -> Outcome<Option<motekit::Result<Progress>>> {
        self.ready_us = board.now_us;
        self.converters.poll(board.counter_ms());
        board.store.iter_mut().for_each(|store| store.pass(self.ready_us, false));
        // One step more than is allowed tells a script that needs more from one that just fits.
        let allowed = self.max_steps.map_or(u64::MAX, |most| most.saturating_sub(self.steps));
        let budget = allowed.saturating_add(1).min(US_PER_MS - board.now_us % US_PER_MS) as u32;
        let before = self.vm.steps();
        let progress = match watcher {
            Some(watcher) => self.run_watched(board, until, budget, watcher)?,
            None => Some(self.run_vm(board, until, budget)),
        };
        // `save load` is a loop, so its rounds must count.
        let loads = u32::from(progress == Some(Ok(Progress::Load)));
        let spent = u64::from(self.vm.steps().wrapping_sub(before) + loads);
        self.steps += spent;
        self.ready_us += spent;
        if spent > 0 {
            self.last_step_us = self.ready_us;
        }
        board.store.iter_mut().for_each(|store| store.pass(self.ready_us, true));
        self.console.flush(board).map(|()| progress)
    }

    fn is_over_limit(&self) -> bool {
        self.max_steps.is_some_and(|most| self.steps > most)
    }

    fn is_starved(&self, board: &Board) -> bool {
        let is_low = |store: &Store| {
            store.stored_uj() < store.battery.capacity_uj && !store.has_harvest_to_come()
        };
        board.store.as_deref().is_some_and(is_low)
            && self.ready_us - self.last_step_us > PATIENCE_US
    }

    fn load_checkpoint(&mut self, board: &Board) -> Outcome {
        let code = |vm: &Vm, frame: FrameId| tool::code_of(vm, frame).map(<[u8]>::to_vec);
        let earlier: HashMap<_, _> =
            self.scripts.keys().map(|&id| (id, code(&self.vm, id))).collect();
        self.checkpoint.load(&mut self.vm, &self.images, board.counter_ms())?;
        // A checkpoint from another run may hold other code, which these sources would mislocate.
        self.scripts.retain(|&id, _| earlier[&id] == code(&self.vm, id));
        Ok(())
    }

    fn run_vm(
        &mut self,
        board: &mut Board,
        until: Until,
        budget: u32,
    ) -> motekit::Result<Progress> {
        let (now_ms, port) =
            (board.counter_ms(), &mut Firmware { console: &mut self.console, board });
        match until {
            Until::MainEnds => self.vm.run_main(port, now_ms, budget),
            Until::AllWait | Until::AllEnd => self.vm.run(port, now_ms, budget),
        }
    }

    /// As `run_vm`, an instruction at a time. `None` when the watcher has cut the run.
    fn run_watched(
        &mut self,
        board: &mut Board,
        until: Until,
        budget: u32,
        watcher: &mut Watcher,
    ) -> Outcome<Option<motekit::Result<Progress>>> {
        let end = self.vm.steps().wrapping_add(budget);
        let mut progress = self.run_vm(board, until, 0);
        while progress == Ok(Progress::Yielded)
            && self.vm.steps() != end
            && let Some(position) = self.vm.position()
        {
            if watcher(self, position)?.is_break() {
                return Ok(None);
            }
            let left = end.wrapping_sub(self.vm.steps());
            progress =
                tool::step(&mut self.vm, &mut Firmware { console: &mut self.console, board }, left);
            self.console.flush(board)?;
            if progress.is_ok() && until == Until::MainEnds && !self.vm.main_is_busy() {
                progress = Ok(Progress::Done);
            }
        }
        Ok(Some(progress))
    }

    /// One line: the time, the task, the word that runs next and the stacks that it finds.
    pub fn describe(&mut self, Position { task, frame, offset }: Position) -> String {
        let now_ms = self.ready_us / US_PER_MS;
        let list = |stack: &[i16]| stack.iter().map(|cell| format!("{cell} ")).collect::<String>();
        let stacks = match self.vm.stacks_at_position() {
            (data, []) => format!("( {})", list(data)),
            (data, loops) => format!("( {})  loops ( {})", list(data), list(loops)),
        };
        let script = self.scripts.get(&frame);
        let place = script.map(|script| script.place(offset)).unwrap_or_default();
        let word = script.map_or("", |script| script.word(offset)).replace('\n', " ");
        let node = self.console.log.on_node(self.id);
        format!("{now_ms} ms{node}  task {task}  {place:16} {word:10} {stacks}")
    }

    /// The first instruction from a line on, in the newest frame of that file.
    pub fn code_at(&self, file: &str, line: usize) -> Option<(FrameId, u32)> {
        let found = |(&frame, script): (_, &Script)| Some((frame, script.offset_of(file, line)?));
        self.scripts.iter().filter_map(found).max()
    }

    fn report_at(&mut self, frame: FrameId, offset: u32, mut diagnostic: Diagnostic) {
        diagnostic.message += &self.console.log.on_node(self.id);
        match self.scripts.get(&frame) {
            Some(script) => script.report_at(self.frontend, offset, diagnostic),
            None => self.frontend.note(&format!(
                "error: {}\n --> frame {frame} of the checkpoint, at offset {offset:04x}",
                diagnostic.message
            )),
        }
    }

    fn report_fault(&mut self) {
        let fault = self.vm.fault();
        let word = self.scripts.get(&fault.frame).map_or("", |script| script.word(fault.offset));
        let diagnostic = fault::explain(fault, word, self.vm.config());
        self.report_at(fault.frame, fault.offset, diagnostic);
        self.has_faulted = true;
    }

    pub(super) fn report_cut(&mut self, message: String) -> Stop {
        let position =
            self.vm.position().or_else(|| tool::waiting_tasks(&mut self.vm).into_iter().next());
        let (frame, offset) = position.map_or((0, 0), |at| (at.frame, at.offset));
        self.report_at(frame, offset, Diagnostic::error(Span::default(), message));
        Stop::Cut
    }

    pub(super) fn report_waiting_tasks(&mut self) {
        for Position { task, frame, offset } in tool::waiting_tasks(&mut self.vm) {
            let word = self.scripts.get(&frame).map_or("", |script| script.word(offset));
            let takes_input =
                matches!(word, "in" | "inp") || word == "receive" && !self.console.is_networked();
            let help = takes_input.then(|| "--input gives it cells".into());
            let waits = Diagnostic::error(Span::default(), format!("task {task} waits for ever"));
            self.report_at(frame, offset, Diagnostic { help, ..waits });
        }
    }
}
