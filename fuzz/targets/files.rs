#![no_main]

use poolwise::fuzzing;

libfuzzer_sys::fuzz_target!(init: fuzzing::allow_caught_panics(), |bytes: &[u8]| fuzzing::read(bytes));
