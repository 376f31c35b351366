//! The serial protocol between a host and a controller: [`serve`] is the controller's end and [`Client`] the
//! host's. `docs/protocol.md` in the repository specifies the bytes.

mod client;
mod edit;
mod frame;
mod message;
mod reader;
mod server;

pub use client::{Client, Failure, Port};
pub use edit::Edit;
pub use message::{Limits, Progress, Refusal, Usage};
pub use server::{Board, Event, serve, serve_with};
