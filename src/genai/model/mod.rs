//! What a span says, whichever convention said it. Nothing here knows an attribute's name.

mod content;
mod cost;
mod fact;
mod facts;
mod field;
mod makers;
mod operation;
mod trace;
mod usage;

pub(crate) use content::{Document, Media, MediaSource, Message, Part, Role, ToolDefinition};
pub(crate) use cost::{Billing, Cost};
pub(crate) use fact::{Fact, FactKind, FactSet};
pub(crate) use facts::{FactValue, Facts, Source};
pub(crate) use field::{Field, KeyUse, ReadKey};
pub(crate) use makers::maker_of;
pub(crate) use operation::{Family, Operation};
pub(crate) use trace::{CallRole, Parent, SpanFacts, TraceFacts};
pub(crate) use usage::Usage;
