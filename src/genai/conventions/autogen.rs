//! AutoGen: the GenAI conventions, with the framework's name in place of a provider's.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "autogen",
    title: "AutoGen",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    placeholders: &[(Fact::Provider, "autogen")],
    ..Convention::EMPTY
};
