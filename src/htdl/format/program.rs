//! A verified image.

use super::decode::Decoder;
use super::rules::{Rules, require};
use crate::htdl::{
    FORMAT_VERSION, Instruction, Keyword, MAX_SENSORS, MAX_TASKS, Resources, TASK_SIZE,
};
use crate::image::{Image, Kind};
use crate::{Result, status};

/// Above the longest code with the longest names. It keeps positions far from overflow.
const BODY_LIMIT: usize = 1 << 14;

/// Sensors and tasks that are safe to run. Blocks are numbered from 0: sensors, then tasks.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Program<'a> {
    sensor_count: usize,
    task_count: usize,
    needs: Resources,
    pub(in crate::htdl) body: &'a [u8],
}

impl<'a> Program<'a> {
    /// Verifies all of `image`.
    pub fn open(image: &'a [u8]) -> Result<Self> {
        let mut decoder = Decoder::default();
        decoder.verify(image).map(|()| decoder.program)
    }

    pub fn sensor_count(&self) -> usize {
        self.sensor_count
    }

    pub fn task_count(&self) -> usize {
        self.task_count
    }

    pub fn block_count(&self) -> usize {
        self.sensor_count + self.task_count
    }

    /// The buses and pins that the program names.
    pub fn needs(&self) -> Resources {
        self.needs
    }

    /// Bytes of memory that an engine needs to run it, on every target.
    pub fn memory_size(&self) -> usize {
        self.task_count * TASK_SIZE
    }

    /// The instructions of `block`; none if there is no such block.
    pub fn instructions(&self, block: usize) -> impl Iterator<Item = Instruction> + use<'a> {
        let mut decoder = Decoder::new(self);
        if block < self.block_count() {
            decoder.enter(block);
        }
        let mut signed = 0;
        core::iter::from_fn(move || {
            decoder.decode().ok()?;
            decoder.instruction.apply_sign(&mut signed);
            (decoder.instruction.keyword != Keyword::END).then_some(decoder.instruction)
        })
    }
}

impl<'a> Decoder<'a> {
    /// Verifies all of `image`, and makes it the program of this new decoder.
    pub fn verify(&mut self, image: &'a [u8]) -> Result<()> {
        self.program.body = Image::open(image, Kind::HTDL, FORMAT_VERSION)?.body;
        require(self.program.body.len() < BODY_LIMIT, status::IMAGE_MALFORMED)?;
        self.program.sensor_count = self.take(4) as usize;
        self.program.task_count = self.take(4) as usize;
        let Program { sensor_count, task_count, .. } = self.program;
        require(sensor_count <= MAX_SENSORS && task_count <= MAX_TASKS, status::IMAGE_MALFORMED)?;
        // The names end the body, so this also proves that the table and the blocks lie within it.
        self.skip_names(sensor_count + task_count);
        let len = (self.cursor.position as usize + 7) >> 3;
        require(len == self.program.body.len(), status::IMAGE_MALFORMED)?;

        let mut rules = Rules::new(self.program.sensor_count);
        while rules.block_number < self.program.block_count() {
            self.enter(rules.block_number);
            loop {
                self.decode()?;
                if self.instruction.keyword == Keyword::END {
                    break;
                }
                rules.admit(&self.instruction)?;
            }
            rules.end_block();
        }
        self.program.needs = rules.needs;
        Ok(())
    }
}
