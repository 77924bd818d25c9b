//! Images, sounds and files, which every provider gives by URL, as base64 or by id.

use crate::genai::model::{Media, MediaSource, Part};
use crate::text::json::Arena;

pub(super) fn part<'a>(
    modality: Option<&'a str>,
    mime_type: Option<&'a str>,
    source: MediaSource<'a>,
) -> Part<'a> {
    let by_mime_type = || {
        let family = mime_type?.split('/').next();
        family.filter(|family| matches!(*family, "image" | "audio" | "video"))
    };
    let modality = modality.or_else(by_mime_type).unwrap_or("document");
    Part::Media(Media { modality, mime_type, source })
}

/// For a field that may hold a URL, a `data:` URL or bare base64.
pub(super) fn from_text<'a>(
    modality: Option<&'a str>,
    mime_type: Option<&'a str>,
    text: &'a str,
) -> Part<'a> {
    match text.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
        Some((stated, data)) => part(modality, Some(stated), MediaSource::Base64(data)),
        None if text.contains([':', '.']) => part(modality, mime_type, MediaSource::Uri(text)),
        None => part(modality, mime_type, MediaSource::Base64(text)),
    }
}

/// The MIME type of a `format` such as `png` or `wav`.
pub(super) fn mime_type<'a>(modality: &str, format: &str, arena: &'a Arena) -> &'a str {
    let family = match (modality, format) {
        ("document", "txt") => return "text/plain",
        ("document", "csv" | "html") => "text",
        ("document", _) => "application",
        _ => modality,
    };
    bumpalo::format!(in arena, "{}/{}", family, format).into_bump_str()
}
