//! Message parts that pass the official schemas only as parts of an unknown type.

use super::prelude::*;
use super::shape::{Checked, anything, each, member, string};

pub(super) static MESSAGE_PART: Rule = Rule {
    name: "message-part",
    summary: "A message part of a known type lacks the member that holds its content",
    why: "The official schemas accept any object with a `type`, so a text part that says `text` \
          in place of `content` is valid, and yet shows as empty.",
    severity: "warning",
    profiles: &[Genai],
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.system_instructions = '[{"type": "text", "text": "Be brief."}]'"#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.system_instructions = '[{"type": "text", "content": "Be brief."}]'"#,
    check: Check::Span(check),
};

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    if !span.read_by.has(Genai) {
        return;
    }
    for key in [genai::INPUT_MESSAGES, genai::OUTPUT_MESSAGES, genai::SYSTEM_INSTRUCTIONS] {
        let Some(json @ Json::Array(_)) = span.json(key) else { continue };
        let message = |message: Json<'_>| match message.get("parts") {
            Json::Array(_) => member(message, "parts", |parts| each(parts, part)),
            _ => Ok(()),
        };
        let checked =
            if key == genai::SYSTEM_INSTRUCTIONS { each(json, part) } else { each(json, message) };
        if let Err(breach) = checked {
            reporter.report_cause(span, Warning, At::Key(key), breach.member(), || {
                say(
                    format!("`{key}` has an incomplete part: {breach}"),
                    "A GenAI backend will show the part as empty",
                    or_convert(
                        format_args!("Put the part's value under `{}`", breach.member()),
                        Genai,
                    ),
                )
            });
        }
    }
}

fn part(json: Json<'_>) -> Checked {
    match json.get("type").as_str() {
        Some("text" | "reasoning" | "blob") => member(json, "content", string),
        Some("tool_call") => member(json, "name", string),
        Some("tool_call_response") => member(json, "response", anything),
        Some("uri") => member(json, "uri", string),
        Some("file") => member(json, "file_id", string),
        _ => Ok(()),
    }
}
