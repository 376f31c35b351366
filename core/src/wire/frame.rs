//! Frames: a version, a sequence number, a message and a CRC, in COBS between two zero bytes.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

/// Both are served. `Hello` is always of the first, so that any controller answers it.
pub(super) const FIRST_VERSION: u8 = 1;
pub(super) const VERSION: u8 = 2;
/// The longest message.
pub(super) const MESSAGE: usize = 180;
const HEADER: usize = 3;
const PLAIN: usize = HEADER + MESSAGE + 4;
/// COBS adds one byte, and the delimiters two.
const FRAME: usize = PLAIN + 3;

/// Without a table it takes no flash to speak of, and still outruns any UART.
const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// A frame as it goes on the line.
pub(super) struct Encoded {
    bytes: [u8; FRAME],
    len: usize,
}

impl Encoded {
    /// The message must be at most [`MESSAGE`] bytes long.
    pub fn new(version: u8, sequence: u16, message: &[u8]) -> Self {
        let (mut plain, end) = ([0; PLAIN], HEADER + message.len());
        plain[0] = version;
        plain[1..HEADER].copy_from_slice(&sequence.to_le_bytes());
        plain[HEADER..end].copy_from_slice(message);
        let crc = CRC.checksum(&plain[..end]);
        plain[end..end + 4].copy_from_slice(&crc.to_le_bytes());
        let mut bytes = [0; FRAME];
        let len = cobs::encode(&plain[..end + 4], &mut bytes[1..]) + 2;
        Self { bytes, len }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

/// A frame whose CRC is right.
pub(super) struct Frame<'a> {
    pub version: u8,
    pub sequence: u16,
    pub message: &'a [u8],
    pub crc: u32,
}

pub(super) struct Garbled;

/// Collects bytes up to each delimiter.
pub(super) struct Decoder {
    bytes: [u8; FRAME - 2],
    /// Past the end once the frame is too long.
    len: usize,
}

impl Decoder {
    pub const fn new() -> Self {
        Self { bytes: [0; FRAME - 2], len: 0 }
    }

    pub fn push(&mut self, byte: u8) -> Option<Result<Frame<'_>, Garbled>> {
        if byte != 0 {
            if let Some(slot) = self.bytes.get_mut(self.len) {
                *slot = byte;
            }
            self.len = self.len.saturating_add(1);
            return None;
        }
        let len = core::mem::take(&mut self.len);
        (len > 0).then(|| self.decode(len).ok_or(Garbled))
    }

    fn decode(&mut self, len: usize) -> Option<Frame<'_>> {
        let len = cobs::decode_in_place(self.bytes.get_mut(..len)?).ok()?;
        let (body, crc) = self.bytes[..len].split_last_chunk()?;
        let (&[version, low, high], message) = body.split_first_chunk()?;
        let (sequence, crc) = (u16::from_le_bytes([low, high]), u32::from_le_bytes(*crc));
        (CRC.checksum(body) == crc).then_some(Frame { version, sequence, message, crc })
    }
}
