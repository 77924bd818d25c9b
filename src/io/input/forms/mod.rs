//! One file for each form that traces are saved in. Nothing after `input` knows of them.
//!
//! OTLP is scanned in place. Every other form is parsed a record at a time and turned into OTLP
//! spans: adding one is a new file, and a line in [`CONVERTED`].

mod clickhouse;
mod fields;
mod found;
mod gemini_cli;
mod jaeger;
mod langfuse;
mod mlflow;
pub(super) mod otlp_json;
pub(super) mod otlp_protobuf;
mod otlp_spans;
mod phoenix;
mod python_console;
mod tags;
mod time;
mod zipkin;

pub(super) use found::Found;

use crate::text::json::Json;

/// The first form that recognises a record reads it, so the more particular ones come first.
pub(super) static CONVERTED: [&Converter; 9] = [
    &mlflow::CONVERTER,
    &python_console::CONVERTER,
    &phoenix::CONVERTER,
    &otlp_spans::CONVERTER,
    &gemini_cli::CONVERTER,
    &jaeger::CONVERTER,
    &langfuse::CONVERTER,
    &zipkin::CONVERTER,
    &clickhouse::CONVERTER,
];

/// What `detect` calls a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form {
    name: &'static str,
    in_array: Option<&'static str>,
    in_sequence: Option<&'static str>,
    /// Set where a program's other output is expected between the records.
    with_text: Option<&'static str>,
}

/// How a file's records are laid out.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub several: bool,
    pub in_array: bool,
    pub with_text: bool,
}

impl Form {
    const fn named(name: &'static str) -> Self {
        Form { name, in_array: None, in_sequence: None, with_text: None }
    }

    pub(super) fn name(self, layout: Layout) -> &'static str {
        let names = [
            self.in_array.filter(|_| layout.in_array),
            self.with_text.filter(|_| layout.with_text),
            self.in_sequence.filter(|_| layout.several),
        ];
        names.into_iter().flatten().next().unwrap_or(self.name)
    }

    pub(super) fn allows_text(self) -> bool {
        self.with_text.is_some()
    }
}

/// Why a record of a known form cannot be read.
type Refusal = &'static str;

pub(super) struct Converter {
    pub form: Form,
    /// Every record of the form has one of these keys. Other JSON is then not even parsed.
    pub keys: &'static [&'static str],
    pub recognises: fn(Json<'_>) -> bool,
    pub read: for<'a> fn(Json<'a>, &mut Found<'a>) -> Result<(), Refusal>,
}
