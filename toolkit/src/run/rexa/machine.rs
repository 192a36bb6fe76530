//! One node's VM. A step takes a microsecond of virtual time.

use super::board::{Equipment, aligned};
use super::checkpoint::Checkpoint;
use super::converters::Converters;
use super::frames::Frames;
use super::port::{Console, Firmware};
use super::{profile, script::Script};
use crate::failure::{Failure, Outcome};
use crate::show::log::Log;
use crate::world::{Board, notation::US_PER_MS};
use motekit::rexa::{FrameId, Options, Position, PowerModel, Progress, Vm, tool};
use std::collections::{HashMap, VecDeque};

const STEP_NS: u32 = 1000;
/// A node that only looks at its supply for this long, with no harvest to come, has starved.
const PATIENCE_US: u64 = 3_600_000 * US_PER_MS;

/// What a run waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    MainEnds,
    /// No task has anything to do at the present time.
    AllWait,
    AllEnd,
}

/// Is shown each instruction before it runs. A failure ends the run.
pub type Watcher<'w> = dyn FnMut(&mut Machine, Position) -> Outcome + 'w;

/// What a machine wants after a turn.
pub(super) enum Next {
    /// A turn at this time, or else only when something happens.
    Rest(Option<u64>),
    Done,
    /// Its recording has ended.
    TimeUp,
}

pub struct Machine<'a> {
    pub vm: Vm<'a>,
    pub frames: Frames<'a>,
    pub steps: u64,
    pub has_faulted: bool,
    /// When the work of its last turn ends.
    pub ready_us: u64,
    /// How often its energy has run low.
    pub(super) lows: u64,
    /// Each starts when the top level of the one before has ended.
    pub(super) waiting: VecDeque<(Script, Options)>,
    pub(super) console: Console<'a>,
    equipment: &'a Equipment<'a>,
    converters: &'a Converters<'a>,
    checkpoint: Checkpoint,
    /// Those that a checkpoint may refer to.
    images: Vec<&'a [u8]>,
    last_step_us: u64,
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        equipment: &'a Equipment,
        board: &Board,
        is_networked: bool,
    ) -> Outcome<Self> {
        let (frontend, (mut vm, converters)) = (equipment.frontend, equipment.vm(board.id)?);
        let battery = board.store.as_ref().map(|store| store.battery);
        let model = battery.map(|it| PowerModel::new(it.active_uw, STEP_NS, it.capacity_uj));
        vm.set_power_model(model).map_err(Failure::usage)?;
        if let Some(detail) = equipment.profile {
            let memory = aligned(&equipment.arena, profile::BYTES);
            vm.start_profile(memory, detail).map_err(Failure::input)?;
        }
        let log = Log::new(frontend, is_networked);
        let (scripts, on_node) = (HashMap::new(), log.on_node(board.id));
        Ok(Self {
            vm,
            frames: Frames { frontend, scripts, on_node, elsewhere: " of the checkpoint" },
            steps: 0,
            has_faulted: false,
            ready_us: 0,
            lows: 0,
            waiting: VecDeque::new(),
            console: Console::new(log, &equipment.input),
            equipment,
            converters,
            checkpoint: Checkpoint::open(frontend, equipment.checkpoint.as_deref())?,
            images: Vec::new(),
            last_step_us: 0,
        })
    }

    pub fn install(&mut self, mut script: Script, options: Options) -> Outcome {
        let frame = script.install(self.equipment, &mut self.vm, options)?;
        if let Script::Image { bytes, .. } = &script {
            self.images.push(self.equipment.arena.alloc_slice_copy(bytes));
        }
        self.frames.scripts.insert(frame, script);
        Ok(())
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
        let progress = self.run_slice(board, until, watcher)?;
        let (frontend, mut wake_us) = (self.equipment.frontend, Some(self.ready_us));
        match progress {
            Err(_) => {
                self.frames.report_fault(self.vm.fault(), self.vm.config());
                self.has_faulted = true;
            }
            Ok(Progress::Waiting) if until == Until::AllWait => return Ok(Next::Done),
            Ok(Progress::Done) if self.waiting.is_empty() => return Ok(Next::Done),
            Ok(Progress::Save) => self.checkpoint.save(frontend, &mut self.vm)?,
            Ok(Progress::Load) => self.load_checkpoint(board)?,
            Ok(Progress::LowEnergy) => self.lows += 1,
            Ok(_) if self.converters.take_run_out() => {
                frontend.note("note: the recording has ended, and the run with it");
                return Ok(Next::TimeUp);
            }
            Ok(Progress::Waiting) => {
                let deadlines =
                    self.vm.deadline_ms().into_iter().chain(self.converters.deadline_ms());
                wake_us = deadlines.map(|it| board.due_us(it).max(self.ready_us)).min();
                if wake_us.is_some() && self.has_starved(board) {
                    let ms = self.last_step_us / US_PER_MS;
                    return self
                        .cut(&format!("the energy ran out at {ms} ms, and no harvest follows"));
                }
            }
            Ok(_) => {}
        }
        match self.equipment.max_steps.filter(|&most| self.steps > most) {
            Some(most) => self.cut(&format!("stopped after {most} steps (--max-steps)")),
            None if frontend.is_interrupted() => self.cut("interrupted"),
            None => Ok(Next::Rest(wake_us)),
        }
    }

    fn run_slice(
        &mut self,
        board: &mut Board,
        until: Until,
        watcher: Option<&mut Watcher>,
    ) -> Outcome<motekit::Result<Progress>> {
        let (now_ms, before) = (board.counter_ms(), self.vm.steps());
        self.ready_us = board.now_us;
        self.converters.poll(now_ms);
        board.store.iter_mut().for_each(|store| store.pass(self.ready_us, false));
        // One step more than is allowed tells a script that needs more from one that just fits.
        let allowed = self.equipment.max_steps.map_or(u64::MAX, |it| it.saturating_sub(self.steps));
        let budget = allowed.saturating_add(1).min(US_PER_MS - board.now_us % US_PER_MS) as u32;
        let run = if until == Until::MainEnds { Vm::run_main } else { Vm::run };
        let (port, unwatched) =
            (&mut Firmware { console: &mut self.console, board }, watcher.is_none());
        let mut progress = run(&mut self.vm, port, now_ms, if unwatched { budget } else { 0 });
        if let Some(watcher) = watcher {
            while progress == Ok(Progress::Yielded)
                && let left @ 1.. = before.wrapping_add(budget).wrapping_sub(self.vm.steps())
                && let Some(position) = self.vm.position()
            {
                watcher(self, position)?;
                let port = &mut Firmware { console: &mut self.console, board };
                progress = tool::step(&mut self.vm, port, left);
                self.console.flush(board)?;
                if progress.is_ok() && until == Until::MainEnds && !self.vm.main_is_busy() {
                    progress = Ok(Progress::Done);
                }
            }
        }
        // `save load` is a loop, so its rounds must count.
        let loads = u32::from(progress == Ok(Progress::Load));
        let spent = u64::from(self.vm.steps().wrapping_sub(before) + loads);
        self.steps += spent;
        self.ready_us += spent;
        if spent > 0 {
            self.last_step_us = self.ready_us;
        }
        board.store.iter_mut().for_each(|store| store.pass(self.ready_us, true));
        self.console.flush(board).map(|()| progress)
    }

    fn has_starved(&self, board: &Board) -> bool {
        board.store.as_ref().is_some_and(|store| !store.has_harvest_to_come())
            && self.ready_us - self.last_step_us > PATIENCE_US
    }

    fn load_checkpoint(&mut self, board: &Board) -> Outcome {
        let (vm, scripts) = (&mut self.vm, &mut self.frames.scripts);
        let code = |vm: &Vm, frame: FrameId| tool::code_of(vm, frame).map(<[u8]>::to_vec);
        let earlier: HashMap<_, _> = scripts.keys().map(|&id| (id, code(vm, id))).collect();
        self.checkpoint.load(vm, &self.images, board.counter_ms())?;
        // A checkpoint from another run may hold other code, which these sources would mislocate.
        scripts.retain(|&id, _| earlier[&id] == code(vm, id));
        Ok(())
    }

    /// One line: the time, the task, the word that runs next and the stacks that it finds.
    pub fn describe(&mut self, Position { task, frame, offset }: Position) -> String {
        let (now_ms, on_node) = (self.ready_us / US_PER_MS, &self.frames.on_node);
        let list = |stack: &[i16]| stack.iter().map(|cell| format!("{cell} ")).collect::<String>();
        let stacks = match self.vm.stacks_at_position() {
            (data, []) => format!("( {})", list(data)),
            (data, loops) => format!("( {})  loops ( {})", list(data), list(loops)),
        };
        let place = self.frames.scripts.get(&frame).map(|it| it.place(offset)).unwrap_or_default();
        let word = self.frames.word(frame, offset).replace('\n', " ");
        format!("{now_ms} ms{on_node}  task {task}  {place:16} {word:10} {stacks}")
    }

    fn cut(&mut self, why: &str) -> Outcome<Next> {
        let at = self.vm.position().or_else(|| tool::waiting_tasks(&mut self.vm).pop());
        let (frame, offset) = at.map_or((0, 0), |at| (at.frame, at.offset));
        self.frames.report(frame, offset, why, None);
        Err(Failure::Reported)
    }

    pub(super) fn report_waiting_tasks(&mut self) {
        for Position { task, frame, offset } in tool::waiting_tasks(&mut self.vm) {
            let takes_input = match self.frames.word(frame, offset) {
                "receive" => !self.console.is_networked(),
                word => matches!(word, "in" | "inp"),
            };
            let help = takes_input.then(|| "--input gives it cells".into());
            self.frames.report(frame, offset, &format!("task {task} waits for ever"), help);
        }
    }
}
