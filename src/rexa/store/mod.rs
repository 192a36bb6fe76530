//! What an instance holds: the code segment with its frames and their names, and what the firmware
//! has registered. It says what an address or a reference names, and who may use it.

mod carve;
mod copies;
mod data;
mod frames;
mod host;
mod names;
mod options;
#[cfg(feature = "rexa-dsp")]
pub mod shared_arrays;

pub use carve::{NoPadding, carve};
pub use data::{Rights, Wanted};
pub use frames::{Frame, FrameId};
pub use host::{Element, Host, HostFn, MAX_NAME_LEN};
pub use names::Names;
pub use options::Options;

use super::error;
use super::format::Cells;
use crate::Result;

#[derive(Default)]
pub struct Store<'m> {
    segment: Cells<'m>,
    frames: &'m mut [Frame<'m>],
    host_slots: &'m mut [Host<'m>],
    host_count: usize,
    /// Cells of the segment that frames fill. The rest is the free space.
    used: usize,
    last_id: FrameId,
    /// A frame is being compiled in the free space. It may link to any other, so none is freed.
    pub has_draft: bool,
}

/// The parts of the store that the tuned interpreter reads.
#[cfg(motekit_tuned)]
#[repr(C)]
pub struct RawStore<'m> {
    segment: *mut i16,
    frames: *const Frame<'m>,
    hosts: *const Host<'m>,
    host_bytes: usize,
}

#[cfg(motekit_tuned)]
const _: () = {
    use super::format::offsets::store;
    use core::mem::offset_of;
    assert!(
        offset_of!(RawStore, segment) == store::SEGMENT
            && offset_of!(RawStore, frames) == store::FRAMES
    );
    assert!(
        offset_of!(RawStore, hosts) == store::HOSTS
            && offset_of!(RawStore, host_bytes) == store::HOST_BYTES
    );
};

impl<'m> Store<'m> {
    #[inline(always)]
    pub fn furnish(
        &mut self,
        segment: &'m mut [i16],
        frames: &'m mut [Frame<'m>],
        host_slots: &'m mut [Host<'m>],
    ) {
        (self.segment, self.frames, self.host_slots) = (Cells(segment), frames, host_slots);
    }

    #[cfg(motekit_tuned)]
    #[inline(always)]
    pub fn raw(&mut self) -> RawStore<'m> {
        RawStore {
            segment: self.segment.0.as_mut_ptr(),
            frames: self.frames.as_ptr(),
            hosts: self.host_slots.as_ptr(),
            host_bytes: self.host_count * size_of::<Host>(),
        }
    }

    pub fn segment_cells(&self) -> usize {
        self.segment.len()
    }

    pub fn free_cells(&self) -> usize {
        self.segment.len() - self.used
    }

    pub fn host_capacity(&self) -> usize {
        self.host_slots.len()
    }

    /// What has been registered, in order.
    #[inline(always)]
    pub fn hosts(&self) -> &[Host<'m>] {
        self.host_slots.get(..self.host_count).unwrap_or_default()
    }

    pub fn add_host(&mut self, name: &'m [u8], host: &Host<'m>) -> Result<()> {
        host.check(name)?;
        if self.names().find_host(name).is_some() {
            return Err(error::NAME_TAKEN);
        }
        let slot = self.host_slots.get_mut(self.host_count).ok_or(error::HOSTS_FULL)?;
        *slot = *host;
        slot.set_name(name);
        self.host_count += 1;
        Ok(())
    }

    /// Drops every frame, and a draft.
    pub fn clear_frames(&mut self) {
        self.frames.fill(Frame::FREE);
        (self.used, self.has_draft) = (0, false);
    }

    /// Frames refer to registrations by number, so they go too.
    pub fn clear_hosts(&mut self) {
        self.clear_frames();
        self.host_count = 0;
    }

    /// The free space, where a new frame is laid out, and the names that it may use.
    #[inline(never)]
    pub fn lend(&mut self) -> (Names<'_, 'm>, Cells<'_>) {
        let (cells, free) = self.segment.0.split_at_mut_checked(self.used).unwrap_or_default();
        let hosts = self.host_slots.get(..self.host_count).unwrap_or_default();
        (Names::new(cells, self.frames, hosts), Cells(free))
    }

    #[inline(never)]
    pub fn names(&self) -> Names<'_, 'm> {
        Names::new(self.segment.0, self.frames, self.hosts())
    }
}
