//! The shapes of messages, instructions and tool definitions.

use super::prelude::*;
use super::shape::{Breach, Checked, anything, each, member, object, optional, string};
use crate::genai::model::{Field, KeyUse};
use crate::otlp::{Attributes, Value};

pub(super) static MESSAGE_SCHEMA: Rule = Rule {
    name: "message-schema",
    summary: "Messages, instructions or tool definitions break the profile's shape",
    why: "A backend draws a conversation only from the shape that it knows. `genai` follows the \
          official JSON schemas: a message has `role` and `parts`. As in the newest \
          conventions, an answer needs no `finish_reason`. `databricks` wants `role` and `content`, or plain text. \
          `mlflow.chat.messages` and `mlflow.chat.tools` have OpenAI's shapes. OpenInference \
          flattens messages into indexed attributes, each with a role. The finding gives the path \
          to the first fault.",
    severity: "error; warning in `databricks`, which shows any value as text",
    profiles: Profile::ALL,
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.input.messages = '[{"role": "user", "content": "Hi"}]'"#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.input.messages = '[{"role": "user", "parts": [{"type": "text", "content": "Hi"}]}]'"#,
    check: Check::Span(check),
};

struct SchemaShape {
    key: &'static str,
    /// The first is the target that writes it.
    profiles: &'static [Profile],
    check: fn(Json<'_>) -> Checked,
    example: &'static str,
}

const SHAPES: &[SchemaShape] = &[
    SchemaShape {
        key: genai::INPUT_MESSAGES,
        profiles: &[Genai],
        check: |json| each(json, genai_message),
        example: r#"[{"role": …, "parts": [{"type": "text", "content": …}]}]"#,
    },
    SchemaShape {
        key: genai::OUTPUT_MESSAGES,
        profiles: &[Genai],
        check: |json| {
            each(json, |it| genai_message(it).and_then(|()| optional(it, "finish_reason", string)))
        },
        example: r#"[{"role": …, "parts": […], "finish_reason": …}]"#,
    },
    SchemaShape {
        key: genai::SYSTEM_INSTRUCTIONS,
        profiles: &[Genai],
        check: genai_parts,
        example: r#"[{"type": "text", "content": …}]"#,
    },
    SchemaShape {
        key: genai::TOOL_DEFINITIONS,
        profiles: &[Genai],
        check: |json| {
            each(json, |it| member(it, "type", string).and_then(|()| member(it, "name", string)))
        },
        example: r#"[{"type": "function", "name": …, "parameters": …}]"#,
    },
    SchemaShape {
        key: genai::INPUT_MESSAGES,
        profiles: &[Databricks],
        check: databricks_messages,
        example: ROLE_AND_CONTENT,
    },
    SchemaShape {
        key: genai::OUTPUT_MESSAGES,
        profiles: &[Databricks],
        check: databricks_messages,
        example: ROLE_AND_CONTENT,
    },
    SchemaShape {
        key: mlflow::MESSAGES,
        profiles: &[Mlflow, Agent],
        check: |json| each(json, openai_message),
        example: ROLE_AND_CONTENT,
    },
    SchemaShape {
        key: mlflow::TOOLS,
        profiles: &[Mlflow, Agent],
        check: |json| each(json, openai_tool),
        example: r#"[{"type": "function", "function": {"name": …}}]"#,
    },
    SchemaShape {
        key: mlflow::TOKEN_USAGE,
        profiles: &[Mlflow, Agent],
        check: mlflow_usage,
        example: USAGE,
    },
    SchemaShape {
        key: mlflow::CHAT_USAGE,
        profiles: &[Agent],
        check: mlflow_usage,
        example: USAGE,
    },
];

const ROLE_AND_CONTENT: &str = r#"[{"role": …, "content": …}]"#;
const USAGE: &str = r#"{"input_tokens": …, "output_tokens": …}"#;

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    for shape in SHAPES {
        let Some(profile) = span.read_by.first_of(shape.profiles) else { continue };
        let json = span
            .json(shape.key)
            .or_else(|| (profile == Genai).then(|| in_event(span, shape.key))?);
        let Some(Err(breach)) = json.map(shape.check) else { continue };
        if span.broken_json(shape.key).is_some() {
            continue;
        }
        let severity = Severity::error_if(profile != Databricks);
        reporter.report_cause(span, severity, At::Key(shape.key), breach.member(), || {
            let effect = match shape.example {
                USAGE => "will not count these tokens",
                _ => "will show raw text, or nothing, in its place",
            };
            say(
                format!("`{}` has the wrong shape: {breach}", shape.key),
                format!("{} {effect}", profile.reader()),
                or_convert(format_args!("Write it as {}", shape.example), profile),
            )
        });
    }
    if span.native.has_any(&[OpenInference, Agent]) {
        flattened_messages(span, reporter);
    }
}

/// The conventions let an event carry these attributes in place of the span. A tool has no messages
/// for a backend to show, whatever its events hold.
fn in_event<'a>(span: &LintedSpan<'a>, key: &str) -> Option<Json<'a>> {
    let mut events =
        span.span.raw.events.iter().filter(|_| span.span.family() != Some(Family::Tool));
    let value = events.find_map(|event| event.attributes.value(key))?;
    Some(value.to_json(span.arena).decoded(span.arena))
}

/// The schemas admit any part that has a type. `message-part` looks inside the known ones.
fn genai_parts(json: Json<'_>) -> Checked {
    each(json, |part| member(part, "type", string))
}

fn genai_message(json: Json<'_>) -> Checked {
    member(json, "role", string)?;
    member(json, "parts", genai_parts)?;
    optional(json, "name", string)
}

/// Any value is allowed, so only a list that is meant as messages can be wrong.
fn databricks_messages(json: Json<'_>) -> Checked {
    let is_message = |item: &Json<'_>| {
        item.has("role") || item.has("parts") || matches!(item.members(), [("content", _)])
    };
    if !json.items().iter().any(is_message) {
        return Ok(());
    }
    each(json, |item| {
        member(item, "role", string)?;
        if item.has("tool_calls") { Ok(()) } else { member(item, "content", anything) }
    })
}

fn openai_message(json: Json<'_>) -> Checked {
    member(json, "role", string)?;
    if !["tool_calls", "refusal", "function_call", "audio"].iter().any(|name| json.has(name)) {
        member(json, "content", anything)?;
    }
    optional(json, "content", |content| match content {
        Json::String(_) => Ok(()),
        Json::Array(_) => each(content, |part| member(part, "type", string)),
        _ => Err(Breach::new(content, "a string or an array of parts")),
    })?;
    optional(json, "tool_calls", |calls| {
        each(calls, |call| {
            member(call, "id", string)?;
            member(call, "function", |function| {
                member(function, "name", string)?;
                optional(function, "arguments", string)
            })
        })
    })
}

fn openai_tool(json: Json<'_>) -> Checked {
    member(json, "type", string)?;
    if json.get("type") != Json::String("function") {
        return Ok(());
    }
    member(json, "function", |function| {
        member(function, "name", string)?;
        optional(function, "parameters", object)
    })
}

fn mlflow_usage(json: Json<'_>) -> Checked {
    if ingest::COUNTS.names().take(2).any(|name| json.has(name))
        || matches!(json.members(), [("total_tokens", _)])
    {
        return Ok(());
    }
    member(json, ingest::COUNTS.input[0], anything)
}

fn flattened_messages(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    const ROLE: &str = "message.role";
    for (pattern, fact) in [
        (openinference::INPUT_MESSAGES, Fact::InputMessages),
        (openinference::OUTPUT_MESSAGES, Fact::OutputMessages),
    ] {
        let list = pattern.trim_end_matches(".N");
        let mut report = |key: &str, problem: String| {
            reporter.report(span, Error, At::Key(key), || {
                say(
                    problem.clone(),
                    "Phoenix will not draw the conversation",
                    format!("Set `{list}.0.{ROLE}`, `{list}.0.message.content` and so on"),
                )
            });
        };
        if span.has(list) {
            report(list, format!("`{list}` is one value, not indexed attributes"));
        }
        // Each message's index, and whether the attribute is its role.
        let mut messages: Vec<(&str, bool)> = Vec::new();
        for (attribute, read) in span.span.raw.attributes.iter().zip(span.span.keys) {
            let rest =
                attribute.key.strip_prefix(list).and_then(|rest| rest.get(1..)?.split_once('.'));
            if let Some((index, path)) =
                rest.filter(|_| read.key_use == KeyUse::Indexed(Field::Is(fact)))
            {
                messages.push((index, path == ROLE && matches!(attribute.value, Value::Str(_))));
            }
        }
        messages.sort_unstable_by_key(|&(index, is_role)| (index.len(), index, !is_role));
        messages.dedup_by_key(|message| message.0);
        if let Some((index, _)) = messages.iter().find(|(_, has_role)| !has_role) {
            let key = format!("{list}.{index}.{ROLE}");
            report(&key, format!("A message has no role: {} is missing", Quoted(&key)));
        }
    }
}
