//! Notices when a form has left most of a record unused, as when it mistakes another form for its
//! own. It weighs what people write (prose, and attributes under dotted names), and not the ids,
//! times and counters that a backend adds.

use foldhash::HashSet;

use super::Found;
use crate::otlp::{Attribute, Span, Value};
use crate::text::json::{Arena, Json};

/// The bytes of a record that any form may leave unused, such as times with a space in them.
const ALLOWANCE: usize = 100;
/// How many layers of JSON text inside JSON are opened to compare their contents.
const LAYERS: usize = 3;

/// How much had been found before a record was read.
#[derive(Clone, Copy)]
pub(super) struct Before([usize; 4]);

impl Before {
    pub(super) fn now(found: &Found<'_>) -> Self {
        Before([found.spans.len(), found.updates.len(), found.logs.len(), found.infos.len()])
    }
}

/// Adds a note if most of `record` is in nothing that has been found since `before`.
pub(super) fn check<'a>(record: Json<'a>, before: Before, found: &mut Found<'a>) {
    let (mut kept, mut items) = (0, 0);
    each_kept_text(found, before, &mut items, &mut |text| kept += text.len());
    let allowed = kept + items * ALLOWANCE;
    let mut whole = 0;
    each_written_text(record, &mut |text| whole += text.len());
    if items == 0 || whole <= kept + allowed {
        return;
    }
    // Exports repeat a prompt in several fields, so now each text is looked up.
    let (arena, mut known) = (found.arena, HashSet::default());
    each_kept_text(found, before, &mut 0, &mut |text| remember(text, LAYERS, &mut known, arena));
    let weigh = |json| unused(json, LAYERS, &known, arena);
    if weigh(record) > allowed {
        let fields = record.members().iter().filter(|(name, _)| !name.starts_with('_'));
        let heaviest = fields.max_by_key(|(_, value)| weigh(*value));
        found.notes.mostly_unread += 1;
        let name = heaviest.map_or("", |(name, _)| name).chars().take(60);
        found.notes.unread_field.get_or_insert_with(|| name.collect());
    }
}

fn each_kept_text<'a>(
    found: &Found<'a>,
    Before([spans, updates, logs, infos]): Before,
    items: &mut usize,
    visit: &mut dyn FnMut(&'a str),
) {
    let spans = found.spans[spans..].iter().map(|(span, _)| span);
    for span in spans.chain(&found.updates[updates..]) {
        *items += 1;
        each_text_of_span(span, visit);
    }
    for log in &found.logs[logs..] {
        *items += 1;
        each_text_of_value(log.body, visit);
        each_text_of_attributes(log.attributes, visit);
    }
    found.infos[infos..].iter().for_each(|(_, info)| each_written_text(*info, visit));
}

fn each_text_of_span<'a>(span: &Span<'a>, visit: &mut dyn FnMut(&'a str)) {
    visit(span.name);
    visit(span.status.message);
    span.events.iter().for_each(|event| visit(event.name));
    let events = span.events.iter().map(|event| event.attributes);
    let links = span.links.iter().map(|link| link.attributes);
    let lists = events.chain(links).chain([span.attributes, span.origin.resource.attributes]);
    lists.for_each(|attributes| each_text_of_attributes(attributes, visit));
}

fn each_text_of_attributes<'a>(attributes: &[Attribute<'a>], visit: &mut dyn FnMut(&'a str)) {
    for attribute in attributes {
        visit(attribute.key);
        each_text_of_value(attribute.value, visit);
    }
}

fn each_text_of_value<'a>(value: Value<'a>, visit: &mut dyn FnMut(&'a str)) {
    match value {
        Value::Str(text) => visit(text),
        Value::Array(items) => items.iter().for_each(|&item| each_text_of_value(item, visit)),
        Value::Map(members) => each_text_of_attributes(members, visit),
        _ => {}
    }
}

/// Visits prose, and the names that have a dot. A name that starts with `_` is an SDK's private
/// field, and a log record's resource is never kept.
fn each_written_text<'a>(json: Json<'a>, visit: &mut dyn FnMut(&'a str)) {
    match json {
        Json::String(text) if text.bytes().any(|byte| byte == b' ' || !byte.is_ascii()) => {
            visit(text);
        }
        Json::Array(items) => items.iter().for_each(|&item| each_written_text(item, visit)),
        Json::Object(members) => {
            for &(name, value) in members {
                if name.starts_with('_') || name.eq_ignore_ascii_case("resource") {
                    continue;
                }
                if name.contains('.') && !value.is_null() {
                    visit(name);
                }
                each_written_text(value, visit);
            }
        }
        _ => {}
    }
}

/// What a text holds, if it is JSON or a printed Python value.
fn opened<'a>(text: &'a str, layers: usize, arena: &'a Arena) -> Option<Json<'a>> {
    let inner = (layers > 0).then(|| super::literal::decoded(Json::String(text), arena));
    inner.filter(|inner| *inner != Json::String(text))
}

fn remember<'a>(text: &'a str, layers: usize, known: &mut HashSet<&'a str>, arena: &'a Arena) {
    if known.insert(text)
        && let Some(inner) = opened(text, layers, arena)
    {
        each_written_text(inner, &mut |text| remember(text, layers - 1, known, arena));
    }
}

fn unused<'a>(json: Json<'a>, layers: usize, known: &HashSet<&'a str>, arena: &'a Arena) -> usize {
    let mut bytes = 0;
    each_written_text(json, &mut |text| {
        if !known.contains(text) {
            let inner = opened(text, layers, arena);
            bytes += inner.map_or(text.len(), |inner| unused(inner, layers - 1, known, arena));
        }
    });
    bytes
}
