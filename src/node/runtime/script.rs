//! REXA in a node. Its main task does one job at a time: the top level of each image in turn,
//! and then the words that wires ask for.

use super::arena::{Arena, padded};
use super::links::Link;
use super::mailbox::{Mailbox, to_cell};
use super::radio::Radio;
use super::turn::{Effort, Turn};
use super::{Fault, Number, Origin, Port, Setback};
use crate::image::Kind;
use crate::node::bundle::{Bundle, Images, MAX_VALUES, Setting, Sink, Source};
use crate::node::error;
use crate::port::time::reached;
use crate::rexa::{self, Host, Progress, Vm};
use crate::slices::prefix;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Job {
    None,
    /// The last top level, when nothing needs the main task after it. It may run for ever.
    MainLoop,
    TopLevel,
    Word,
    Function,
}

pub struct Script<'a> {
    job: Job,
    /// Set by the first poll that finds the job unfinished.
    job_deadline_ms: Option<u32>,
    timeout_ms: u32,
    /// What the word that ReLog called came to.
    answer: Option<Result<i16>>,
    /// Where the search for a waiting word starts, so that none starves.
    next_link: usize,
    effort: Effort,
    unloaded: Images<'a>,
    links: &'a [Link<'a>],
    mailbox: &'a Mailbox<'a>,
    pub(super) vm: Vm<'a>,
}

fn config_of(bundle: &Bundle) -> rexa::Config {
    let mut config = rexa::Config::DEFAULT;
    config.code_bytes = bundle.setting(Setting::SegmentBytes) as u16;
    config.data_cells = bundle.setting(Setting::DataCells) as u16;
    config.loop_cells = bundle.setting(Setting::LoopCells) as u16;
    config.return_cells = bundle.setting(Setting::ReturnCells) as u16;
    config.tasks = bundle.setting(Setting::Tasks).min(256) as u16;
    config.frames = bundle.images().filter(|image| image.0 == Kind::REXA).count() as u16;
    let is_host =
        |wire: &crate::node::bundle::Wire| wire.source == Source::Host || wire.sink == Sink::Data;
    config.hosts = bundle.wires().filter(is_host).count() as u16;
    config
}

impl<'a> Script<'a> {
    pub fn memory_needed(bundle: &Bundle) -> usize {
        let functions = bundle.wires().filter(|wire| wire.source == Source::Host).count();
        let own = padded(size_of::<Self>()) + padded(size_of::<Mailbox>());
        own + padded(config_of(bundle).memory_size()) + functions * size_of::<[usize; 2]>()
    }

    #[inline(always)]
    pub fn new(bundle: &Bundle<'a>, links: &'a [Link<'a>], arena: &mut Arena<'a>) -> Result<Self> {
        let config = config_of(bundle);
        Ok(Self {
            job: Job::None,
            job_deadline_ms: None,
            timeout_ms: bundle.setting(Setting::CallTimeoutMs),
            answer: None,
            next_link: 0,
            effort: Effort::new(bundle.setting(Setting::Steps)),
            unloaded: bundle.images(),
            links,
            mailbox: arena.place(|_| Ok(Mailbox::default()))?,
            vm: Vm::new(config, arena.bytes(config.memory_size())?)?,
        })
    }

    /// Lends the scripts what the wires bring, verifies them all and loads the first.
    pub fn connect(&mut self, arena: &mut Arena<'a>) -> Result<()> {
        let mailbox = self.mailbox;
        for link in self.links {
            let host = match (link.wire.source, link.wire.sink) {
                (Source::Host, sink) => {
                    let function = arena
                        .place(|_| Ok(move |cells: &mut [i16]| mailbox.exchange(link, cells)))?;
                    Host::function(function, link.wire.key as u8, (sink == Sink::Firmware).into())
                }
                (_, Sink::Data) if link.wire.target == 2 => Host::scalar(&link.cell),
                (_, Sink::Data) => Host::scalar(&link.value),
                _ => continue,
            };
            self.vm.add(link.name(), host.read_only())?;
        }
        let mut later = self.unloaded;
        later.next_of(Kind::REXA);
        while let Some(image) = later.next_of(Kind::REXA) {
            // Imports are bound last, and those from earlier scripts are not there yet.
            match self.vm.load(image, rexa::Options::NONE) {
                Ok(_) | Err(rexa::error::IMPORT_MISSING) => self.vm.reset(),
                Err(error) => return Err(error),
            }
        }
        self.start_next_job()
    }

    pub fn poll(&mut self, turn: &mut Turn, radio: &mut Radio) {
        if self.job == Job::None
            && let Err(error) = self.start_next_job()
        {
            turn.fault(&Fault::new(Origin::Rexa, error));
            turn.has_more = true;
        }
        let before = self.vm.steps();
        let progress =
            self.vm.run(&mut Console(turn.port), turn.now_ms, self.effort.allow(turn.budget));
        let mut outcome = Ok(());
        if let Err(error) = progress {
            let rexa::Fault { frame, offset, detail, task, .. } = self.vm.fault();
            if task == 0 {
                outcome = Err(error);
            }
            turn.fault(&Fault {
                origin: Origin::Rexa,
                error,
                unit: frame as u8,
                position: offset as u16,
                detail,
            });
        }
        let was_served = self.serve(turn, radio);
        if was_served || !matches!(progress, Ok(Progress::Done | Progress::Waiting)) {
            turn.has_more = true;
            if self.effort.exhausts(self.vm.steps().wrapping_sub(before).max(1)) {
                outcome = self.abort(turn, error::RUNAWAY);
            }
        } else {
            self.effort.rest();
        }
        if !matches!(self.job, Job::None | Job::MainLoop) && self.vm.main_is_busy() {
            let deadline_ms =
                *self.job_deadline_ms.get_or_insert(turn.now_ms.wrapping_add(self.timeout_ms));
            if reached(turn.now_ms, deadline_ms) {
                outcome = self.abort(turn, error::CALL_TIMEOUT);
            }
            turn.wake_at(deadline_ms);
        }
        if self.job != Job::None && !self.vm.main_is_busy() {
            self.finish_job(turn, outcome);
        }
        if let Some(deadline_ms) = self.vm.deadline_ms() {
            turn.wake_at(deadline_ms);
        }
    }

    /// Runs a word for ReLog, which asks again until there is an answer. An error that is passed on
    /// has been recorded as a fault.
    pub fn call(&mut self, turn: &mut Turn, link: &Link, arguments: &[i16]) -> Option<Result<i16>> {
        if self.answer.is_none() && self.job == Job::None && !self.has_unloaded_images() {
            turn.has_more = true;
            if let Err(error) = self.vm.start(link.name(), arguments) {
                turn.fault(&Fault::new(Origin::Rexa, error));
                return Some(Err(error));
            }
            self.begin(Job::Function);
        }
        self.answer.take()
    }

    /// Stores a downlink's value in the variable of `link`, or keeps it for its word.
    pub fn take(&mut self, link: &Link, number: Number) -> Result<()> {
        if link.wire.sink == Sink::Word {
            if link.is_full.get() {
                return Err(error::BUSY);
            }
            return to_cell(number).map(|cell| link.fill(cell.into()));
        }
        match (self.vm.exported_data(link.name())?, number) {
            ([low, high], Number::Int(value)) => {
                (*low, *high) = (value as i16, (value >> 16) as i16)
            }
            ([cell], _) => *cell = to_cell(number)?,
            _ => return Err(error::CELL_RANGE),
        }
        Ok(())
    }

    fn has_unloaded_images(&self) -> bool {
        { self.unloaded }.next_of(Kind::REXA).is_some()
    }

    fn start_next_job(&mut self) -> Result<()> {
        if let Some(image) = self.unloaded.next_of(Kind::REXA) {
            self.vm.load(image, rexa::Options::NONE)?;
            let has_words = self.links.iter().any(|link| link.wire.sink == Sink::Word);
            self.begin(if has_words || self.has_unloaded_images() {
                Job::TopLevel
            } else {
                Job::MainLoop
            });
            return Ok(());
        }
        for _ in self.links {
            self.next_link =
                if self.next_link + 1 < self.links.len() { self.next_link + 1 } else { 0 };
            let Some(link) = self.links.get(self.next_link) else { break };
            if link.wire.sink == Sink::Word && link.is_full.take() {
                let argument = [link.cell.get()];
                self.vm
                    .start(link.name(), if link.wire.items.is_empty() { &[] } else { &argument })?;
                self.begin(Job::Word);
                break;
            }
        }
        Ok(())
    }

    fn begin(&mut self, job: Job) {
        (self.job, self.job_deadline_ms) = (job, None);
        self.effort.rest();
    }

    fn finish_job(&mut self, turn: &mut Turn, outcome: Result<()>) {
        if self.job == Job::Function {
            self.answer = Some(outcome.and_then(|()| match *self.vm.data_stack() {
                [result] => Ok(result),
                _ => {
                    turn.fault(&Fault::new(Origin::Rexa, error::RESULT_COUNT));
                    Err(error::RESULT_COUNT)
                }
            }));
        }
        self.job = Job::None;
        turn.has_more = true;
    }

    fn abort(&mut self, turn: &mut Turn, error: Error) -> Result<()> {
        self.vm.abort();
        self.mailbox.clear();
        turn.fault(&Fault::new(Origin::Rexa, error));
        Err(error)
    }

    /// Carries out the call in the mailbox. True if the script can now go on.
    fn serve(&mut self, turn: &mut Turn, radio: &mut Radio) -> bool {
        let Some(link) = self.mailbox.link.get().filter(|_| self.mailbox.reply.get().is_none())
        else {
            return false;
        };
        let (mut whole, mut numbers) = ([0; MAX_VALUES], [Number::Absent; MAX_VALUES]);
        for (index, cell) in self.mailbox.cells.iter().enumerate() {
            whole[index] = cell.get().into();
            numbers[index] = Number::Int(whole[index]);
        }
        let count = link.wire.key as usize;
        let reply = if link.wire.sink == Sink::Uplink {
            radio.send_assets(turn, &link.wire, prefix(&numbers, count)).map(|()| 0)
        } else {
            turn.port.call(link.wire.name, prefix(&whole, count))
        };
        if turn.heed(reply) == Err(Setback::Busy) {
            // Waiting for the firmware is not the script's doing.
            self.job_deadline_ms = None;
            return false;
        }
        self.mailbox.reply.set(Some(reply));
        true
    }
}

struct Console<'p>(&'p mut dyn Port);

impl rexa::Port for Console<'_> {
    fn print(&mut self, text: &[u8]) {
        self.0.print(text);
    }
}
