//! Where spans come from and where they go: files, memory and the network.
//!
//! Nothing here knows what a span's attributes mean.

pub(crate) mod api;
pub(crate) mod client;
pub(crate) mod input;
pub(crate) mod output;
pub(crate) mod server;
pub(crate) mod store;
pub(crate) mod transport;
