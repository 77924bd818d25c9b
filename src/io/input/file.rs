//! The first pass over one file, and the verdict on it.

use super::bytes::{self, Opened, Store, Window};
use super::error::{Cause, Fault, Location};
use super::forms::{Layout, Notes, otlp_protobuf, printed};
use super::paths::Input;
use super::scan::{self, Context, Item, Segment};
use super::sniff::{self, Content};
use super::{FileInfo, InputError};

/// A file's content, and what it takes to say where in it a fault is.
pub(super) struct FileContent {
    pub path: String,
    pub store: Store,
    pub is_text: bool,
    /// Where each record starts.
    records: Vec<u64>,
}

pub(super) struct Scanned {
    pub info: FileInfo,
    pub content: FileContent,
    pub segments: Vec<Segment>,
    pub has_traces: bool,
    pub skipped: Vec<InputError>,
}

pub(super) fn scan(input: &Input, context: &Context<'_>) -> Result<Scanned, InputError> {
    let path = input.name();
    let fail = |cause| InputError::new(&path, cause);
    let Opened { store, head, compression, broken } =
        bytes::open(input, context.options, context.scratch).map_err(fail)?;
    let mut skipped = Vec::new();
    if let Some((offset, cause)) = broken {
        let location = Location { offset: Some(offset), ..Location::default() };
        let error = InputError { location, ..fail(cause) };
        if !context.options.skip_invalid {
            return Err(error);
        }
        skipped.push(error);
    }

    let content = sniff::content(&head);
    let mut segments = scan_content(&store, content, context).map_err(fail)?;
    let mut faults: Vec<_> = segments.iter_mut().flat_map(|s| s.faults.drain(..)).collect();
    let mut records: Vec<_> =
        segments.iter_mut().flat_map(|s| std::mem::take(&mut s.records)).collect();
    records.sort();
    let strays: Vec<_> = segments.iter_mut().flat_map(|s| std::mem::take(&mut s.strays)).collect();
    let layout = Layout {
        several: records.len() > 1,
        in_array: segments.iter().any(|segment| segment.has_array),
        with_text: !strays.is_empty(),
    };
    let with_traces = segments.iter().filter(|segment| segment.has_traces);
    let form = with_traces.chain(&segments).find_map(|segment| segment.form);
    if form.is_some_and(|form| !form.allows_text()) {
        faults.extend(strays.into_iter().map(|offset| Fault { offset, cause: Cause::Stray }));
        faults.sort_by_key(|fault| fault.offset);
    }
    if form.is_none() && faults.is_empty() && skipped.is_empty() {
        return Err(fail(Cause::NotTraces(sniff::describe(&head))));
    }

    let is_text = content == Content::Text;
    let content = FileContent { path: path.clone(), store, is_text, records };
    let is_fatal = |fault: &Fault| !(context.options.skip_invalid && fault.cause.is_skippable());
    if let Some(fatal) = faults.iter().position(is_fatal) {
        return Err(content.error(faults.swap_remove(fatal)));
    }
    skipped.extend(content.errors(faults));
    let form = form.map_or("unknown", |form| form.name(layout));
    let mut notes = Notes::default();
    segments.iter_mut().for_each(|segment| notes.add(std::mem::take(&mut segment.notes)));
    let info = FileInfo {
        path,
        form,
        notes: notes.sentences(form),
        compression,
        log_records: segments.iter().map(count_log_records).sum(),
        metrics: segments.iter().map(|segment| segment.metrics).sum(),
    };
    let has_traces = segments.iter().any(|segment| segment.has_traces);
    Ok(Scanned { info, content, segments, has_traces, skipped })
}

fn scan_content(
    store: &Store,
    content: Content,
    context: &Context<'_>,
) -> Result<Vec<Segment>, Cause> {
    let reader = store.reader()?;
    let mut window = Window::new(reader.clone(), store.len());
    let is_framed = match content {
        Content::Text => {
            let json = scan::scan_text(&reader, store.len(), context);
            return printed::scan_beside(json, &mut window, context).map_err(|fault| fault.cause);
        }
        Content::Other | Content::Packed(_) => return Ok(Vec::new()),
        Content::Protobuf => false,
        Content::ProtobufRecords => true,
    };
    Ok(vec![otlp_protobuf::scan(window, is_framed, context.options)])
}

fn count_log_records(segment: &Segment) -> u64 {
    let items = segment.entries.iter().map(|entry| segment.groups[entry.group as usize].item);
    items.filter(|&item| item == Item::LogRecord).count() as u64
}

impl FileContent {
    pub(super) fn error(&self, fault: Fault) -> InputError {
        self.errors(vec![fault]).remove(0)
    }

    /// Gives each fault its record, line and column, in one reading of the file.
    pub(super) fn errors(&self, mut faults: Vec<Fault>) -> Vec<InputError> {
        faults.sort_by_key(|fault| fault.offset);
        let reader = (self.is_text && !faults.is_empty()).then(|| self.store.reader().ok());
        let mut window = reader.flatten().map(|reader| Window::new(reader, self.store.len()));
        let (mut line, mut line_start) = (1, 0);
        let locate = |Fault { offset, cause }| {
            if !Cause::is_skippable(&cause) {
                return InputError::new(&self.path, cause);
            }
            let passed = window.as_mut().and_then(|window| window.count_lines(offset).ok());
            let line_and_column = passed.map(|(lines, start)| {
                (line, line_start) = (line + lines, start.unwrap_or(line_start));
                (line, offset - line_start + 1)
            });
            let record = Some(self.records.partition_point(|&start| start <= offset).max(1));
            let location = Location { record, line_and_column, offset: Some(offset) };
            InputError { path: self.path.clone(), location, cause }
        };
        faults.into_iter().map(locate).collect()
    }
}
