//! What each subcommand does. A command takes whole traces from a source, and gives its result to a
//! sink or to its caller.
//!
//! Nothing here knows a flag or draws a progress bar, so the library can call it too.

pub(crate) mod config;
pub(crate) mod convert;
pub(crate) mod coverage;
pub(crate) mod detect;
pub(crate) mod diff;
mod error;
pub(crate) mod explain;
pub(crate) mod filter;
pub(crate) mod html;
pub(crate) mod init;
pub(crate) mod lint;
pub(crate) mod pull;
pub(crate) mod reader;
pub(crate) mod record;
pub(crate) mod relay;
pub(crate) mod send;
pub(crate) mod show;
pub(crate) mod stats;

pub(crate) use error::CommandError;
