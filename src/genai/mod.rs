//! All that is known of LLM telemetry. It takes OTLP spans, reads them into typed facts, and writes
//! those facts as the attributes that a backend reads.
//!
//! Nothing here opens a file or a socket, or prints.

pub(crate) mod backends;
pub(crate) mod conventions;
pub(crate) mod keys;
pub(crate) mod model;
pub(crate) mod payloads;
pub(crate) mod prices;
pub(crate) mod resolve;
pub(crate) mod tags;
pub(crate) mod transcript;
