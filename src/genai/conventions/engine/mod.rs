//! Applies the conventions' tables to a span.

mod coerce;
mod events;
mod fields;
mod index;
mod interpret;
mod providers;
mod reading;
mod registry;
mod unflatten;

pub(crate) use coerce::fact as fact_from_json;
pub(crate) use events::is_genai_record;
pub(crate) use reading::Reading;
pub(crate) use registry::Registry;
