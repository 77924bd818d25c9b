//! Pairs the traces and spans of two runs of one scenario, and finds the values that differ.

mod pairing;
mod run;
mod table;

pub(crate) use run::RunValues;
pub(super) use table::write;

use crate::commands::coverage::SpanCategory;
use crate::genai::model::Fact;
use crate::otlp::TraceId;
use pairing::{Pair, Pairing};
use run::{SpanValues, TraceValues};

pub(super) struct ValueComparison<'r> {
    pub paired_traces: u64,
    pub differences: Vec<Difference<'r>>,
}

pub(super) struct Difference<'r> {
    pub traces: [Option<TraceId>; 2],
    pub kind: SpanCategory,
    /// The span's position among the trace's spans of its kind, counted from 1.
    pub number: usize,
    /// Nothing if only one side has the trace or the span; `values` then names it.
    pub fact: Option<&'static str>,
    pub values: [Option<&'r str>; 2],
}

impl<'r> ValueComparison<'r> {
    pub(super) fn new(a: &'r RunValues, b: &'r RunValues) -> Self {
        // Ids and times only help to find the pairs.
        let pairs = Pairing::new(a.by_time(), b.by_time())
            .by(|trace| Some(trace.id).zip(trace.question.as_deref()))
            .by(|trace| Some((&trace.question, &trace.spans)))
            .by(|trace| trace.question.as_deref())
            .by(|trace| Some(trace.id))
            .by(|_| Some(()))
            .finish();
        let mut values = ValueComparison { paired_traces: 0, differences: Vec::new() };
        for Pair { sides, .. } in pairs {
            let traces = sides.map(|side| side.map(|trace| trace.id));
            if let [Some(a), Some(b)] = sides {
                values.paired_traces += 1;
                values.compare_traces(a, b);
            } else {
                let names = sides
                    .map(|side| side.map(|trace| trace.question.as_deref().unwrap_or(&trace.name)));
                values.differences.push(Difference {
                    traces,
                    kind: SpanCategory::Trace,
                    number: 1,
                    fact: None,
                    values: names,
                });
            }
        }
        values
    }

    fn compare_traces(&mut self, a: &'r TraceValues, b: &'r TraceValues) {
        let traces = [Some(a.id), Some(b.id)];
        for kind in SpanCategory::ALL {
            let spans = |trace: &'r TraceValues| {
                trace.spans.iter().filter(|span| span.kind == kind).collect()
            };
            let pairs = Pairing::<SpanValues>::new(spans(a), spans(b))
                .by(Some)
                .by(|span| {
                    span.values.iter().find(|value| value.0 == run::REQUEST_FACTS[kind as usize])
                })
                .by(|span| Some(&span.name))
                .by(|_| Some(()))
                .finish();
            for Pair { position, sides } in pairs {
                let found = match sides {
                    [Some(a), Some(b)] => differing_values(a, b),
                    _ => vec![(None, sides.map(|side| side.map(|span| span.name.as_str())))],
                };
                let difference = |(fact, values)| Difference {
                    traces,
                    kind,
                    number: position + 1,
                    fact,
                    values,
                };
                self.differences.extend(found.into_iter().map(difference));
            }
        }
    }
}

/// Skips a fact that only one side has, which the comparison of facts reports already.
fn differing_values<'r>(
    a: &'r SpanValues,
    b: &'r SpanValues,
) -> Vec<(Option<&'static str>, [Option<&'r str>; 2])> {
    let mut found = Vec::new();
    for (fact, in_a) in &a.values {
        let Some(in_b) = b.get(*fact) else { continue };
        if *fact == Fact::RequestModel
            && (a.requests_response_model_of(b) || b.requests_response_model_of(a))
        {
            continue;
        }
        // The common start and end are cut off, so that one inserted message is one difference.
        let start = in_a.iter().zip(in_b).take_while(|(a, b)| a == b).count();
        let (in_a, in_b) = (&in_a[start..], &in_b[start..]);
        let end = in_a.iter().rev().zip(in_b.iter().rev()).take_while(|(a, b)| a == b).count();
        let (in_a, in_b) = (&in_a[..in_a.len() - end], &in_b[..in_b.len() - end]);
        let items = (0..in_a.len().max(in_b.len()))
            .map(|at| [in_a, in_b].map(|items| items.get(at).map(String::as_str)));
        found.extend(items.filter(|[a, b]| a != b).map(|values| (Some(fact.name()), values)));
    }
    found
}
