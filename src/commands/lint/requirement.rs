//! What a team requires of its spans beyond the profiles: `[[lint.require]]` in the config.

use super::span::LintedSpan;
use crate::genai::backends::genai::semconv::Spec;

/// Attributes that a team wants on the spans of some operations.
#[derive(Debug)]
pub(super) struct Requirement {
    /// Empty means every operation.
    pub operations: Vec<String>,
    pub attributes: Vec<String>,
}

impl Requirement {
    /// A span in another convention goes by the operation that it would have in the standard.
    pub(super) fn applies_to(&self, span: &LintedSpan<'_>) -> bool {
        let Some(operation) = span.operation() else { return false };
        let names = [Some(operation.name()), Spec::of(operation).map(Spec::name)];
        self.operations.is_empty()
            || self.operations.iter().any(|wanted| names.contains(&Some(wanted.as_str())))
    }
}
