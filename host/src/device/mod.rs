//! The serial client.
