//! The controller's end: holds one problem, searches in slices, and answers in between.
//!
//! The search borrows the problem and the problem borrows the memory, so the states are nested loops: `serve`
//! waits for a shape, `hold` takes edits, and `search` runs. Each hands a request that is not its own back out.

use super::frame::{Decoder, Encoded, FIRST_VERSION, Garbled, MESSAGE, VERSION};
use super::message::{CHUNK, Limits, Progress, Refusal, Reply, Request, Usage};
use super::{Edit, reader};
use crate::error::Error;
use crate::kernel::Kernel;
use crate::model::{Builder, NOWHERE, Shape};
use crate::search::{Algorithm, AllMethods, Methods, Search, Settings};
use crate::storage::{Arena, Need};

/// What the server needs of the hardware.
pub trait Board {
    /// The next byte from the host, if one has come. A board should buffer 256 bytes while a slice runs; with
    /// less, requests may be lost and have to be sent again.
    fn receive(&mut self) -> Option<u8>;

    /// Sends bytes to the host.
    fn send(&mut self, bytes: &[u8]);

    /// There is nothing to do: the board may sleep until a byte comes. Return `false` to make [`serve`] return.
    fn idle(&mut self) -> bool {
        true
    }

    /// A steady count, for [`Usage`], and its rate per second.
    fn ticks(&mut self) -> (u64, u32) {
        (0, 0)
    }

    /// The most stack that was used so far, in bytes, for [`Usage`].
    fn stack_used(&mut self) -> u32 {
        0
    }

    /// Something happened that is worth a line in a log.
    fn log(&mut self, _event: Event) {}
}

/// What a [`Board`] may log.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event {
    /// A new problem takes this many bytes, before its search.
    Begun(u32),
    /// A search reached its budget or its target.
    Finished(Progress),
    /// A request was turned down.
    Refused(Refusal),
}

/// Serves a host, with `memory` for one problem and its search, until [`Board::idle`] returns `false`.
/// Nothing that arrives makes it panic.
pub fn serve(board: &mut dyn Board, memory: &mut [u8]) {
    serve_with::<AllMethods>(board, memory);
}

/// As [`serve`], but only the methods `M` are linked. A search that needs another gets [`Refusal::Method`].
pub fn serve_with<M: Methods>(board: &mut dyn Board, memory: &mut [u8]) {
    let mut server = Server {
        board,
        decoder: Decoder::new(),
        memory: memory.len(),
        version: FIRST_VERSION,
        sequence: 0,
        answered: None,
        reply: Encoded::new(FIRST_VERSION, 0, &[]),
        edits: [0; MESSAGE],
        edits_len: 0,
        progress: Progress::default(),
        usage: Usage::default(),
    };
    let mut request = server.wait();
    while let Some(current) = request {
        request = match current {
            Request::Declare { copies: 1.., .. } if !M::COPIES => server.refuse_and_wait(Refusal::Method),
            Request::Declare { dimensions, copies, small_site_costs } => {
                let shape = Shape { small_site_costs, ..dimensions.shape() };
                server.hold::<M>(shape.copies(if M::COPIES { copies as usize } else { 0 }), memory)
            }
            _ => server.refuse_and_wait(Refusal::NoProblem),
        };
    }
}

struct Server<'b> {
    board: &'b mut dyn Board,
    decoder: Decoder,
    /// The bytes that there are.
    memory: usize,
    /// The version and the number of the request in hand.
    version: u8,
    sequence: u16,
    /// The number and CRC of the last request, and the reply to it. If it comes again, the reply was lost, and
    /// the request must not be carried out twice.
    answered: Option<(u16, u32)>,
    reply: Encoded,
    edits: [u8; MESSAGE],
    edits_len: usize,
    progress: Progress,
    usage: Usage,
}

impl Server<'_> {
    /// Holds a problem until the next one begins.
    fn hold<M: Methods>(&mut self, shape: Shape, memory: &mut [u8]) -> Option<Request> {
        (self.progress, self.usage) = (Progress::default(), Usage::default());
        let kept_bytes =
            if shape.is_valid() { Need::NOTHING.of::<u16>(shape.placement_len()).bytes() } else { 0 };
        let held = kept_bytes.saturating_add(shape.problem_bytes());
        // What a search needs depends on numbers that are yet to come. This spares a hopeless upload.
        let needed = held.saturating_add(shape.least_search_bytes());
        let too_large = self.too_large(needed);
        if needed > memory.len() {
            return self.refuse_and_wait(too_large);
        }
        let (kept, memory) = memory.split_at_mut(kept_bytes);
        let (problem_memory, memory) = memory.split_at_mut(shape.problem_bytes());
        let (Ok(mut arena), Ok(mut builder)) =
            (Arena::new(kept, kept_bytes), Builder::new(shape, problem_memory))
        else {
            return self.refuse_and_wait(too_large);
        };
        let kept = arena.filled(shape.placement_len(), NOWHERE);
        kept.iter_mut().step_by(shape.slots()).for_each(|primary| *primary = 0);
        self.usage.memory = clamped(held);
        self.board.log(Event::Begun(self.usage.memory));
        self.answer(&Reply::Done);
        let mut request = self.wait()?;
        loop {
            let reply = match request {
                Request::Declare { .. } => return Some(request),
                Request::Edits => self.edit::<M>(&mut builder, kept),
                Request::Start { algorithm, seed, budget, target, resume } => {
                    let algorithm = [Algorithm::Devns, Algorithm::DevnsPaper, Algorithm::Tabu]
                        .get(usize::from(algorithm));
                    let settings = algorithm.map(|&algorithm| Settings {
                        algorithm,
                        seed,
                        budget,
                        target,
                        ..Settings::new()
                    });
                    match self.search::<M>(&mut builder, settings, resume, kept, memory) {
                        Ok(next) => {
                            request = next?;
                            continue;
                        }
                        Err(refusal) => Err(refusal),
                    }
                }
                Request::Fetch { first } => fetch(kept, first),
                _ => Ok(Reply::Progress(self.progress)),
            };
            self.answer(&reply.unwrap_or_else(Reply::Refused));
            request = self.wait()?;
        }
    }

    fn edit<M: Methods>(&mut self, builder: &mut Builder<'_>, kept: &mut [u16]) -> Result<Reply, Refusal> {
        // The kept placement stays, but its cost is no longer known.
        self.progress = Progress::default();
        let mut rest = &self.edits[..self.edits_len];
        while !rest.is_empty() {
            let edit: Edit;
            (edit, rest) = reader::take(rest).ok_or(Refusal::Unknown)?;
            edit.apply::<M>(builder, kept)?;
        }
        Ok(Reply::Done)
    }

    /// Searches, and stays at hand when the budget is used up. Returns the request that ends the search.
    #[inline(never)]
    fn search<M: Methods>(
        &mut self,
        builder: &mut Builder<'_>,
        settings: Option<Settings>,
        resume: bool,
        kept: &mut [u16],
        memory: &mut [u8],
    ) -> Result<Option<Request>, Refusal> {
        let (began, settings) = (self.board.ticks().0, settings.ok_or(Refusal::Unknown)?);
        let (problem, start) = (builder.build()?, resume.then_some(&*kept));
        if M::COPIES && resume {
            // Each slot is checked as it is set, but copies must also suit each other.
            problem.check(kept)?;
        }
        let (held, mut bytes) = (self.memory - memory.len(), 0);
        let search = &mut Search::in_least_memory::<M>(problem, settings, start, memory, &mut bytes);
        let needed = held.saturating_add(bytes);
        let search = match search {
            Ok(search) => search,
            Err(Error::Storage) => return Err(self.too_large(needed)),
            Err(error) => return Err((*error).into()),
        };
        let setup_ticks = self.board.ticks().0.wrapping_sub(began);
        self.usage = Usage { memory: clamped(needed), setup_ticks, ..Usage::default() };
        self.progress = progress(search);
        self.answer(&Reply::Progress(self.progress));
        let request = loop {
            let request = if self.progress.running { self.poll() } else { self.wait() };
            let reply = match request {
                None if self.progress.running => {
                    self.slice(search);
                    continue;
                }
                Some(Request::Fetch { first }) => fetch(kept, first).unwrap_or_else(Reply::Refused),
                Some(Request::Progress) => Reply::Progress(self.progress),
                Some(Request::Budget { steps }) => {
                    search.set_budget(steps);
                    self.progress = progress(search);
                    Reply::Progress(self.progress)
                }
                Some(Request::Keep) => {
                    search.best().into_iter().for_each(|(best, _)| kept.copy_from_slice(best));
                    Reply::Progress(self.progress)
                }
                other => break other,
            };
            self.answer(&reply);
        };
        search.best().into_iter().for_each(|(best, _)| kept.copy_from_slice(best));
        self.progress.running = false;
        Ok(request)
    }

    fn slice(&mut self, search: &mut Search<'_>) {
        let began = self.board.ticks().0;
        search.advance(1);
        let ticks = self.board.ticks().0.wrapping_sub(began);
        self.usage.search_ticks = self.usage.search_ticks.wrapping_add(ticks);
        self.usage.longest_slice_ticks = self.usage.longest_slice_ticks.max(ticks);
        self.progress = progress(search);
        if !self.progress.running {
            self.board.log(Event::Finished(self.progress));
        }
    }

    /// The next request that depends on the state, or `None` when the board says to stop.
    fn wait(&mut self) -> Option<Request> {
        loop {
            match self.poll() {
                None if self.board.idle() => {}
                request => return request,
            }
        }
    }

    /// As `wait`, but only as far as bytes have come. It answers what is the same in any state.
    fn poll(&mut self) -> Option<Request> {
        loop {
            let frame = match self.decoder.push(self.board.receive()?) {
                None => continue,
                Some(Ok(frame)) => frame,
                Some(Err(Garbled)) => {
                    self.board.log(Event::Refused(Refusal::Garbled));
                    self.board.send(encode(FIRST_VERSION, 0, &Reply::Refused(Refusal::Garbled)).bytes());
                    continue;
                }
            };
            if self.answered.replace((frame.sequence, frame.crc)) == Some((frame.sequence, frame.crc)) {
                self.board.send(self.reply.bytes());
                continue;
            }
            let request = reader::take(frame.message);
            let is_latest = frame.version == VERSION && !matches!(request, Some((Request::Hello, _)));
            (self.version, self.sequence) = (if is_latest { VERSION } else { FIRST_VERSION }, frame.sequence);
            let reply = match request {
                _ if frame.version != self.version => Reply::Refused(Refusal::Version),
                Some((Request::Begin(dimensions), [])) => {
                    return Some(Request::Declare { dimensions, copies: 0, small_site_costs: false });
                }
                Some((Request::Kernel, [])) => {
                    Reply::Kernel(Kernel::Auto.resolve().unwrap_or(Kernel::Scalar))
                }
                Some((Request::Edits, edits)) => {
                    self.edits_len = edits.len();
                    self.edits[..edits.len()].copy_from_slice(edits);
                    return Some(Request::Edits);
                }
                Some((Request::Hello, [])) => {
                    Reply::Limits(Limits { memory: clamped(self.memory), message: MESSAGE as u32 })
                }
                Some((Request::Usage, [])) => Reply::Usage(Usage {
                    stack: self.board.stack_used(),
                    ticks_per_second: self.board.ticks().1,
                    ..self.usage
                }),
                Some((request, [])) => return Some(request),
                _ => Reply::Refused(Refusal::Unknown),
            };
            self.answer(&reply);
        }
    }

    fn answer(&mut self, mut reply: &Reply) {
        if let &Reply::Refused(refusal) = reply {
            self.board.log(Event::Refused(refusal));
            // A client of the first version could not read these.
            if self.version == FIRST_VERSION && matches!(refusal, Refusal::Copies | Refusal::Method) {
                reply = &Reply::Refused(Refusal::Unknown);
            }
        }
        self.reply = encode(self.version, self.sequence, reply);
        self.board.send(self.reply.bytes());
    }

    fn too_large(&self, needed: usize) -> Refusal {
        Refusal::TooLarge { needed: clamped(needed), available: clamped(self.memory) }
    }

    fn refuse_and_wait(&mut self, refusal: Refusal) -> Option<Request> {
        self.answer(&Reply::Refused(refusal));
        self.wait()
    }
}

fn clamped(bytes: usize) -> u32 {
    bytes.try_into().unwrap_or(u32::MAX)
}

fn progress(search: &mut Search<'_>) -> Progress {
    Progress { running: search.advance(0), steps: search.steps(), cost: search.best().map(|(_, cost)| cost) }
}

fn fetch(kept: &[u16], first: u32) -> Result<Reply, Refusal> {
    let (rest, mut sites) = (kept.get(first as usize..).ok_or(Refusal::Index)?, [0; CHUNK]);
    sites.iter_mut().zip(rest).for_each(|(slot, &site)| *slot = site);
    Ok(Reply::Sites(sites))
}

fn encode(version: u8, sequence: u16, reply: &Reply) -> Encoded {
    // Every reply is shorter than the longest message.
    Encoded::new(version, sequence, postcard::to_slice(reply, &mut [0; MESSAGE]).unwrap_or_default())
}
