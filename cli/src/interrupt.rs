//! Ctrl-C, as a request that a run looks for.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

pub fn listen() {
    // If this fails, Ctrl-C goes on ending the process, which stops the run too.
    let _ = ctrlc::set_handler(|| REQUESTED.store(true, Ordering::Relaxed));
}

/// Whether Ctrl-C has been pressed since the last call.
pub fn take() -> bool {
    REQUESTED.swap(false, Ordering::Relaxed)
}
