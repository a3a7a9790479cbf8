//! Other crates' decoders may panic on a damaged file. Here that becomes an error.

use std::{
    cell::Cell,
    panic::{self, AssertUnwindSafe},
};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// `None` if `decode` panicked.
pub(super) fn contained<T>(decode: impl FnOnce() -> T) -> Option<T> {
    IS_DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    outcome.ok()
}

/// Keeps those panics from being printed beside their error. The hook is the whole process's, so only the command sets it.
pub fn silence_contained_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |details| {
        if !IS_DECODING.get() {
            report(details);
        }
    }));
}
