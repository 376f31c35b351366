//! Decides which site each fragment of a distributed database should live on.

mod cli;
mod device;
mod rivals;
mod solve;
mod study;
