//! A trace's `info`: what the input's own said, and for the rest what its spans show.

use foldhash::HashSet;
use jiff::Timestamp;

use super::Schema;
use super::spans::{number, text};
use crate::genai::backends::mlflow::feedback::{Assessment, IdScope, assessments};
use crate::genai::backends::mlflow::pricing::cost_json;
use crate::genai::backends::mlflow::token_usage;
use crate::genai::keys::{self, mlflow};
use crate::genai::model::{Cost, Fact, Role, TraceFacts};
use crate::genai::tags::Tags;
use crate::otlp::keys::evaluation;
use crate::otlp::{Attributes, Span};
use crate::text::json::{Arena, Json, Member, Object, collect};

const METADATA: [&str; 2] = ["trace_metadata", "request_metadata"];
const PREVIEWS: [&str; 2] = ["request_preview", "response_preview"];
const ASSESSMENTS: &str = "assessments";

const SCHEMA_VERSION: &str = "mlflow.trace_schema.version";
const COST: &str = "mlflow.trace.cost";
const USAGE: &str = "mlflow.trace.tokenUsage";
const INPUTS_AND_OUTPUTS: [&str; 2] = ["mlflow.traceInputs", "mlflow.traceOutputs"];

/// MLflow's own limits, in characters.
const METADATA_LENGTH: usize = 250;
const PREVIEW_LENGTH: usize = 1000;

const NANOSECONDS_PER_MILLISECOND: u64 = 1_000_000;

pub(super) struct Info<'s, 'a> {
    pub trace: &'s TraceFacts<'a>,
    pub spans: &'s [Span<'a>],
    /// The root's input and output, as JSON text.
    pub request: Option<&'a str>,
    pub response: Option<&'a str>,
    pub arena: &'a Arena,
}

impl<'a> Info<'_, 'a> {
    fn given(&self) -> Json<'a> {
        self.trace.info.unwrap_or_default()
    }

    fn root(&self) -> Option<&Span<'a>> {
        self.trace.root.map(|root| &self.spans[root])
    }

    pub(super) fn request_id(&self, schema: Schema) -> &'a str {
        let prefix = if schema == Schema::V3 { "tr-" } else { "" };
        let given = self.given().any(&["trace_id", "request_id"]).as_str();
        given.unwrap_or_else(|| text(format_args!("{prefix}{}", self.trace.id), self.arena))
    }

    pub(super) fn build(&self, schema: Schema) -> Json<'a> {
        let (given, arena) = (self.given(), self.arena);
        let experiment = given.at("trace_location.mlflow_experiment.experiment_id").non_null();
        // Every MLflow store has a default experiment, with this id.
        let experiment =
            experiment.or(given.get("experiment_id").non_null()).unwrap_or(Json::String("0"));
        let shown = self.root().map(std::slice::from_ref).unwrap_or(self.spans);
        let start = shown.iter().map(|span| span.start).min().unwrap_or_default();
        let end = shown.iter().map(|span| span.end).max().unwrap_or_default();
        let duration = given.any(&["execution_duration_ms", "execution_time_ms"]).non_null();
        let duration = duration.unwrap_or_else(|| {
            number(end.saturating_sub(start) / NANOSECONDS_PER_MILLISECOND, arena)
        });
        let started = given
            .get("request_time")
            .as_str()
            .and_then(|time| time.parse().ok())
            .map(|time: Timestamp| time.as_millisecond());
        let started = started
            .or(given.get("timestamp_ms").as_i64())
            .unwrap_or((start / NANOSECONDS_PER_MILLISECOND) as i64);
        let stated = given
            .any(&["state", "status"])
            .as_str()
            .filter(|state| matches!(*state, "OK" | "ERROR" | "IN_PROGRESS"));
        let state = stated.unwrap_or(
            self.root().map_or("IN_PROGRESS", |root| if root.failed() { "ERROR" } else { "OK" }),
        );
        let assessments = self.assessments(schema);

        let info = Object::new(arena);
        match schema {
            Schema::V2 => info
                .with("request_id", self.request_id(schema))
                .with("experiment_id", experiment)
                .with("timestamp_ms", Json::int(arena, started))
                .with("execution_time_ms", duration)
                .with("status", state)
                .with(METADATA[1], self.metadata("2"))
                .with("tags", self.tags())
                .with(ASSESSMENTS, assessments),
            Schema::V3 => {
                let in_experiment = Object::new(arena).with("experiment_id", experiment);
                let location = Object::new(arena)
                    .with("type", "MLFLOW_EXPERIMENT")
                    .with("mlflow_experiment", in_experiment);
                let started = Timestamp::from_millisecond(started).unwrap_or_default();
                info.with("trace_id", self.request_id(schema))
                    .with("client_request_id", given.get("client_request_id"))
                    .with(
                        "trace_location",
                        given.get("trace_location").non_null().unwrap_or(location.build()),
                    )
                    .with("request_time", text(format_args!("{started:.3}"), arena))
                    .with("execution_duration_ms", duration)
                    .with("state", state)
                    .with(METADATA[0], self.metadata("3"))
                    .with("tags", self.tags())
                    .with(
                        PREVIEWS[0],
                        given.get(PREVIEWS[0]).as_str().or(self.preview(
                            Fact::InputMessages,
                            Role::User,
                            self.request,
                        )),
                    )
                    .with(
                        PREVIEWS[1],
                        given.get(PREVIEWS[1]).as_str().or(self.preview(
                            Fact::OutputMessages,
                            Role::Assistant,
                            self.response,
                        )),
                    )
                    .with(ASSESSMENTS, Some(assessments).filter(|list| !list.is_empty()))
            }
        }
        .build()
    }

    /// Those of the input's own `info` as they are, and then any other feedback on the spans.
    fn assessments(&self, schema: Schema) -> Json<'a> {
        let given = self.given().get(ASSESSMENTS).items();
        let identities: HashSet<_> = given
            .iter()
            .map(|json| {
                let first_id = json.get("metadata").get(evaluation::ID).non_null();
                let id = first_id.unwrap_or(json.get("assessment_id")).as_str();
                (json.any(&["assessment_name", "name"]).as_str(), id.unwrap_or_default())
            })
            .collect();
        let is_new = |Assessment { feedback, .. }: &Assessment<'a>| {
            let id = feedback.id.unwrap_or_default();
            let before_count = id.rsplit_once('#').map_or(id, |(id, _)| id);
            ![id, before_count].iter().any(|&id| identities.contains(&(Some(feedback.name), id)))
        };
        let all = assessments(self.spans, self.request_id(schema), IdScope::Trace, self.arena);
        let new = all.into_iter().filter(is_new).map(|assessment| assessment.json);
        Json::array(self.arena, given.iter().copied().chain(new))
    }

    /// The root, or else the span that a backend's export has put the trace's tags on.
    fn top(&self) -> Option<&Span<'a>> {
        self.root().or_else(|| self.spans.iter().min_by_key(|span| span.start))
    }

    fn preview(&self, messages: Fact, role: Role<'_>, whole: Option<&'a str>) -> Option<&'a str> {
        let messages = self.trace.spans[self.trace.root?].facts.messages(messages);
        let words = messages
            .iter()
            .rev()
            .filter(|message| message.role == role)
            .find_map(|message| message.texts().next());
        Some(shortened(whole.map(|whole| words.unwrap_or(whole))?, PREVIEW_LENGTH))
    }

    fn metadata(&self, version: &'a str) -> Json<'a> {
        let (given, arena) = (self.given().any(&METADATA), self.arena);
        let total = token_usage(self.trace.total, arena)
            .filter(|&total| !given.get(USAGE).decoded(arena).covers(total));
        let (cost, unknown) = self.trace.cost();
        let stated = given.get(COST).decoded(arena).get("total_cost").as_f64();
        let is_other =
            |cost: &Cost| stated.is_none_or(|stated| (stated - cost.total).abs() > 1e-12);
        let cost =
            cost.filter(|cost| unknown == 0 && is_other(cost)).map(|cost| cost_json(cost, arena));
        let corrected = Object::new(arena)
            .with(SCHEMA_VERSION, version)
            .with(USAGE, total.map(|total| total.encode(arena)))
            .with(COST, cost.map(|cost| cost.encode(arena)));
        let of_spans = |key| {
            self.root().into_iter().chain(self.spans).find_map(|span| span.attributes.text(key))
        };
        let shown = Object::new(arena)
            .with(mlflow::SESSION, of_spans(keys::SESSION_ID))
            .with(mlflow::TRACE_USER, of_spans(keys::USER_ID))
            .with(INPUTS_AND_OUTPUTS[0], self.request.map(|json| shortened(json, METADATA_LENGTH)))
            .with(
                INPUTS_AND_OUTPUTS[1],
                self.response.map(|json| shortened(json, METADATA_LENGTH)),
            );
        let carried = self.top().map(|top| Tags::of(top.attributes, arena)).unwrap_or_default();
        let shown = shown.with_all(carried.metadata.iter().map(|&(key, it)| (key, it.into())));
        first_of_each(
            [corrected.build(), given, shown.build()].into_iter().flat_map(Json::members).copied(),
            arena,
        )
    }

    /// As in MLflow's ingest, the resource's attributes are tags too.
    fn tags(&self) -> Json<'a> {
        let top = self.top();
        let on_root = top
            .into_iter()
            .flat_map(|span| span.attributes)
            .filter_map(|item| Some((item.key.strip_prefix(mlflow::TAG_PREFIX)?, item.value)));
        let of_resource = top
            .into_iter()
            .flat_map(|span| span.origin.resource.attributes)
            .map(|item| (item.key, item.value));
        let shown = on_root
            .chain(of_resource)
            .map(|(key, value)| (key, value.to_json(self.arena).to_text(self.arena).into()));
        let carried = top.map(|top| Tags::of(top.attributes, self.arena)).unwrap_or_default();
        let carried = carried.tags.into_iter().map(|(key, value)| (key, value.into()));
        let given = self.given().get("tags").members().iter().copied();
        first_of_each(given.chain(carried).chain(shown), self.arena)
    }
}

fn first_of_each<'a>(members: impl Iterator<Item = Member<'a>>, arena: &'a Arena) -> Json<'a> {
    let mut seen = HashSet::default();
    Json::Object(collect(arena, members.filter(|member| seen.insert(member.0))))
}

fn shortened(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(end, _)| &text[..end])
}

/// The assessments in an `info` that are no feedback, such as a link to one of MLflow's issues.
pub(crate) fn lost_in_otlp(info: Json<'_>) -> impl Iterator<Item = &'static str> {
    let is_feedback = |json: &&Json<'_>| {
        let parts = ["feedback.value", "feedback.error", "error", "expectation", "rationale"];
        !json.has("issue") && parts.iter().any(|path| !json.at(path).is_empty())
    };
    info.get(ASSESSMENTS).items().iter().filter(move |json| !is_feedback(json)).map(|_| ASSESSMENTS)
}

/// What else an `info` says that only its own server can make sense of, such as linked prompts.
pub(crate) fn of_its_server<'a>(info: Json<'a>) -> impl Iterator<Item = &'a str> {
    let is_derived =
        |key: &str| key.starts_with("mlflow.trace") || key == "mlflow.artifactLocation";
    let tags = info.get("tags").members().iter().map(|(key, _)| *key);
    let request_id = Some("client_request_id").filter(|key| !info.get(key).is_empty());
    tags.filter(move |key| key.starts_with("mlflow.") && !is_derived(key)).chain(request_id)
}

pub(crate) fn without_assessments<'a>(info: Json<'a>, arena: &'a Arena) -> Json<'a> {
    Json::Object(collect(arena, info.members().iter().copied().filter(|it| it.0 != ASSESSMENTS)))
}

/// Assessments go too. They are written anew from what stripping leaves of their events.
pub(crate) fn without_content<'a>(info: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let without = |object: Json<'a>, keys: &[&str]| {
        collect(arena, object.members().iter().filter(|member| !keys.contains(&member.0)).copied())
    };
    let members =
        without(info, &[PREVIEWS[0], PREVIEWS[1], ASSESSMENTS]).iter().map(|&(key, value)| {
            (
                key,
                if METADATA.contains(&key) {
                    Json::Object(without(value, &INPUTS_AND_OUTPUTS))
                } else {
                    value
                },
            )
        });
    Json::Object(collect(arena, members))
}
