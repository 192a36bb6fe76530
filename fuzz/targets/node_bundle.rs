//! Loads a bundle and runs it. The input is 32 bytes that the world answers with, then the bundle.
#![no_main]

use core::ffi::CStr;
use motekit::htdl::{self, PinMode, Resources};
use motekit::node::{self, Bundle, Config, Fault, Node, Number, Port, Progress, Reply, Setback};
use motekit::port::time::reached;
use motekit_fuzz::resealed;

const MOST_MEMORY: usize = 1 << 20;

struct World<'a>(core::iter::Cycle<core::slice::Iter<'a, u8>>);

impl World<'_> {
    fn byte(&mut self) -> u8 {
        *self.0.next().unwrap()
    }

    fn reply(&mut self) -> Reply<i32> {
        match self.byte() {
            0xFF => Err(Setback::Failed(-77)),
            0xFE => Err(Setback::Busy),
            byte => Ok(i32::from(byte) << (byte % 32)),
        }
    }

    fn driver(&mut self, read: &mut [u8]) -> htdl::Reply {
        read.fill_with(|| self.byte());
        match self.reply() {
            Ok(_) => htdl::Reply::DONE,
            Err(Setback::Busy) => htdl::Reply::PENDING,
            Err(Setback::Failed(_)) => htdl::Reply::NACK,
        }
    }
}

impl htdl::Port for World<'_> {
    fn i2c(&mut self, _: u8, _: u8, _: &[u8], read: &mut [u8]) -> htdl::Reply {
        self.driver(read)
    }

    fn spi(&mut self, _: u8, _: &[u8], read: &mut [u8], _: bool) -> htdl::Reply {
        self.driver(read)
    }

    fn pin_config(&mut self, _: u8, _: PinMode) -> htdl::Reply {
        self.driver(&mut [])
    }

    fn pin_read(&mut self, _: u8, level: &mut bool) -> htdl::Reply {
        *level = self.byte() & 1 != 0;
        htdl::Reply::DONE
    }

    fn pin_write(&mut self, _: u8, _: bool) -> htdl::Reply {
        self.driver(&mut [])
    }
}

impl Port for World<'_> {
    fn send(&mut self, _: i32, _: u8, _: &[u8]) -> Reply<()> {
        self.reply().map(drop)
    }

    fn hardware(&mut self) -> &mut dyn htdl::Port {
        self
    }

    fn sense(&mut self, _: u8) -> Reply<Number> {
        self.reply().map(Number::Int)
    }

    fn call(&mut self, _: &CStr, _: &[i32]) -> Reply<i32> {
        self.reply()
    }

    fn random(&mut self) -> Reply<u32> {
        self.reply().map(i32::cast_unsigned)
    }

    fn fault(&mut self, fault: &Fault) {
        assert_eq!(Fault::from_report(&fault.to_report(1)), Some((*fault, 1)));
    }
}

/// Mends each inner image, which reaches to the next header, and then the bundle around them.
fn resealed_throughout(bytes: &[u8]) -> Vec<u8> {
    let is_header = |at: &usize| matches!(bytes[*at..], [b'M', b'K', 1..=2, 1..=4, ..]);
    let (mut mended, mut start) = (Vec::new(), 0);
    for end in (1..bytes.len()).filter(is_header).chain([bytes.len()]) {
        mended.extend(resealed(&bytes[start..end]));
        start = end;
    }
    resealed(&mended)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((answers, bundle)) = data.split_first_chunk::<32>() else { return };
    let bundle = resealed_throughout(bundle);
    let size = Bundle::open(&bundle).and_then(|bundle| node::memory_needed(&bundle));
    let mut memory = Box::new_uninit_slice(size.unwrap_or(4096).min(MOST_MEMORY).div_ceil(8));
    let config = Config { node_id: 1, allowed: Resources::ALL, ..Config::default() };
    let mut node = Node::new(&mut memory, config).unwrap();
    let mut world = World(answers.iter().cycle());
    if node.load(&mut world, &bundle).is_err() {
        return;
    }
    assert!(size.is_ok(), "a bundle was loaded whose size is unknown");

    let mut now_ms = u32::MAX - 2500;
    for poll in 1..=64 {
        if let Progress::Waiting { deadline_ms } = node.poll(&mut world, now_ms, 200) {
            assert!(reached(deadline_ms, now_ms), "the deadline lies in the past");
            now_ms = deadline_ms;
        }
        if let Some([port, len, payload @ ..]) =
            answers.chunks(8).nth(poll / 12).filter(|_| poll % 12 == 0)
        {
            let _ = node.receive(*port, &payload[..usize::from(len % 7)]);
        }
    }
    // The next bundle must find the memory free, whatever this one was doing.
    node.load(&mut world, &bundle).unwrap();
});
