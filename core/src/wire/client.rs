//! The host's end: one request at a time, sent again until its reply comes.

use core::fmt;
use core::ops::ControlFlow;

use super::Edit;
use super::frame::{Decoder, Encoded, FIRST_VERSION, Garbled, MESSAGE, VERSION};
use super::message::{CHUNK, Dimensions, Limits, Progress, Refusal, Reply, Request, Usage};
use crate::kernel::Kernel;
use crate::model::{Problem, Shape};
use crate::search::Settings;

/// A request is given up after this many timeouts in a row, or this many tries in all.
const SILENCES: u32 = 12;
const TRIES: u32 = 200;

/// A serial line to a controller.
pub trait Port {
    /// How the line can fail.
    type Error;

    /// Sends bytes.
    fn send(&mut self, bytes: &[u8]) -> Result<(), Self::Error>;

    /// The next byte. Once the time for a reply has passed since the last `send` (a quarter of a second suits
    /// most boards), it must be `None`, even if noise keeps coming.
    fn receive(&mut self) -> Result<Option<u8>, Self::Error>;

    /// Whether no byte is waiting. If it is known, a damaged frame is sent again without waiting for the timeout.
    fn is_drained(&mut self) -> bool {
        false
    }
}

/// Why a request came to nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Failure<E> {
    /// The port failed.
    Port(E),
    /// Nothing came back.
    Silent,
    /// Bytes came back, but never a whole and fitting reply.
    Noise,
    /// The controller said no.
    Refused(Refusal),
    /// The caller broke off an upload, so the controller holds only a part of the problem.
    Cancelled,
}

impl<E: fmt::Display> fmt::Display for Failure<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Port(error) => write!(f, "the port failed: {error}"),
            Self::Silent => f.write_str("timed out: the controller does not answer"),
            Self::Noise => f.write_str("timed out: only noise comes back from the controller"),
            Self::Refused(refusal) => write!(f, "the controller refused: {refusal}"),
            Self::Cancelled => f.write_str("stopped while the problem was being sent"),
        }
    }
}

impl<E: fmt::Display + fmt::Debug> core::error::Error for Failure<E> {}

/// Talks to a controller that runs [`serve`](super::serve).
///
/// A gateway calls [`load`](Self::load) and [`start`](Self::start) once. From then on it sends what has changed
/// with [`edit`](Self::edit) and calls [`resume`](Self::resume).
pub struct Client<P> {
    port: P,
    decoder: Decoder,
    sequence: u16,
    /// That of the requests: the latest, once a controller has taken a problem in it.
    version: u8,
}

/// Edits that wait to fill a message.
struct Batch {
    bytes: [u8; MESSAGE],
    len: usize,
}

impl<P: Port> Client<P> {
    /// `nonce` should differ from that of the last client on this line, whose late replies are then ignored.
    pub fn new(port: P, nonce: u16) -> Self {
        Self { port, decoder: Decoder::new(), sequence: nonce, version: FIRST_VERSION }
    }

    /// Checks that a controller is there, and asks what it can take.
    pub fn hello(&mut self) -> Result<Limits, Failure<P::Error>> {
        let Reply::Limits(limits) = self.ask_in(FIRST_VERSION, &Request::Hello)? else {
            return Err(Failure::Noise);
        };
        Ok(limits)
    }

    /// Replaces the controller's problem. Spare room for traffic in the problem's shape is kept for later edits.
    pub fn load(&mut self, problem: Problem<'_>) -> Result<(), Failure<P::Error>> {
        self.load_with(problem, problem.shape(), |_, _| ControlFlow::Continue(()))
    }

    /// As [`load`](Self::load), but into `shape`, which may have other room for traffic and apart groups, or
    /// [small site costs](Shape::small_site_costs). A controller of version 1 does without the latter.
    ///
    /// `on_progress` gets the number of edits that are sent, and of all. It can break the upload off.
    pub fn load_with(
        &mut self,
        problem: Problem<'_>,
        shape: Shape,
        mut on_progress: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> Result<(), Failure<P::Error>> {
        let (dimensions, Shape { copies, small_site_costs, .. }) = (Dimensions::of(shape), shape);
        self.version = VERSION;
        match self.ask(&Request::Declare { dimensions, copies: copies.into(), small_site_costs }) {
            Err(Failure::Refused(Refusal::Version)) if !shape.has_copies() => {
                self.version = FIRST_VERSION;
                self.ask(&Request::Begin(dimensions))
            }
            reply => reply,
        }?;
        let (mut batch, mut sent, mut all) = (Batch { bytes: [0; MESSAGE], len: 0 }, 0, 0);
        Edit::of(problem, &mut |_| {
            all += 1;
            Ok(())
        })?;
        Edit::of(problem, &mut |edit| {
            self.push(&mut batch, edit)?;
            sent += 1;
            if on_progress(sent, all).is_break() { Err(Failure::Cancelled) } else { Ok(()) }
        })?;
        self.flush(&mut batch)
    }

    /// The kernel that the controller searches with.
    pub fn kernel(&mut self) -> Result<Kernel, Failure<P::Error>> {
        match self.ask_in(VERSION, &Request::Kernel) {
            Ok(Reply::Kernel(kernel)) => Ok(kernel),
            // The firmware of version 1 had no other.
            Err(Failure::Refused(Refusal::Version)) => Ok(Kernel::Scalar),
            reply => reply.and(Err(Failure::Noise)),
        }
    }

    /// Changes the problem, in order, up to any edit that is refused. This ends the search; its best placement
    /// is kept.
    pub fn edit(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<(), Failure<P::Error>> {
        let mut batch = Batch { bytes: [0; MESSAGE], len: 0 };
        edits.into_iter().try_for_each(|edit| self.push(&mut batch, edit))?;
        self.flush(&mut batch)
    }

    /// Starts a search, as [`Search::new`](crate::Search::new) does. The settings' kernel is not sent.
    pub fn start(&mut self, settings: Settings) -> Result<Progress, Failure<P::Error>> {
        self.set_going(settings, false)
    }

    /// Starts a search from the placement that the controller has kept, as
    /// [`Search::resume`](crate::Search::resume) does.
    pub fn resume(&mut self, settings: Settings) -> Result<Progress, Failure<P::Error>> {
        self.set_going(settings, true)
    }

    /// How far the search is.
    pub fn progress(&mut self) -> Result<Progress, Failure<P::Error>> {
        self.ask_progress(&Request::Progress)
    }

    /// As [`Search::set_budget`](crate::Search::set_budget).
    pub fn set_budget(&mut self, steps: u64) -> Result<Progress, Failure<P::Error>> {
        self.ask_progress(&Request::Budget { steps })
    }

    /// Ends the search. Its best placement is kept.
    pub fn cancel(&mut self) -> Result<Progress, Failure<P::Error>> {
        self.ask_progress(&Request::Cancel)
    }

    /// Reads the best placement so far, while the search goes on. `placement` has the shape's `placement_len`,
    /// and means something only if the progress that is returned has a cost.
    pub fn best(&mut self, placement: &mut [u16]) -> Result<Progress, Failure<P::Error>> {
        let progress = self.ask_progress(&Request::Keep)?;
        for (first, slots) in (0..).step_by(CHUNK).zip(placement.chunks_mut(CHUNK)) {
            let Reply::Sites(sites) = self.ask(&Request::Fetch { first })? else {
                return Err(Failure::Noise);
            };
            slots.copy_from_slice(&sites[..slots.len()]);
        }
        Ok(progress)
    }

    /// What the controller has measured of itself.
    pub fn usage(&mut self) -> Result<Usage, Failure<P::Error>> {
        let Reply::Usage(usage) = self.ask(&Request::Usage)? else { return Err(Failure::Noise) };
        Ok(usage)
    }

    fn set_going(&mut self, settings: Settings, resume: bool) -> Result<Progress, Failure<P::Error>> {
        let Settings { algorithm, seed, budget, target, .. } = settings;
        self.ask_progress(&Request::Start { algorithm: algorithm as u8, seed, budget, target, resume })
    }

    fn push(&mut self, batch: &mut Batch, edit: Edit) -> Result<(), Failure<P::Error>> {
        const LONGEST_EDIT: usize = 20;
        if batch.len + LONGEST_EDIT > MESSAGE {
            self.flush(batch)?;
        }
        if batch.len == 0 {
            batch.len = postcard::to_slice(&Request::Edits, &mut batch.bytes).map_or(0, |bytes| bytes.len());
        }
        batch.len += postcard::to_slice(&edit, &mut batch.bytes[batch.len..]).map_or(0, |bytes| bytes.len());
        Ok(())
    }

    fn flush(&mut self, batch: &mut Batch) -> Result<(), Failure<P::Error>> {
        match core::mem::take(&mut batch.len) {
            0 => Ok(()),
            len => self.exchange(self.version, &batch.bytes[..len]).map(drop),
        }
    }

    fn ask_progress(&mut self, request: &Request) -> Result<Progress, Failure<P::Error>> {
        let Reply::Progress(progress) = self.ask(request)? else { return Err(Failure::Noise) };
        Ok(progress)
    }

    fn ask(&mut self, request: &Request) -> Result<Reply, Failure<P::Error>> {
        self.ask_in(self.version, request)
    }

    fn ask_in(&mut self, version: u8, request: &Request) -> Result<Reply, Failure<P::Error>> {
        // Every request is shorter than the longest message.
        self.exchange(version, postcard::to_slice(request, &mut [0; MESSAGE]).unwrap_or_default())
    }

    fn exchange(&mut self, version: u8, message: &[u8]) -> Result<Reply, Failure<P::Error>> {
        // 0 is the number of a reply to a frame that could not be read.
        self.sequence = self.sequence.checked_add(1).unwrap_or(1);
        let (frame, mut silences, mut heard) = (Encoded::new(version, self.sequence, message), 0, false);
        for _ in 0..TRIES {
            self.port.send(frame.bytes()).map_err(Failure::Port)?;
            silences += 1;
            while let Some(byte) = self.port.receive().map_err(Failure::Port)? {
                heard = true;
                match self.decoder.push(byte) {
                    Some(Ok(reply)) if reply.sequence == self.sequence && reply.version != version => {
                        return Err(Failure::Refused(Refusal::Version));
                    }
                    // A line that echoes must not pass for a controller.
                    Some(Ok(reply)) if reply.sequence == self.sequence && reply.message != message => {
                        return match postcard::from_bytes(reply.message) {
                            Ok(Reply::Refused(refusal)) => Err(Failure::Refused(refusal)),
                            reply => reply.map_err(|_| Failure::Noise),
                        };
                    }
                    Some(Ok(reply)) if reply.sequence != 0 => {}
                    // Something was damaged, so there is no need to wait for the timeout.
                    Some(Ok(_) | Err(Garbled)) if self.port.is_drained() => {
                        silences -= 1;
                        break;
                    }
                    _ => {}
                }
            }
            if silences == SILENCES {
                break;
            }
        }
        Err(if heard { Failure::Noise } else { Failure::Silent })
    }
}
