//! The signal interface that a firmware would provide. Its ADC plays a recording.

use super::recording::{self, SampleOptions};
use crate::rexa::{board::lend, clock::Clock};
use crate::terminal::note;
use motekit::rexa::{Host, Vm};
use motekit::{port::time::reached, status};
use std::cell::Cell;
use toolkit::failure::Outcome;

/// The unit of a conversion's depth.
const KILOSAMPLE: usize = 1024;
const WAVE_CELLS: usize = 1024;

struct Channel {
    samples: Vec<i16>,
    played: Cell<usize>,
}

pub struct Converters {
    clock: &'static Clock,
    channels: Vec<Channel>,
    ring: Vec<Cell<i16>>,
    sampled: Cell<i16>,
    /// When the conversion in progress is complete.
    due_ms: Cell<Option<u32>>,
    has_run_out: Cell<bool>,
}

impl Converters {
    pub fn new(options: &SampleOptions, clock: &'static Clock) -> Outcome<Self> {
        let channel = |samples| Channel { samples, played: Cell::new(0) };
        Ok(Self {
            clock,
            channels: recording::read(options)?.into_iter().map(channel).collect(),
            ring: vec![Cell::new(0); KILOSAMPLE * usize::from(options.ring.unwrap_or(1))],
            sampled: Cell::new(0),
            due_ms: Cell::new(None),
            has_run_out: Cell::new(false),
        })
    }

    pub fn add_hosts(&'static self, vm: &mut Vm<'static>) -> motekit::Result<()> {
        let adc = lend(|cells: &mut [i16]| {
            self.convert(cells).unwrap_or_else(|problem| {
                note(format_args!("adc: {problem}"));
                status::ARGUMENT.code()
            })
        });
        vm.add(b"adc", Host::function(adc, 5, 0))?;
        // The recording already holds the answer to whatever was sent.
        vm.add(b"dac", Host::function(lend(|_: &mut [i16]| status::OK), 5, 0))?;
        vm.add(b"wave", Host::array(vec![Cell::new(0_i16); WAVE_CELLS].leak()))?;
        vm.add(b"samples", Host::array(&self.ring))?;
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
        let rest = &channel.samples[channel.played.get()..];
        if rest.is_empty() {
            self.has_run_out.set(true);
            return Ok(status::PENDING);
        } else if rest.len() < wanted {
            note(format_args!("note: `adc` gets {} recorded samples, then zeros", rest.len()));
        }
        for (at, cell) in ring.iter().enumerate() {
            cell.set(rest.get(at).copied().unwrap_or(0));
        }
        channel.played.update(|played| played + wanted.min(rest.len()));
        self.sampled.set(0);
        let takes_ms = wanted.div_ceil(rate as usize) as u32;
        self.due_ms.set(Some(self.clock.counter_ms().wrapping_add(takes_ms)));
        Ok(status::OK)
    }

    fn channel(&self, device: i16) -> Result<&Channel, String> {
        let channel = usize::try_from(device).ok().and_then(|device| self.channels.get(device));
        channel.ok_or_else(|| match self.channels.len() {
            0 => "there is no signal; give a recording with --samples FILE.csv".into(),
            count => format!("the recording has no device {device}; its last is {}", count - 1),
        })
    }

    /// Completes a conversion whose time has come.
    pub fn poll(&self) {
        if self.due_ms.get().is_some_and(|due_ms| reached(self.clock.counter_ms(), due_ms)) {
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
