//! Fuzzes the reader that `MUFIX_FUZZ` names.
#![no_main]

#[path = "../../suite/api/exercise.rs"]
mod exercise;

use std::sync::LazyLock;

static FORMAT: LazyLock<String> =
    LazyLock::new(|| std::env::var("MUFIX_FUZZ").expect("MUFIX_FUZZ names a format"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = exercise::read(&FORMAT, bytes) {
        error.report();
    }
});
