//! The options of a frame.

/// How a frame is loaded. Combine with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options(pub(crate) u32);

impl Options {
    pub const NONE: Self = Self(0);
    /// Export every name that the frame defines, as a prompt wants.
    pub const PERSISTENT: Self = Self(1);
    /// End all running tasks, once the new frame is known to be good.
    pub const REPLACE: Self = Self(2);
    /// Keep private names too, and make no phrases, so that profiles and debuggers see every word.
    pub const KEEP_NAMES: Self = Self(4);
    /// Leave what comes from outside to be bound by name, as an image needs.
    #[cfg(feature = "rexa-core")]
    pub(crate) const UNLINKED: Self = Self(1 << 7);

    pub(crate) const fn has(self, option: Self) -> bool {
        self.0 & option.0 != 0
    }
}

impl core::ops::BitOr for Options {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
