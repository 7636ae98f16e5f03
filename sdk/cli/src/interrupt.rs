//! Puts off Ctrl-C and SIGTERM until the workers and the temporary files are gone.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Signals {
    /// While it is true, a signal ends the process at once.
    is_idle: Arc<AtomicBool>,
    /// The number of the signal that has come, or 0.
    pending: Arc<AtomicUsize>,
    deferrals: Mutex<usize>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals {
        is_idle: Arc::new(AtomicBool::new(true)),
        pending: Arc::default(),
        deferrals: Mutex::new(0),
    };

    // Where a handler is refused, the signal simply acts at once.
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_default(signal, signals.is_idle.clone())
            .and_then(|_| flag::register_usize(signal, signals.pending.clone(), signal as usize));
    }
    signals
});

/// A signal ends the process only once the last of these is dropped.
pub struct Deferred(());

/// Call it before making what must not be left behind. Long work must then call [`is_pending`] now and again.
pub fn defer() -> Deferred {
    let mut deferrals = SIGNALS
        .deferrals
        .lock()
        .unwrap_or_else(PoisonError::into_inner);
    *deferrals += 1;
    SIGNALS.is_idle.store(false, SeqCst);
    Deferred(())
}

/// Whether a signal has come, so that its caller is to clean up.
pub fn is_pending() -> bool {
    LazyLock::get(&SIGNALS).is_some_and(|signals| signals.pending.load(SeqCst) != 0)
}

impl Drop for Deferred {
    fn drop(&mut self) {
        let mut deferrals = SIGNALS
            .deferrals
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        *deferrals -= 1;
        if *deferrals > 0 {
            return;
        }

        SIGNALS.is_idle.store(true, SeqCst);
        if let signal @ 1.. = SIGNALS.pending.load(SeqCst) as i32 {
            let _ = low_level::emulate_default_handler(signal);
        }
    }
}
