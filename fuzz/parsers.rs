//! The first byte picks a parser, and the rest is its input.

#![no_main]

#[path = "../tests/support/parsers.rs"]
mod parsers;

use parsers::PARSERS;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [choice, input @ ..] = bytes {
        let (_, parse) = PARSERS[usize::from(*choice) % PARSERS.len()];
        parse(input);
    }
});
