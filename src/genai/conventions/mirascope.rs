//! Mirascope: the GenAI conventions, with a model named as `provider/model:api`.

use super::prelude::*;
use crate::genai::keys::genai::{REQUEST_MODEL, RESPONSE_MODEL};

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "mirascope",
    title: "Mirascope",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Scope("mirascope")],
    read: Some(read),
    ..Convention::EMPTY
};

/// No price list knows a model with the API after its name.
fn read(span: &mut Reading<'_>) {
    for (key, fact) in [(REQUEST_MODEL, Fact::RequestModel), (RESPONSE_MODEL, Fact::ResponseModel)]
    {
        let named = span.text(key).unwrap_or_default();
        let model = [":completions", ":responses"].iter().find_map(|api| named.strip_suffix(api));
        span.offer(fact, model.into(), Source::Inside(key));
    }
}
