#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| devns::fuzz::systems::elasticsearch(bytes));
