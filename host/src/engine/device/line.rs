//! A serial port, with timeouts that suit its speed.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use devns_core::wire::Port;
use serialport::{ClearBuffer, SerialPort};

/// How long a controller may think about a request. The client then sends it again, and gives up after twelve times.
const PATIENCE: Duration = Duration::from_millis(400);
/// With the start bit and the stop bit.
const BITS_PER_BYTE: u32 = 10;
/// No frame of a reply is longer.
const LONGEST_REPLY: u32 = 80;

pub(super) struct Line {
    port: BufReader<Box<dyn SerialPort>>,
    baud: u32,
    /// When the reply to the last request is overdue.
    deadline: Instant,
}

/// The time that some bytes take on a line. `baud` must not be 0.
pub(super) fn transfer_time(bytes: u32, baud: u32) -> Duration {
    Duration::from_secs(1) * BITS_PER_BYTE * bytes / baud
}

/// Whether this is a path such as `/dev/ttys003`. The serial ports of macOS are `/dev/tty.NAME` and `/dev/cu.NAME`.
fn is_macos_pseudo_terminal(path: &Path) -> bool {
    let number = path.to_str().and_then(|path| path.strip_prefix("/dev/ttys"));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

impl Line {
    pub fn open(name: &str, baud: u32) -> serialport::Result<Self> {
        // macOS refuses to set the speed of a pseudo-terminal, and 0 tells `serialport` not to try.
        let has_no_speed = cfg!(target_os = "macos")
            && std::fs::canonicalize(name).is_ok_and(|path| is_macos_pseudo_terminal(&path));
        let settings = serialport::new(name, if has_no_speed { 0 } else { baud }).timeout(PATIENCE / 8);
        // On a pseudo-terminal, an exclusive lock would outlast a client that is killed. Windows gives no choice.
        #[cfg(unix)]
        let settings = settings.exclusive(false);
        let port = settings.open()?;
        _ = port.clear(ClearBuffer::Input);
        Ok(Self { port: BufReader::new(port), baud, deadline: Instant::now() })
    }
}

impl Port for Line {
    type Error = io::Error;

    fn send(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.deadline =
            Instant::now() + PATIENCE + transfer_time(bytes.len() as u32 + LONGEST_REPLY, self.baud);
        // A line that has not taken it all by the deadline is a controller that does not answer.
        while !bytes.is_empty() && Instant::now() < self.deadline {
            match self.port.get_mut().write(bytes) {
                Ok(written) => bytes = &bytes[written..],
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn receive(&mut self) -> io::Result<Option<u8>> {
        while Instant::now() < self.deadline {
            match self.port.fill_buf() {
                Ok([]) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(&[byte, ..]) => {
                    self.port.consume(1);
                    return Ok(Some(byte));
                }
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    fn is_drained(&mut self) -> bool {
        self.port.buffer().is_empty() && self.port.get_ref().bytes_to_read().is_ok_and(|count| count == 0)
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
}

#[test]
fn real_ports_keep_their_speed_on_macos() {
    let paths = ["/dev/ttys003", "/dev/tty.usbmodem1102", "/dev/cu.usbserial-10", "/dev/ttys", "/dev/ttyS0"];
    assert_eq!(paths.map(|path| is_macos_pseudo_terminal(path.as_ref())), [true, false, false, false, false]);
}
