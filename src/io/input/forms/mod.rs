//! One file for each form that traces are saved in. Nothing after `input` knows of them.
//!
//! OTLP is scanned in place. Every other form is parsed a record at a time and turned into OTLP
//! spans: adding one is a new file, and a line in [`CONVERTED`]. A record is a JSON object, a row
//! of a table (`tables`) or a block of a console's text (`printed`).

mod azure_monitor;
mod clickhouse;
mod cloud_trace;
mod datadog;
mod envelope;
mod evaluation;
mod fields;
mod flat;
mod found;
mod gemini_cli;
mod go_console;
mod jaeger;
mod langfuse;
mod langsmith;
mod literal;
mod mlflow;
mod node_console;
mod notes;
pub(super) mod otlp_json;
pub(super) mod otlp_protobuf;
mod otlp_spans;
mod phoenix;
pub(super) mod printed;
mod python_console;
pub(super) mod tables;
mod tags;
mod time;
mod unread;
pub(super) mod updates;
mod zipkin;

pub(super) use envelope::{may_hold_records, read_record};
pub(super) use found::Found;
pub(super) use notes::Notes;
pub(crate) use time::Zone;

use crate::text::json::Json;

/// The first form that recognises a record reads it, so the more particular ones come first.
pub(super) static CONVERTED: [&FormConverter; 18] = [
    &mlflow::CONVERTER,
    &python_console::CONVERTER,
    &phoenix::CONVERTER,
    &otlp_spans::CONVERTER,
    &gemini_cli::CONVERTER,
    &jaeger::CONVERTER,
    &langsmith::CONVERTER,
    &langfuse::CONVERTER,
    &node_console::CONVERTER,
    &zipkin::CONVERTER,
    &clickhouse::CONVERTER,
    &go_console::CONVERTER,
    &azure_monitor::CONVERTER,
    &cloud_trace::CONVERTER,
    &datadog::CONVERTER,
    &printed::collector::CONVERTER,
    &flat::CLOUDWATCH,
    &flat::CONVERTER,
];

/// What `detect` calls a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form {
    name: &'static str,
    in_array: Option<&'static str>,
    in_sequence: Option<&'static str>,
    /// Set where a program's other output is expected between the records.
    with_text: Option<&'static str>,
    in_csv: &'static str,
    in_parquet: &'static str,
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
        Form::tabular(name, "csv", "parquet")
    }

    /// A form whose records are often the rows of a table.
    const fn tabular(name: &'static str, in_csv: &'static str, in_parquet: &'static str) -> Self {
        Form { name, in_array: None, in_sequence: None, with_text: None, in_csv, in_parquet }
    }

    /// A form whose records stand among a program's other output.
    const fn among_text(name: &'static str) -> Self {
        Form { with_text: Some(name), ..Form::named(name) }
    }

    fn renamed(self, name: &'static str) -> Self {
        Form { with_text: self.with_text.and(Some(name)), ..Form::named(name) }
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
pub(super) type Refusal = &'static str;

pub(super) struct FormConverter {
    pub form: Form,
    /// Every record of the form has one of these keys. JSON that mentions none is not even parsed.
    pub keys: &'static [&'static str],
    pub recognises: fn(Json<'_>) -> bool,
    pub read: for<'a> fn(Json<'a>, &mut Found<'a>) -> Result<(), Refusal>,
}
