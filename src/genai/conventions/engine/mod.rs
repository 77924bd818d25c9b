//! Applies the conventions' tables to a span. It names no emitter: what is particular to one is a
//! row or a hook in that emitter's [`Convention`].

pub(super) mod by_shape;
mod coerce;
mod convention;
mod events;
mod fields;
mod index;
mod interpret;
mod operation;
mod prefix;
mod providers;
mod reading;
mod registry;
mod set;
mod unflatten;
mod usage;

pub(super) use coerce::fact as fact_from_json;
pub(super) use convention::ConventionKind;
pub(crate) use convention::{Checked, Convention, KeyPattern, Marker};
pub(super) use events::{DETAILS, Record, is_known_record};
pub(crate) use providers::provider_name;
pub(super) use reading::Reading;
pub(crate) use registry::Registry;
