//! Every row of every table is read, and every claim about a convention is true.

use std::path::{Path, PathBuf};

use super::{BUILT_IN, Checked, Convention, KeyPattern, Marker, Registry};
use crate::genai::model::{Fact, FactKind, Field, KeyUse, SpanFacts};
use crate::otlp::{Attribute, Origin, Scope, Span, Value};
use crate::text::json::Arena;

/// A span with this attribute, and a marker of the convention that has no part in the result.
fn read<'a>(
    convention: &Convention<'static>,
    key: &str,
    value: &str,
    arena: &'a Arena,
) -> SpanFacts<'a> {
    static REGISTRY: std::sync::LazyLock<Registry> = std::sync::LazyLock::new(Registry::default);
    let (mut name, mut scope, mut attributes) = ("", "", vec![(key.to_owned(), value)]);
    for &marker in convention.markers {
        match marker {
            Marker::Key(other) if other != key => attributes.push((other.to_owned(), "")),
            Marker::Prefix(prefix) => attributes.push((format!("{prefix}unknown"), "")),
            Marker::Value(other, value) if other != key => {
                attributes.push((other.to_owned(), value))
            }
            Marker::Name(prefix) => name = prefix,
            Marker::Scope(prefix) if convention.markers.len() == 1 => scope = prefix,
            _ => continue,
        }
        break;
    }
    let attributes = arena.alloc_slice_fill_iter(attributes.iter().map(|(key, value)| {
        Attribute::new(arena.alloc_str(key), Value::Str(arena.alloc_str(value)))
    }));
    let origin = arena
        .alloc(Origin { scope: Scope { name: scope, ..Scope::default() }, ..Origin::default() });
    REGISTRY.read(&Span { name, attributes, origin, ..Span::default() }, &[], arena)
}

fn example(kind: FactKind) -> &'static str {
    match kind {
        FactKind::Integer | FactKind::Real => "7",
        FactKind::Flag => "true",
        FactKind::Tools => r#"[{"name":"lookup"}]"#,
        FactKind::Documents => r#"[{"content":"words"}]"#,
        _ => r#""words""#,
    }
}

#[test]
fn each_key_gives_the_fact_that_its_row_names() {
    let arena = Arena::new();
    for convention in BUILT_IN {
        for &(pattern, field) in convention.keys {
            let mut value = match field {
                Field::Is(fact) => example(fact.kind()).to_owned(),
                _ => r#"{"input_tokens":7}"#.to_owned(),
            };
            let key = match KeyPattern::parse(pattern) {
                KeyPattern::Exact(key) => key.to_owned(),
                KeyPattern::Member(key, path) => {
                    value =
                        path.rsplit('.').fold(value, |inner, key| format!("{{\"{key}\":{inner}}}"));
                    key.to_owned()
                }
                KeyPattern::Indexed(prefix) => {
                    let is_tools = field == Field::Is(Fact::ToolDefinitions);
                    format!("{prefix}0.{}", if is_tools { "name" } else { "content" })
                }
                KeyPattern::Prefix(prefix) => format!("{prefix}anything"),
            };
            let span = read(convention, &key, &value, &arena);
            let place = format!("{}: {pattern}", convention.name);
            assert!(!matches!(span.keys[0].key_use, KeyUse::Foreign | KeyUse::Unread), "{place}");
            // One part of a cost says nothing without the total or the other part.
            if let Field::Is(fact) = field
                && !matches!(fact, Fact::InputCost | Fact::OutputCost)
            {
                assert!(span.facts.has(fact), "{place}");
            }
        }
    }
}

#[test]
fn each_value_names_the_operation_that_its_row_says() {
    let arena = Arena::new();
    for convention in BUILT_IN {
        for (key, values) in convention.operations {
            for &(value, operation) in *values {
                let span = read(convention, key, value, &arena);
                assert_eq!(span.facts.operation(), Some(operation), "{key} = {value}");
            }
        }
    }
}

#[test]
fn a_capture_is_claimed_for_just_the_conventions_that_have_one() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata");
    let recorded =
        ["captures", "emitters"].iter().flat_map(|name| folder.join(name).read_dir().unwrap());
    let about = |path: PathBuf| {
        let about = std::fs::read(path.join("about.json")).ok()?;
        Some((path, serde_json::from_slice::<serde_json::Value>(&about).unwrap()))
    };
    let captured: Vec<_> = recorded.filter_map(|entry| about(entry.unwrap().path())).collect();
    for convention in BUILT_IN {
        let claimed = matches!(
            convention.checked,
            Some(Checked::Capture | Checked::CaptureAndPublishedFiles)
        );
        let exists = captured.iter().any(|(path, about)| match convention.is_dialect() {
            // Its spans are counted under the convention that it extends.
            true => path.file_name().unwrap().to_string_lossy().contains(convention.name),
            false => about["convention"] == convention.name,
        });
        assert_eq!(claimed, exists, "{}", convention.name);
    }
}
