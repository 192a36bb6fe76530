//! A VM with a recording port.

use motekit::image::{HEADER_LEN, Kind, seal};
use motekit::rexa::isa::{FIRST_PHRASE, Operand, PHRASES, Parts, Word};
use motekit::rexa::{Config, Host, Options, Port, Progress, Vm};
use motekit::{Error, status};
use proptest::test_runner::{Config as Runs, RngSeed, TestRunner};
use std::{cell::Cell, collections::VecDeque};

#[derive(Default)]
pub struct Console {
    pub text: String,
    pub inbox: VecDeque<i16>,
}

impl Port for Console {
    fn print(&mut self, text: &[u8]) {
        self.text += &String::from_utf8_lossy(text);
    }

    fn send(&mut self, to: Option<u16>, value: i16) -> i32 {
        self.text += &match to {
            Some(to) => format!("${to:02x}:{value:04x}"),
            None => format!("${value:04x}"),
        };
        status::OK
    }

    fn receive(&mut self, _: Option<u16>, value: &mut i16) -> i32 {
        self.inbox.pop_front().map_or(status::PENDING, |next| {
            *value = next;
            status::OK
        })
    }
}

pub fn config() -> Config {
    let mut config = Config::DEFAULT;
    (config.code_bytes, config.tasks, config.frames, config.return_cells) = (4096, 20, 12, 64);
    config
}

pub fn leak<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

pub fn memory_for(config: Config) -> Vec<u64> {
    vec![0; config.memory_size().div_ceil(8)]
}

pub fn vm_with(config: Config) -> Vm<'static> {
    Vm::new(config, bytemuck::cast_slice_mut(memory_for(config).leak())).unwrap()
}

/// A VM with the host data of `mote run`.
pub fn vm() -> Vm<'static> {
    let mut vm = vm_with(config());
    vm.add(b"sample", Host::array((0..8192).map(Cell::<i16>::new).collect::<Vec<_>>().leak()))
        .unwrap();
    vm.add(b"data1", Host::array(vec![Cell::new(0_u8); 100].leak())).unwrap();
    vm.add(b"data2", Host::array(vec![Cell::new(0_i16); 100].leak())).unwrap();
    vm.add(b"counter", Host::scalar(leak(Cell::new(0_i16)))).unwrap();
    vm
}

/// Runs until no task is left, skipping ahead in time, and gives what was printed.
pub fn finish(vm: &mut Vm) -> Result<String, Error> {
    let (mut console, mut now_ms) = (Console::default(), 0);
    loop {
        match vm.run(&mut console, now_ms, 10_000_000)? {
            Progress::Done => return Ok(console.text),
            Progress::Waiting => now_ms = vm.deadline_ms().expect("the script waits for ever"),
            other => panic!("{other:?} after {:?}", console.text),
        }
    }
}

pub fn eval(vm: &mut Vm, text: &str) -> Result<String, Error> {
    vm.compile(text.as_bytes(), Options::NONE)?;
    finish(vm)
}

#[track_caller]
pub fn prints(text: &str, expected: &str) {
    assert_eq!(eval(&mut vm(), text).as_deref().map(str::trim_end), Ok(expected), "{text}");
}

/// The script fails so, and the VM works afterwards.
#[track_caller]
pub fn fails(text: &str, expected: Error) {
    let mut vm = vm();
    assert_eq!(eval(&mut vm, text), Err(expected), "{text}");
    assert_eq!(eval(&mut vm, "depth . 1 2 + .").unwrap(), "0 3 ");
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or another run.
pub fn seeded(cases: u32) -> TestRunner {
    let mut runs = Runs { failure_persistence: None, ..Runs::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        runs.cases = cases;
    }
    if runs.rng_seed == RngSeed::Random {
        runs.rng_seed = RngSeed::Fixed(1);
    }
    runs.max_global_rejects = runs.cases / 10;
    TestRunner::new(runs)
}

/// An image with a changed body and a checksum that fits.
pub fn resealed(image: &[u8]) -> Vec<u8> {
    seal(Kind::REXA, image[2], &image[HEADER_LEN..])
}

/// Each opcode of a new image, with its place in the image.
pub fn opcodes(image: &[u8]) -> Vec<(usize, u8)> {
    let cell = |at: usize| usize::from(u16::from_le_bytes([image[at], image[at + 1]]));
    let mut at = HEADER_LEN + 8 + 2 * cell(HEADER_LEN + 4);
    let (end, mut opcodes) = (at + cell(HEADER_LEN + 6), Vec::new());
    while at < end {
        opcodes.push((at, image[at]));
        let parts = Parts::of(image[at]).map(|part| Word::of(part).unwrap().operand);
        let sizes = parts.map(|operand| {
            operand.bytes() + if operand == Operand::Text { cell(at + 1) } else { 0 }
        });
        at += 1 + sizes.sum::<usize>();
    }
    opcodes
}

/// The instructions that an opcode stands for.
pub fn mnemonics(code: u8) -> String {
    Parts::of(code).map(|part| Word::of(part).unwrap().mnemonic).collect::<Vec<_>>().join(" ")
}

pub fn phrase_opcodes() -> impl Iterator<Item = u8> {
    (FIRST_PHRASE..=u8::MAX).take(PHRASES.len())
}
