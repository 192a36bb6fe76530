//! Paths into JSON payloads, as an image holds them.

/// In a stored path: a 16-bit length and that many bytes follow.
pub const KEY: u8 = 0;
/// In a stored path: a signed 32-bit index follows. -1 is the last item.
pub const INDEX: u8 = 1;

#[derive(Clone, Copy)]
pub enum Step<'a> {
    /// In a list, a key of digits is an index.
    Key(&'a [u8]),
    Index(i32),
}

fn split_step(path: &[u8]) -> Option<(Step<'_>, &[u8])> {
    match *path {
        [KEY, low, high, ref rest @ ..] => {
            let (key, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
            Some((Step::Key(key), rest))
        }
        [INDEX, a, b, c, d, ref rest @ ..] => {
            Some((Step::Index(i32::from_le_bytes([a, b, c, d])), rest))
        }
        _ => None,
    }
}

pub fn steps(mut path: &[u8]) -> impl Iterator<Item = Step<'_>> {
    core::iter::from_fn(move || {
        let (step, rest) = split_step(path)?;
        path = rest;
        Some(step)
    })
}

pub fn is_path(mut path: &[u8]) -> bool {
    while let Some((_, rest)) = split_step(path) {
        path = rest;
    }
    path.is_empty()
}
