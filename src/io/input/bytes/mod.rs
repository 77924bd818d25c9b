//! Gives the content of any input as plain bytes that can be read at any offset.

mod archive;
mod spool;
mod store;
mod unpack;
mod window;

pub(super) use spool::{Scratch, Spool};
pub(super) use store::{Extent, Store, StoreReader};
pub(super) use unpack::{Opened, open};
pub(super) use window::Window;
