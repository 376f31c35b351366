//! Runs work on a thread of its own, so that the caller can let go of the GIL and still hear Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use devns::Progress;
use pyo3::exceptions::{PyRuntimeError, PyStopIteration};
use pyo3::prelude::*;

use crate::arguments::{Argument, bad_input};

/// How long a signal may wait for its handler.
const PATIENCE: Duration = Duration::from_millis(20);
/// What the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

enum Message<T> {
    Progress(Progress),
    Done(Result<T, devns::Error>),
}

/// The work's link to its caller.
pub struct Caller<T> {
    pub stop: Arc<AtomicBool>,
    sender: mpsc::SyncSender<Message<T>>,
}

impl<T> Caller<T> {
    /// A report is dropped while another waits, so a slow callback never holds the search up.
    pub fn report(&self, progress: &Progress) {
        _ = self.sender.try_send(Message::Progress(progress.clone()));
    }
}

/// Calls `on_progress` on this thread. If that raises `StopIteration`, the work is asked for what it has so far. Any
/// other exception, a signal handler's too, is passed on at once, and the work is left to end by itself.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    mut on_progress: Option<Argument<'_, '_>>,
    work: impl FnOnce(&Caller<T>) -> Result<T, devns::Error> + Send + 'static,
) -> PyResult<T> {
    let ((sender, mut receiver), stop) = (mpsc::sync_channel(1), Arc::default());
    let caller = Caller { stop: Arc::clone(&stop), sender };
    let thread = thread::Builder::new().name("devns".to_owned()).stack_size(STACK_BYTES);
    thread.spawn(move || _ = caller.sender.send(Message::Done(work(&caller))))?;
    let abandon = |_: &PyErr| stop.store(true, Relaxed);
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(PATIENCE)) {
            Ok(Message::Done(outcome)) => return outcome.map_err(bad_input),
            Ok(Message::Progress(progress)) => {
                let figures = (progress.fraction(), progress.cost(), progress.seconds());
                match on_progress.map(|callback| callback.call1(figures)).transpose().inspect_err(abandon) {
                    Err(raised) if raised.is_instance_of::<PyStopIteration>(py) => on_progress = None,
                    called => drop(called?),
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "devns failed by a fault of its own; see standard error",
                ));
            }
        }
        py.check_signals().inspect_err(abandon)?;
    }
}
