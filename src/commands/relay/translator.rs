//! Turns a release into the spans that one endpoint is to get.

use std::sync::Arc;

use foldhash::HashMap;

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
pub(crate) struct ReadRules {
    pub registry: Registry,
    pub filter: Option<Filter>,
}

pub(crate) struct Translator {
    pub reading: Arc<ReadRules>,
    pub converter: Converter,
}

impl Translator {
    /// `parts` are all that is known of one trace, in order, each with the number of its release.
    /// Gives what is to go out for the last release.
    pub(crate) fn translate<'a>(
        &self,
        parts: &[(u64, ExportRequest<'a>)],
        arena: &'a Arena,
        report: &mut Report,
    ) -> Vec<Span<'a>> {
        let (mut raw, last) = (Trace::default(), parts.last().map(|part| part.0));
        let (mut earlier, mut releases) = (None, Vec::new());
        for (release, request) in parts {
            if Some(*release) == last && earlier.is_none() {
                earlier = Some(raw.clone());
            }
            raw.spans.extend(request.spans(arena));
            raw.logs.extend(request.log_records());
            releases.resize(raw.spans.len(), *release);
        }
        if raw.spans.is_empty() {
            report.unjoined_logs += raw.logs.len() as u64;
            return Vec::new();
        }
        let Some(earlier) = earlier.filter(|earlier| !earlier.spans.is_empty()) else {
            return self.whole(self.read(raw, arena), &self.converter, arena, report);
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
            return self.whole(now, &converter, arena, report);
        }
        let registry = &self.reading.registry;
        if converter.targets().iter().any(|target| target.replaces_spans()) {
            return late::changed(&sent, converter.convert(now, registry, arena, report), arena);
        }
        late::count_once(
            &earlier,
            &mut now,
            &came,
            converter.targets().contains(&Target::Langfuse),
        );
        late::unsent(&sent, converter.convert(now, registry, arena, report))
    }

    fn read<'a>(&self, mut raw: Trace<'a>, arena: &'a Arena) -> TraceFacts<'a> {
        raw.id = raw.spans[0].trace_id;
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
