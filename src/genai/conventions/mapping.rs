//! Loads a user's own convention from a TOML file.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use super::engine::{Convention, KeyPattern, Marker};
use crate::genai::model::{Fact, Field, Operation};
use crate::text::json::{Arena, collect};
use crate::text::settings_file::{SettingsError, SettingsFile};
use crate::text::terminal::nearest;

const FORMAT_VERSION: u32 = 1;

type Table<T> = BTreeMap<Spanned<String>, T>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MappingFile {
    version: Option<Spanned<u32>>,
    name: Spanned<String>,
    description: Option<String>,
    #[serde(default)]
    namespaces: Vec<Spanned<String>>,
    detect: Spanned<Detect>,
    #[serde(default)]
    operations: Table<Table<Spanned<String>>>,
    #[serde(default)]
    keys: Table<Spanned<toml::Value>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Detect {
    keys: Vec<Spanned<String>>,
    prefixes: Vec<Spanned<String>>,
    values: Table<String>,
    span_names: Vec<Spanned<String>>,
    scopes: Vec<Spanned<String>>,
}

/// Builds the convention in `arena`. `taken` are the names that it may not have.
pub(super) fn load<'t>(
    path: &Path,
    taken: &[&str],
    arena: &'t Arena,
) -> Result<&'t Convention<'t>, SettingsError> {
    let file = SettingsFile::read(path)?;
    let mapping: MappingFile = file.parse()?;
    if let Some(version) = mapping.version.filter(|version| *version.get_ref() != FORMAT_VERSION) {
        let help = format!("this release reads version {FORMAT_VERSION}");
        return Err(file.error(version.span(), "unknown format version", help));
    }
    let name = text(&file, &mapping.name, arena)?;
    if taken.contains(&name) {
        return Err(file.error(
            mapping.name.span(),
            "a built-in convention has this name",
            "choose another name",
        ));
    }
    let namespaces: Result<Vec<_>, _> =
        mapping.namespaces.iter().map(|prefix| text(&file, prefix, arena)).collect();
    let operations = in_file_order(&mapping.operations).map(|(key, values)| {
        let values = in_file_order(values).map(|(value, operation)| {
            let operation =
                named(&file, "operation", operation.get_ref(), operation.span(), Operation::NAMED)?;
            Ok((text(&file, value, arena)?, operation))
        });
        Ok((text(&file, key, arena)?, collect(arena, values.collect::<Result<Vec<_>, _>>()?)))
    });
    let keys = in_file_order(&mapping.keys).map(|(key, field)| row(&file, key, field, arena));
    Ok(arena.alloc(Convention {
        name,
        title: mapping.description.map_or(name, |description| arena.alloc_str(&description)),
        markers: collect(arena, markers(&file, &mapping.detect, arena)?),
        namespaces: collect(arena, namespaces?),
        operations: collect(arena, operations.collect::<Result<Vec<_>, _>>()?),
        keys: collect(arena, keys.collect::<Result<Vec<_>, _>>()?),
        ..Convention::EMPTY
    }))
}

fn markers<'t>(
    file: &SettingsFile,
    detect: &Spanned<Detect>,
    arena: &'t Arena,
) -> Result<Vec<Marker<'t>>, SettingsError> {
    let Detect { keys, prefixes, values, span_names, scopes } = detect.get_ref();
    let mut markers = Vec::new();
    let kinds: [(_, fn(_) -> _); 4] = [
        (keys, Marker::Key),
        (prefixes, Marker::Prefix),
        (span_names, Marker::Name),
        (scopes, Marker::Scope),
    ];
    for (texts, marker) in kinds {
        for written in texts {
            markers.push(marker(text(file, written, arena)?));
        }
    }
    for (key, value) in values {
        markers.push(Marker::Value(text(file, key, arena)?, arena.alloc_str(value)));
    }
    if markers.is_empty() {
        let help = "give at least one of `keys`, `prefixes`, `values`, `span_names` and `scopes`";
        return Err(file.error(detect.span(), "nothing says how to recognise a span", help));
    }
    Ok(markers)
}

fn row<'t>(
    file: &SettingsFile,
    key: &Spanned<String>,
    field: &Spanned<toml::Value>,
    arena: &'t Arena,
) -> Result<(&'t str, Field), SettingsError> {
    let Some(name) = field.get_ref().as_str() else {
        let help = r#"write `"my.key" = "request_model"`: a key with dots needs its quotes"#;
        return Err(file.error(key.span(), "expected the name of a fact", help));
    };
    let fields = Field::all().filter(|&field| field != Field::Is(Fact::Operation));
    if name == Fact::Operation.name() {
        let help = r#"list its values in a table, `[operations."my.key"]`"#;
        return Err(file.error(field.span(), "the operation is not set here", help));
    }
    let field = named(file, "fact", name, field.span(), fields.map(|field| (field.name(), field)))?;
    let pattern = text(file, key, arena)?;
    match KeyPattern::parse(pattern) {
        KeyPattern::Prefix("") => {
            Err(file.error(key.span(), "`*` needs a prefix", "write `my.prefix.*`"))
        }
        KeyPattern::Prefix(_) if !matches!(field, Field::Content | Field::Note) => {
            let help = "for indexed attributes, write `my.prefix.N`";
            Err(file.error(key.span(), "keys ending in `*` can only be `content` or `note`", help))
        }
        _ => Ok((pattern, field)),
    }
}

/// An earlier row wins, as in the built-in tables.
fn in_file_order<T>(table: &Table<T>) -> impl Iterator<Item = (&Spanned<String>, &T)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries.into_iter()
}

fn text<'t>(
    file: &SettingsFile,
    text: &Spanned<String>,
    arena: &'t Arena,
) -> Result<&'t str, SettingsError> {
    match text.get_ref().as_str() {
        "" => {
            Err(file.error(text.span(), "this is empty", "write a name here, or remove the entry"))
        }
        written if written.contains(char::is_control) => {
            Err(file.error(text.span(), "this holds a control character", "remove it"))
        }
        written => Ok(arena.alloc_str(written)),
    }
}

fn named<T: Copy>(
    file: &SettingsFile,
    what: &str,
    name: &str,
    span: Range<usize>,
    known: impl IntoIterator<Item = (&'static str, T)>,
) -> Result<T, SettingsError> {
    let known: Vec<_> = known.into_iter().collect();
    known.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        let names = known.iter().map(|entry| entry.0);
        let help = match nearest(name, names.clone()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("use one of: {}", names.collect::<Vec<_>>().join(", ")),
        };
        file.error(span, format!("unknown {what} `{name}`"), help)
    })
}
