//! End-to-end tests of the binary. They are one crate, so that they are linked once.

mod compatibility;
mod convert;
mod detect;
mod input;
mod layers;
mod lint;
mod manual;
mod net;
mod privacy;
mod support;
mod views;
