//! Turns a release into the spans that one endpoint is to get.

use std::sync::Arc;

use foldhash::HashMap;

use super::block::Part;
use super::index::Job;
use super::late;
use crate::commands::convert::{Converter, Report};
use crate::commands::filter::Filter;
use crate::genai::backends::Target;
use crate::genai::conventions::Registry;
use crate::genai::model::TraceFacts;
use crate::genai::resolve;
use crate::otlp::{ExportRequest, Span, Trace};
use crate::text::json::Arena;

/// How traces are read and chosen, which is the same for every endpoint.
pub(crate) struct Reading {
    pub registry: Registry,
    pub filter: Option<Filter>,
}

pub(super) struct Translator {
    pub reading: Arc<Reading>,
    pub converter: Converter,
    pub targets: Vec<Target>,
}

impl Translator {
    /// `contents` has the bytes of each of the job's parts. Gives nothing if they are corrupt.
    pub(super) fn translate<'a>(
        &'a self,
        job: &Job,
        contents: &'a [Vec<u8>],
        arena: &'a Arena,
        report: &mut Report,
    ) -> Option<Vec<Span<'a>>> {
        let mut raw = Trace { id: job.trace, ..Trace::default() };
        let (mut earlier, mut releases) = (None, Vec::new());
        for (part, content) in job.parts.iter().zip(contents) {
            if part.release == job.release && earlier.is_none() {
                earlier = Some(raw.clone());
            }
            let request = ExportRequest::of_own_protobuf(Part::signal(part.spans), content, arena);
            let request = request.ok()?;
            raw.spans.extend(request.spans(arena));
            raw.logs.extend(request.log_records());
            releases.resize(raw.spans.len(), part.release);
        }
        if raw.spans.is_empty() {
            report.unjoined_logs += raw.logs.len() as u64;
            return Some(Vec::new());
        }
        let Some(earlier) = earlier.filter(|earlier| !earlier.spans.is_empty()) else {
            return Some(self.whole(self.read(raw, arena), &self.converter, arena, report));
        };

        // A span whose child went out before it must not be dropped by `--only-genai`.
        let arrivals = || raw.spans.iter().zip(releases.iter().copied());
        let came: HashMap<_, _> = arrivals().rev().map(|(span, at)| (span.id, at)).collect();
        let awaited = arrivals().filter_map(|(span, at)| {
            span.parent_id.filter(|parent| came.get(parent).is_some_and(|&then| then > at))
        });
        let converter = self.converter.keeping(awaited.collect());
        let (earlier, mut now) = (self.read(earlier, arena), self.read(raw, arena));
        let sent = self.whole(earlier.clone(), &converter, arena, &mut Report::default());
        if sent.is_empty() {
            return Some(self.whole(now, &converter, arena, report));
        }
        let registry = &self.reading.registry;
        if self.targets.iter().any(|target| target.replaces_spans()) {
            return Some(late::changed(
                &sent,
                converter.convert(now, registry, arena, report),
                arena,
            ));
        }
        late::count_once(&earlier, &mut now, &came, self.targets.contains(&Target::Langfuse));
        Some(late::unsent(&sent, converter.convert(now, registry, arena, report)))
    }

    fn read<'a>(&self, mut raw: Trace<'a>, arena: &'a Arena) -> TraceFacts<'a> {
        raw.leave_out_repeats();
        resolve::read_trace(&raw, &self.reading.registry, arena)
    }

    /// As `convert` does it.
    fn whole<'a>(
        &self,
        trace: TraceFacts<'a>,
        converter: &Converter,
        arena: &'a Arena,
        report: &mut Report,
    ) -> Vec<Span<'a>> {
        if self.reading.filter.as_ref().is_some_and(|filter| !filter.matches(&trace, arena)) {
            report.filtered_out += 1;
            return Vec::new();
        }
        converter.convert(trace, &self.reading.registry, arena, report)
    }
}
