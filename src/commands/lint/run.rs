//! Lints a whole input, batch by batch, in memory that does not grow with it.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use foldhash::HashMap;

use super::baseline::{Baseline, Kind};
use super::finding::Finding;
use super::linter::{Linter, Pass};
use super::profile::Profile;
use super::report::{Format, Report, ReportContext};
use super::rule::Violation;
use super::settings::Settings;
use super::summary::Summary;
use crate::commands::CommandError;
use crate::commands::reader::{Reader, TraceBatch};
use crate::genai::model::TraceFacts;
use crate::io::output::Sink;
use crate::otlp::SpanId;
use crate::text::json::Arena;
use crate::text::terminal::Terminal;

/// Writes the report to `sink`, in pieces.
pub(crate) fn report_all(
    reader: &Reader,
    settings: &Settings,
    baseline: &Baseline,
    (format, terminal): (Format, Terminal),
    sink: &mut dyn Sink,
) -> Result<Summary, CommandError> {
    let files = file_names(reader);
    let mut whole = Report::new(format);
    let summary = lint(
        reader,
        (settings, baseline),
        || Report::new(format),
        |part, violation| part.add(violation, &files),
        |part| Ok(whole.merge(part, sink)?),
    )?;
    sink.write(whole.finish(&ReportContext { settings, summary: &summary, terminal }).as_bytes())?;
    Ok(summary)
}

/// A baseline that accepts every finding of the input.
pub(crate) fn baseline_of(
    reader: &Reader,
    settings: &Settings,
) -> Result<(Baseline, Summary), CommandError> {
    let mut kinds = BTreeSet::new();
    let summary = lint(
        reader,
        (settings, &Baseline::default()),
        BTreeSet::new,
        |part, violation| _ = part.insert(Kind::of(&violation)),
        |part| {
            kinds.extend(part);
            Ok(())
        },
    )?;
    Ok((Baseline::new(kinds), summary))
}

/// Every finding of the default rules under these profiles, in the order of the input.
pub(crate) fn findings(
    reader: &Reader,
    profiles: &[Profile],
) -> Result<Vec<Finding>, CommandError> {
    let (files, mut all) = (file_names(reader), Vec::new());
    let settings = Settings { profiles: profiles.to_vec(), ..Settings::default() };
    lint(
        reader,
        (&settings, &Baseline::default()),
        Vec::new,
        |part, violation| part.push(violation.to_finding(&files)),
        |part| {
            all.extend(part);
            Ok(())
        },
    )?;
    Ok(all)
}

/// What the rules find in one trace, by the id of the span. The findings name no file.
pub(crate) fn findings_by_span<'a>(
    trace: &TraceFacts<'a>,
    settings: &Settings,
    reader: &Reader,
    arena: &'a Arena,
) -> HashMap<SpanId, Vec<Finding>> {
    let (baseline, mut all) = (Baseline::default(), HashMap::<_, Vec<_>>::default());
    Linter::new(settings, &baseline, reader).check(
        Pass::EachTrace,
        trace.clone(),
        arena,
        |violation| {
            all.entry(violation.span.span.raw.id).or_default().push(violation.to_finding(&[]));
        },
    );
    all
}

fn file_names(reader: &Reader) -> Vec<String> {
    reader.source.files().iter().map(|file| file.path.clone()).collect()
}

/// Gathers each batch's findings in a `T`, in parallel, and hands those to `merge` in order.
fn lint<T: Send>(
    reader: &Reader,
    (settings, baseline): (&Settings, &Baseline),
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, Violation<'_>) + Sync,
    mut merge: impl FnMut(T) -> Result<(), CommandError> + Send,
) -> Result<Summary, CommandError> {
    let (linter, mut whole) = (Linter::new(settings, baseline, reader), Summary::default());
    let check = |pass, batch: TraceBatch<'_>| {
        let (arena, mut part, mut summary) = (batch.arena, start(), Summary::default());
        for trace in batch {
            summary.traces += 1;
            summary.spans += trace.spans.len() as u64;
            summary.genai_spans += linter.check(pass, trace, arena, |violation| {
                if baseline.accepts(&violation) {
                    summary.baselined += 1;
                } else {
                    summary.by_rule.entry(violation.rule.name).or_default()
                        [violation.severity as usize] += 1;
                    add(&mut part, violation);
                }
            });
            if pass == Pass::WholeInput && summary.genai_spans > 0 {
                break;
            }
        }
        (part, summary)
    };
    reader.process(
        |batch| check(Pass::EachTrace, batch),
        |(part, summary)| {
            whole.merge(summary);
            merge(part).map(ControlFlow::Continue)
        },
    )?;
    // A finding needs a place. What the whole input lacks is put on its first GenAI trace.
    if whole.genai_spans > 0 && linter.project.has_unmet_demands() {
        reader.process(
            |batch| check(Pass::WholeInput, batch),
            |(part, summary)| {
                if summary.genai_spans == 0 {
                    return Ok(ControlFlow::Continue(()));
                }
                whole.merge(Summary { traces: 0, spans: 0, genai_spans: 0, ..summary });
                merge(part).map(ControlFlow::Break)
            },
        )?;
    }
    Ok(whole)
}
