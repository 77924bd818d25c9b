//! Takes the content out of an object of settings or counts, and leaves the rest.

use super::super::detect::credential_named_by;
use super::shape::{has_text, is_label};
use super::standard_keys::OTHER_SETTINGS;
use super::vocabulary::{Sense, Senses};
use crate::genai::payloads::request_fact;
use crate::otlp::Value;
use crate::text::json::{Arena, Json, Member, collect};

/// Which members stay beside the known settings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Others {
    /// Numbers, flags and labels.
    Harmless,
    Numbers,
    None,
}

/// The members that stay. `removed` is called with each of the others.
pub(super) fn pruned<'a>(
    members: &[Member<'a>],
    others: Others,
    arena: &'a Arena,
    removed: &mut impl FnMut(Member<'a>),
) -> Json<'a> {
    let kept = members.iter().filter_map(|&(key, json)| {
        let (value, senses) = (Value::from_json(json, arena), Senses::of(key));
        let stays = match request_fact(key) {
            Some(fact) => !fact.is_content() && !json.is_object(),
            None if OTHER_SETTINGS.contains(&key) => is_label(value, arena),
            None if others == Others::None
                || senses.has(Sense::Headers)
                || credential_named_by(key).is_some() =>
            {
                false
            }
            None if !has_text(value, arena) => true,
            // `reasoning` and `text` are objects of settings too, but a schema is the user's writing.
            None if json.is_object() && !key.ends_with("schema") => {
                return Some((key, pruned(json.members(), others, arena, removed)));
            }
            None => {
                others == Others::Harmless && senses.last == Sense::Label && is_label(value, arena)
            }
        };
        if !stays {
            removed((key, json));
        }
        stays.then_some((key, json))
    });
    Json::Object(collect(arena, kept))
}
