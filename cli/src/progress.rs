//! A bar on standard error, for a run that keeps someone at a terminal waiting.

use indicatif::{ProgressBar, ProgressStyle};
use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};
use toolkit::show::summary::time;

const PATIENCE: Duration = Duration::from_millis(500);
/// Reading the host's clock costs about as much as an event.
const CALLS_PER_LOOK: u32 = 256;

thread_local! {
    static CALLS: Cell<u32> = const { Cell::new(0) };
    /// `None` when no bar is wanted.
    static STARTED: Option<Instant> = io::stderr().is_terminal().then(Instant::now);
    static BAR: RefCell<Option<ProgressBar>> = const { RefCell::new(None) };
}

pub fn reach(now_ms: u64, end_ms: u64) {
    CALLS.set((CALLS.get() + 1) % CALLS_PER_LOOK);
    if CALLS.get() != 0 || STARTED.with(|it| it.is_none_or(|it| it.elapsed() < PATIENCE)) {
        return;
    }
    BAR.with_borrow_mut(|bar| {
        let bar = bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg}, {eta} left");
            ProgressBar::new(end_ms).with_style(style.expect("the template is valid"))
        });
        bar.set_position(now_ms);
        bar.set_message(format!("{} of {}", time(now_ms / 1000 * 1000), time(end_ms)));
    });
}

/// Makes room for other text. The bar comes back if the run goes on.
pub fn clear() {
    if let Some(bar) = BAR.take() {
        bar.finish_and_clear();
    }
}
