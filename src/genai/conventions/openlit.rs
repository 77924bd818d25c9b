//! OpenLIT: the GenAI conventions, with further keys in their namespace.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "openlit",
    title: "OpenLIT",
    kind: ConventionKind::Dialect,
    extends: Some(&super::genai::CONVENTION),
    keys: &[
        ("gen_ai.request.user", Is(Fact::User)),
        ("gen_ai.tool.args", Content),
        ("gen_ai.sdk.version", Note),
    ],
    ..Convention::EMPTY
};
