//! The signal interface that a firmware would provide. Its ADC plays a recording.

use crate::frontend::Frontend;
use bumpalo::Bump;
use motekit::rexa::{Host, Vm};
use motekit::{port::time::reached, status};
use std::cell::Cell;

/// The unit of a conversion's depth.
const KILOSAMPLE: usize = 1024;
const WAVE_CELLS: usize = 1024;

pub struct Converters<'a> {
    frontend: &'a dyn Frontend,
    /// The node's counter.
    pub now_ms: Cell<u32>,
    /// What is still to be played of each device.
    channels: &'a [Cell<&'a [i16]>],
    ring: &'a [Cell<i16>],
    sampled: Cell<i16>,
    /// When the conversion in progress is complete.
    due_ms: Cell<Option<u32>>,
    has_run_out: Cell<bool>,
}

impl<'a> Converters<'a> {
    pub fn new(
        frontend: &'a dyn Frontend,
        arena: &'a Bump,
        channels: &'a [Vec<i16>],
        ring_ks: u8,
    ) -> &'a Self {
        arena.alloc(Self {
            frontend,
            now_ms: Cell::new(0),
            channels: arena.alloc_slice_fill_iter(channels.iter().map(|it| Cell::new(&it[..]))),
            ring: arena.alloc_slice_fill_default(KILOSAMPLE * usize::from(ring_ks)),
            sampled: Cell::new(0),
            due_ms: Cell::new(None),
            has_run_out: Cell::new(false),
        })
    }

    pub fn add_hosts(&'a self, arena: &'a Bump, vm: &mut Vm<'a>) -> motekit::Result<()> {
        let adc = arena.alloc(|cells: &mut [i16]| {
            self.convert(cells).unwrap_or_else(|problem| {
                self.frontend.note(&format!("adc: {problem}"));
                status::ARGUMENT.code()
            })
        });
        vm.add(b"adc", Host::function(adc, 5, 0))?;
        // The recording already holds the answer to whatever was sent.
        vm.add(b"dac", Host::function(&|_: &mut [i16]| status::OK, 5, 0))?;
        vm.add(b"wave", Host::array::<Cell<i16>>(arena.alloc_slice_fill_default(WAVE_CELLS)))?;
        vm.add(b"samples", Host::array(self.ring))?;
        vm.add(b"sampled", Host::scalar(&self.sampled))?;
        vm.add(b"sample0", Host::scalar(&0_i16))
    }

    fn convert(&self, cells: &[i16]) -> Result<i32, String> {
        let &[_trigger, depth, _gain, rate, device] = cells else { unreachable!("it takes five") };
        let channel = self.channel(device)?;
        if depth < 1 || rate < 1 {
            return Err(format!("the depth ({depth}) and the rate ({rate}) must be at least 1"));
        }
        let wanted = depth as usize * KILOSAMPLE;
        let Some(ring) = self.ring.get(..wanted) else {
            let size = self.ring.len();
            return Err(format!(
                "{wanted} samples do not fit a ring of {size}; add --ring {depth}"
            ));
        };
        let rest = channel.get();
        if rest.is_empty() {
            self.has_run_out.set(true);
            return Ok(status::PENDING);
        } else if rest.len() < wanted {
            self.frontend
                .note(&format!("note: `adc` gets {} recorded samples, then zeros", rest.len()));
        }
        for (at, cell) in ring.iter().enumerate() {
            cell.set(rest.get(at).copied().unwrap_or(0));
        }
        channel.set(&rest[wanted.min(rest.len())..]);
        self.sampled.set(0);
        let takes_ms = wanted.div_ceil(rate as usize) as u32;
        self.due_ms.set(Some(self.now_ms.get().wrapping_add(takes_ms)));
        Ok(status::OK)
    }

    fn channel(&self, device: i16) -> Result<&Cell<&'a [i16]>, String> {
        let channel = usize::try_from(device).ok().and_then(|device| self.channels.get(device));
        channel.ok_or_else(|| match self.channels.len() {
            0 => "there is no signal; give a recording with --samples FILE.csv".into(),
            count => format!("the recording has no device {device}; its last is {}", count - 1),
        })
    }

    /// Completes a conversion whose time has come.
    pub fn poll(&self, now_ms: u32) {
        self.now_ms.set(now_ms);
        if self.due_ms.get().is_some_and(|due_ms| reached(now_ms, due_ms)) {
            self.due_ms.set(None);
            self.sampled.set(1);
        }
    }

    pub fn deadline_ms(&self) -> Option<u32> {
        self.due_ms.get()
    }

    /// Whether a script has asked for samples past the end, since the last call.
    pub fn take_run_out(&self) -> bool {
        self.has_run_out.take()
    }
}
