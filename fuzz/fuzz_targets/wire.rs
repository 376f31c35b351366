//! Feeds a controller the input as it is, and then each piece of it as a message in a sound frame, since the
//! fuzzer would never guess a CRC.
#![no_main]

use devns_core::wire::{Board, serve};

struct Script {
    /// `None` is a pause, in which the search takes a step.
    bytes: std::vec::IntoIter<Option<u8>>,
    pauses: usize,
}

impl Board for Script {
    fn receive(&mut self) -> Option<u8> {
        self.bytes.next().flatten()
    }

    fn send(&mut self, _: &[u8]) {}

    fn idle(&mut self) -> bool {
        self.pauses -= 1;
        self.pauses > 0
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    const CANCEL: &[u8] = &[6];
    let version = 1 + (input.len() % 2) as u8;
    let mut bytes: Vec<Option<u8>> = input.iter().copied().chain([0]).map(Some).collect();
    for (sequence, message) in (1u16..).zip(input.split(|&byte| byte == b'~').chain([CANCEL])) {
        let mut frame = [&[version], &sequence.to_le_bytes()[..], message].concat();
        frame.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&frame).to_le_bytes());
        bytes.extend(cobs::encode_vec(&frame).into_iter().chain([0]).map(Some).chain([None; 40]));
    }
    serve(&mut Script { pauses: bytes.len(), bytes: bytes.into_iter() }, &mut [0xa5; 40_000]);
});
