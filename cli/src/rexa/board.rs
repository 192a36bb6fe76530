//! The simulated board: what a firmware would lend to scripts.

use super::checkpoint::Checkpoint;
use super::clock::Clock;
use super::signals::{Converters, Plot, SampleOptions};
use crate::files;
use crate::terminal::note;
use clap::value_parser;
use motekit::rexa::{Config, Host, Port, Vm};
use motekit::{port::time::remaining_ms, status};
use std::io::{self, IsTerminal};
use std::{cell::Cell, collections::VecDeque, path::PathBuf};
use toolkit::failure::{Failure, Outcome};

const SAMPLE_CELLS: i16 = 8192;
const DATA_ELEMENTS: usize = 100;

const ROOMY: BoardOptions = BoardOptions {
    input: Vec::new(),
    checkpoint: None,
    code_bytes: u16::MAX,
    data_cells: 1024,
    loop_cells: 256,
    return_cells: 1024,
    max_tasks: 32,
    signals: SampleOptions::NONE,
};

#[derive(clap::Args)]
pub struct BoardOptions {
    /// The cells that `in` and `receive` get, in turn
    #[arg(long, value_name = "N,...", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = value_parser!(i32).range(-32768..=65535))]
    input: Vec<i32>,
    /// The file that `save` writes and `load` reads; without it a checkpoint lasts for one run
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The size of the code segment
    #[arg(long, value_name = "N", default_value_t = ROOMY.code_bytes)]
    code_bytes: u16,
    /// The size of each task's data stack
    #[arg(long, value_name = "N", default_value_t = ROOMY.data_cells)]
    #[arg(value_parser = value_parser!(u16).range(1..=32767))]
    data_cells: u16,
    /// The size of each task's loop stack
    #[arg(long, value_name = "N", default_value_t = ROOMY.loop_cells)]
    #[arg(value_parser = value_parser!(u16).range(..=32767))]
    loop_cells: u16,
    /// The size of each task's return stack
    #[arg(long, value_name = "N", default_value_t = ROOMY.return_cells)]
    #[arg(value_parser = value_parser!(u16).range(6..=32767))]
    return_cells: u16,
    /// How many tasks can be alive at once, the main one included
    #[arg(long, value_name = "N", default_value_t = ROOMY.max_tasks)]
    #[arg(value_parser = value_parser!(u16).range(1..=255))]
    max_tasks: u16,
    #[command(flatten)]
    pub signals: SampleOptions,
}

impl BoardOptions {
    fn config(&self) -> Config {
        let mut config = Config::DEFAULT;
        (config.code_bytes, config.tasks) = (self.code_bytes, self.max_tasks);
        (config.data_cells, config.loop_cells, config.return_cells) =
            (self.data_cells, self.loop_cells, self.return_cells);
        (config.frames, config.hosts) = (255, 256);
        config
    }
}

/// What a VM borrows lives as long as the process, which has one VM.
pub fn lend<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub struct Board {
    pub vm: Vm<'static>,
    pub clock: &'static Clock,
    pub converters: &'static Converters,
    pub console: Console,
    pub checkpoint: Checkpoint,
}

impl Board {
    pub fn new(options: &BoardOptions) -> Outcome<Self> {
        let config = options.config();
        let memory = vec![0_u64; config.memory_size().div_ceil(8)].leak();
        let vm = Vm::new(config, bytemuck::cast_slice_mut(memory)).map_err(Failure::usage)?;
        let inbox = options.input.iter().map(|&cell| cell as i16).collect();
        let console = Console { printed: Vec::new(), is_mid_line: false, inbox, plot: None };
        let clock = lend(Clock::default());
        let converters = lend(Converters::new(&options.signals, clock)?);
        let checkpoint = Checkpoint::open(options.checkpoint.as_deref())?;
        let mut board = Self { vm, clock, converters, console, checkpoint };
        board.add_hosts().map_err(Failure::input)?;
        Ok(board)
    }

    /// A board with the default sizes.
    pub fn roomy() -> Outcome<Self> {
        Self::new(&ROOMY)
    }

    /// When a waiting task may next have something to do.
    pub fn deadline_ms(&self) -> Option<u32> {
        let deadlines = self.vm.deadline_ms().into_iter().chain(self.converters.deadline_ms());
        deadlines.min_by_key(|&deadline_ms| remaining_ms(self.clock.counter_ms(), deadline_ms))
    }

    /// The names that scripts may use without `import`.
    pub fn host_names() -> Outcome<Vec<String>> {
        Ok(Self::roomy()?.vm.names().map(|name| String::from_utf8_lossy(name).into()).collect())
    }

    fn add_hosts(&mut self) -> motekit::Result<()> {
        let (vm, clock) = (&mut self.vm, self.clock);
        let milli = lend(move |cells: &mut [i16]| {
            let now_ms = clock.counter_ms();
            cells.copy_from_slice(&[now_ms as i16, (now_ms >> 16) as i16]);
            status::OK
        });
        let sample: Vec<Cell<i16>> = (0..SAMPLE_CELLS).map(Cell::new).collect();
        self.converters.add_hosts(vm)?;
        vm.add(b"milli", Host::function(milli, 0, 2))?;
        vm.add(b"sample", Host::array(sample.leak()))?;
        vm.add(b"data1", Host::array(vec![Cell::new(0_u8); DATA_ELEMENTS].leak()))?;
        vm.add(b"data2", Host::array(vec![Cell::new(0_i16); DATA_ELEMENTS].leak()))?;
        vm.add(b"counter", Host::scalar(lend(Cell::new(0_i16))))
    }
}

/// The console and the link, which both end at standard output.
pub struct Console {
    printed: Vec<u8>,
    is_mid_line: bool,
    inbox: VecDeque<i16>,
    pub plot: Option<Plot>,
}

impl Console {
    pub fn flush(&mut self) -> Outcome {
        if !self.printed.is_empty() {
            files::print(&self.printed)?;
            self.is_mid_line = !self.printed.ends_with(b"\n");
            self.printed.clear();
        }
        Ok(())
    }

    /// On a terminal, gives a message or a prompt a line of its own. The results stay as they are.
    pub fn end_line(&mut self) {
        if std::mem::take(&mut self.is_mid_line) && io::stdout().is_terminal() {
            note("");
        }
    }
}

impl Port for Console {
    fn print(&mut self, text: &[u8]) {
        self.printed.extend(text);
        self.plot.iter_mut().for_each(|plot| plot.see_text(text));
    }

    fn see_vector(&mut self, elements: &mut dyn Iterator<Item = i32>) {
        self.plot.iter_mut().for_each(|plot| plot.see_vector(elements));
    }

    fn send(&mut self, to: Option<u16>, value: i16) -> i32 {
        let node = to.map(|node| format!("{node:02x}:")).unwrap_or_default();
        self.print(format!("${node}{value:04x}").as_bytes());
        status::OK
    }

    fn receive(&mut self, _: Option<u16>, value: &mut i16) -> i32 {
        let Some(next) = self.inbox.pop_front() else { return status::PENDING };
        *value = next;
        status::OK
    }
}
