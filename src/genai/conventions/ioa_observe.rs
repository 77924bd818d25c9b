//! AGNTCY's Observe SDK. It has Traceloop's layout under a prefix of its own.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "ioa-observe",
    title: "AGNTCY Observe SDK",
    checked: Some(Checked::PublishedFile),
    markers: &[Marker::Prefix("ioa_observe.span."), Marker::Prefix("ioa_observe.entity.")],
    namespaces: &["ioa_observe."],
    operations: &[(
        "ioa_observe.span.kind",
        &[
            ("workflow", Operation::Workflow),
            ("graph", Operation::Workflow),
            ("task", Operation::Task),
            ("agent", Operation::InvokeAgent),
            ("tool", Operation::ExecuteTool),
            ("unknown", Operation::Unknown),
        ],
    )],
    keys: &[
        ("ioa_observe.entity.input", Is(Fact::Input)),
        ("ioa_observe.entity.output", Is(Fact::Output)),
        ("ioa_observe.entity.name", Field::Name),
        ("ioa_observe.workflow.name", Is(Fact::TraceName)),
        ("ioa_observe.association.properties.session_id", Is(Fact::Session)),
        ("ioa_observe.association.properties.user_id", Is(Fact::User)),
        ("ioa_observe.association.properties.ls_provider", Is(Fact::Provider)),
        ("ioa_observe.entity.description", Content),
        ("ioa_observe.association.properties.*", Note),
        ("ioa_observe.entity.path", Note),
        ("ioa_observe.entity.version", Note),
    ],
    read: Some(|span| {
        if span.flag("execution.success") == Some(false) {
            span.shows_failure();
        }
    }),
    ..Convention::EMPTY
};
