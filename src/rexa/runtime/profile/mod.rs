//! Counts what words, tasks and host functions cost, in a table that the caller lends.

#[cfg(feature = "rexa-energy")]
mod estimate;
mod tracing;

#[cfg(feature = "rexa-energy")]
pub(super) use estimate::expected_us;

use super::run::Runner;
use super::{Config, Vm};
use crate::rexa::format::Kind;
use crate::rexa::store::{FrameId, NoPadding, Store, carve};
use crate::{Result, status};

/// How closely a profile looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Tasks only. Scripts run at full speed.
    Tasks,
    /// Words and host functions too. Scripts run an instruction at a time.
    Words,
}

/// What an entry is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The word whose code starts at `offset`; at 0, the frame's top level.
    Word { frame: FrameId, offset: u16 },
    /// All tasks that started there.
    Task { frame: FrameId, offset: u16 },
    /// An index into [`Vm::hosts`].
    Host { slot: u16 },
}

impl Subject {
    /// Its kind, and two numbers.
    fn fields(self) -> [u16; 3] {
        match self {
            Self::Word { frame, offset } => [0, frame, offset],
            Self::Task { frame, offset } => [1, frame, offset],
            Self::Host { slot } => [2, 0, slot],
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Entry {
    /// Executed in a word's own code.
    pub instructions: u64,
    /// Taken in a word's own code.
    pub own_steps: u64,
    /// Taken by a task, or by a word and all that it calls. Recursion counts once.
    pub total_steps: u64,
    /// By the port's clock: in a task, in a host function, or in the host functions under a word.
    pub time_us: u64,
    /// Calls, or starts of a task.
    pub calls: u32,
    subject: [u16; 3],
    /// Where a word's code ends.
    end: u16,
    /// How often the word is on the running task's return stack.
    nesting: u32,
}

impl Entry {
    pub fn subject(&self) -> Subject {
        match self.subject {
            [0, frame, offset] => Subject::Word { frame, offset },
            [1, frame, offset] => Subject::Task { frame, offset },
            [_, _, slot] => Subject::Host { slot },
        }
    }
}

/// What one task has cost since it started.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Job {
    steps: u64,
    time_us: u64,
    /// One more than the index of its entry. 0 when the table was full, or the profile began in
    /// the middle of the task.
    entry: u32,
    has_begun: bool,
    /// It has been sent to the start of a word by something other than a call.
    is_entering: bool,
    spare: u16,
}

impl Job {
    fn entry(&self) -> Option<usize> {
        (self.entry as usize).checked_sub(1)
    }
}

// The C header promises these sizes.
static_assertions::const_assert!(size_of::<Entry>() == 48 && size_of::<Job>() == 24);
#[allow(unsafe_code)]
// SAFETY: the fields add up to the size that is asserted above.
unsafe impl NoPadding for Entry {}
#[allow(unsafe_code)]
// SAFETY: as for `Entry`.
unsafe impl NoPadding for Job {}

#[derive(Default)]
pub(super) struct Profiler<'m> {
    pub runner: Option<Runner>,
    jobs: &'m mut [Job],
    entries: &'m mut [Entry],
    used: u16,
    counts_words: bool,
    is_short: bool,
}

impl Profiler<'_> {
    pub fn end_job(&mut self, task: usize) {
        if let Some(job) = self.jobs.get_mut(task) {
            (job.has_begun, job.entry) = (false, 0);
        }
    }

    fn filled(&self) -> &[Entry] {
        self.entries.get(..self.used.into()).unwrap_or_default()
    }

    fn find(&self, subject: Subject) -> Option<usize> {
        self.filled().iter().position(|entry| entry.subject == subject.fields())
    }

    /// The index of the subject's entry, which is added if it is new.
    fn entry_for(&mut self, subject: Subject, store: &Store) -> Option<usize> {
        if let Some(index) = self.find(subject) {
            return Some(index);
        }
        let is_gone = |entry: &Entry| match entry.subject() {
            Subject::Word { frame, .. } | Subject::Task { frame, .. } => {
                store.slot_of(frame).is_none()
            }
            Subject::Host { .. } => false,
        };
        let vacant = Some(self.used.into()).filter(|&used| used < self.entries.len());
        let index = vacant.or_else(|| self.entries.iter().position(is_gone));
        self.is_short |= index.is_none();
        *self.entries.get_mut(index?)? = Entry { subject: subject.fields(), ..Entry::default() };
        self.used += u16::from(vacant.is_some());
        index
    }
}

/// The bytes that [`Vm::start_profile`] needs for so many entries, aligned to 8.
pub const fn memory_size(config: &Config, entries: usize) -> usize {
    config.tasks as usize * size_of::<Job>() + entries * size_of::<Entry>()
}

impl<'m> Vm<'m> {
    /// Starts an empty profile in `memory`: see [`memory_size`].
    pub fn start_profile(&mut self, mut memory: &'m mut [u8], detail: Detail) -> Result<()> {
        let room = memory.len().saturating_sub(memory_size(&self.config(), 0)) / size_of::<Entry>();
        if room == 0 {
            return Err(status::MEMORY_SHORT);
        }
        let entries = carve(&mut memory, room.min(u16::MAX.into()), Entry::default())?;
        let jobs = carve(&mut memory, self.scheduler.count(), Job::default())?;
        let (runner, counts_words) = (Some(tracing::run_slice as Runner), detail == Detail::Words);
        self.profiler = Profiler { runner, entries, jobs, counts_words, ..Profiler::default() };
        Ok(())
    }

    /// Drops the profile. Its memory is not touched again.
    pub fn end_profile(&mut self) {
        self.profiler = Profiler::default();
    }

    /// A full table reuses the entries of frames that are gone.
    pub fn profile(&self) -> &[Entry] {
        self.profiler.filled()
    }

    /// Whether something found no room. A word without an entry is counted with its top level.
    pub fn profile_is_short(&self) -> bool {
        self.profiler.is_short
    }

    /// `None` for a top level, once the frame is gone, and for a private word unless the frame was
    /// loaded with [`Options::KEEP_NAMES`](crate::rexa::Options::KEEP_NAMES).
    pub fn name_of(&self, subject: Subject) -> Option<&[u8]> {
        let (id, offset) = match subject {
            Subject::Host { slot } => return Some(self.hosts().get(usize::from(slot))?.name()),
            Subject::Word { frame, offset } | Subject::Task { frame, offset } => (frame, offset),
        };
        let mut symbols = self.store().names().of_frame(self.store().slot_of(id)?);
        Some(
            symbols
                .find(|(symbol, _)| symbol.kind() == Kind::WORD && symbol.value == offset.into())?
                .1,
        )
    }
}
