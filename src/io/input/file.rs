//! The first pass over one input, and the verdict on each file in it.

use std::mem::take;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::bytes::{self, Opened, Store, Window};
use super::error::{Cause, Fault, Location};
use super::forms::{Layout, Notes, otlp_protobuf, printed, tables};
use super::paths::Input;
use super::scan::{self, Context, Item, Segment};
use super::sniff::{self, Content, UTF8_BOM};
use super::wrappers::{self, LineMap, OtherText, Text, windows_1252};
use super::{FileInfo, InputError, PassedOver, Wrapper, Wrappers, refusal};
use crate::text::terminal::counted;

/// A file's content, and what it takes to say where in it a fault is.
pub(super) struct FileContent {
    pub path: String,
    pub store: Store,
    is_text: bool,
    /// Its records have numbers, and no offsets.
    is_parquet: bool,
    /// Where each record starts.
    records: Vec<u64>,
    lines: LineMap,
    is_windows_1252: Arc<OnceLock<bool>>,
}

pub(super) struct Scanned {
    pub info: FileInfo,
    pub content: FileContent,
    pub segments: Vec<Segment>,
    pub has_traces: bool,
    pub skipped: Vec<InputError>,
}

/// One file, or the members of an archive.
#[derive(Default)]
pub(super) struct ScannedInput {
    pub files: Vec<Scanned>,
    pub passed_over: Vec<PassedOver>,
    /// What could not be unpacked.
    pub skipped: Vec<InputError>,
}

pub(super) fn scan(input: &Input, context: &Context<'_>) -> Result<ScannedInput, InputError> {
    let mut scanned = ScannedInput::default();
    let files = match bytes::open(input, context.options, context.scratch) {
        Ok(files) => files,
        Err(Cause::NotTraces(reason)) if input.in_folder => {
            scanned.passed_over.push(PassedOver { path: input.name(), reason });
            return Ok(scanned);
        }
        Err(cause) => return Err(InputError::new(&input.name(), cause)),
    };
    scanned.passed_over = files.passed_over;
    for (path, offset, cause) in files.broken {
        let error =
            InputError { path, location: Location { offset, ..Location::default() }, cause };
        if !context.options.skip_invalid {
            return Err(error);
        }
        scanned.skipped.push(error);
    }
    let scan = |(path, opened): (String, Opened)| scan_file(path, opened, context);
    let results: Vec<_> = match files.is_archive {
        true => files.opened.into_par_iter().map(scan).collect(),
        false => files.opened.into_iter().map(scan).collect(),
    };
    let may_be_other = input.in_folder || files.is_archive || !scanned.skipped.is_empty();
    for result in results {
        match result {
            Ok(file) => scanned.files.push(file),
            Err(InputError { path, cause: Cause::NotTraces(reason), .. }) if may_be_other => {
                scanned.passed_over.push(PassedOver { path, reason });
            }
            Err(error) => return Err(error),
        }
    }
    Ok(scanned)
}

fn scan_file(path: String, opened: Opened, context: &Context<'_>) -> Result<Scanned, InputError> {
    let fail = |cause| InputError::new(&path, cause);
    if let Some(look) = refusal::own_page(&opened.head) {
        return Err(fail(Cause::NotTraces(look.into())));
    }
    let (content, first_bytes) = (sniff::content(&opened.head), opened.head.clone());
    let mut text = Text::new(opened, context.scratch);
    let (mut segments, other) = scan_unwrapped(&mut text, content, context).map_err(fail)?;
    let Text { store, head, mut wrappers, lines, .. } = text;

    let mut faults: Vec<_> = segments.iter_mut().flat_map(|s| take(&mut s.faults)).collect();
    let mut records: Vec<_> = segments.iter_mut().flat_map(|s| take(&mut s.records)).collect();
    records.sort();
    let strays: Vec<_> = segments.iter_mut().flat_map(|s| take(&mut s.strays)).collect();
    let other_parts: usize = segments.iter_mut().map(|s| take(&mut s.other_text).len()).sum();
    let layout = Layout {
        several: records.len() > other_parts + 1,
        in_array: segments.iter().any(|segment| segment.has_array),
        with_text: other.lines > 0 || !strays.is_empty(),
    };
    let with_traces = segments.iter().filter(|segment| segment.has_traces);
    let form = with_traces.chain(&segments).find_map(|segment| segment.form);
    let is_blank = store.len() == head.len() as u64
        && head.strip_prefix(UTF8_BOM).unwrap_or(&head).trim_ascii().is_empty();
    if form.is_none() && faults.is_empty() && !(is_blank && context.options.allow_empty) {
        // What was taken for a prefix may be the first column of a table.
        let head = if wrappers.contains(&Wrapper::ComposePrefixes) { &first_bytes } else { &head };
        return Err(fail(Cause::NotTraces(refusal::describe(head, !other.unread.is_empty()))));
    }

    let mut notes = Notes::default();
    segments.iter_mut().for_each(|segment| notes.add(take(&mut segment.notes)));
    let name = form.map_or("unknown", |form| form.name(layout));
    let mut notes = notes.sentences(name);
    if form.is_some() {
        faults.extend(other.unread.iter().map(|&offset| Fault { offset, cause: Cause::Unread }));
    }
    if form.is_some_and(|form| !form.allows_text()) {
        let strays = strays.into_iter().chain(other.binary);
        faults.extend(strays.map(|offset| Fault { offset, cause: Cause::Stray }));
        if other.lines > 0 {
            notes.push(format!("passed over other text on {}", counted(other.lines, "line")));
        }
    }
    if other.lines > 0 {
        Wrapper::LogLines.add_to(&mut wrappers);
    }
    faults.sort_by_key(|fault| fault.offset);

    let wrappers = Wrappers { removed: wrappers, ..Wrappers::default() };
    let content = FileContent {
        path: path.clone(),
        store,
        is_text: content == Content::Text,
        is_parquet: sniff::is_parquet(&head),
        records,
        lines,
        is_windows_1252: Arc::clone(&wrappers.is_windows_1252),
    };
    let is_fatal = |fault: &Fault| !(context.options.skip_invalid && fault.cause.is_skippable());
    if let Some(fatal) = faults.iter().position(is_fatal) {
        return Err(content.error(faults.swap_remove(fatal)));
    }
    let info = FileInfo {
        path,
        form: name,
        notes,
        wrappers,
        log_records: segments.iter().map(count_log_records).sum(),
        metrics: segments.iter().map(|segment| segment.metrics).sum(),
    };
    let has_traces = segments.iter().any(|segment| segment.has_traces);
    Ok(Scanned { info, skipped: content.errors(faults), content, segments, has_traces })
}

/// Scans a file. While that leaves text unread, it takes a wrapper off and scans again.
fn scan_unwrapped(
    text: &mut Text<'_>,
    content: Content,
    context: &Context<'_>,
) -> Result<(Vec<Segment>, OtherText), Cause> {
    if !wrappers::opens_like_records(&text.head) {
        // A table comes first, since its cells may hold anything that looks like a wrapper.
        if let Some(table) = tables::scan(text, context)? {
            return Ok((vec![table], OtherText::default()));
        }
        if content == Content::Text {
            text.unwrap_lines(false)?;
        }
    } else if content == Content::Text && wrappers::is_coloured(&text.head) {
        text.unwrap_lines(true)?;
    }
    loop {
        let segments = scan_content(&text.store, content, context)?;
        let parts: Vec<_> = segments.iter().flat_map(|s| s.other_text.iter().cloned()).collect();
        let other = wrappers::examine(&text.store, &parts)?;
        let has_faults = segments.iter().any(|segment| !segment.faults.is_empty());
        let has_odd_line = segments.iter().any(|segment| segment.has_odd_line);
        let is_unreadable = has_faults || has_odd_line || !other.unread.is_empty();
        let is_clean = parts.is_empty() && !is_unreadable;
        let has_changed = content == Content::Text
            && !is_clean
            && (text.unwrap_lines(is_unreadable)?
                || is_unreadable && text.separate_log_lines()?
                || text.open_envelopes(&without_faults(parts, &segments), context.options)?);
        if !has_changed {
            return Ok((segments, other));
        }
    }
}

/// A part with a fault in it is the inside of a broken record. Taken for an envelope, it could make
/// that record look whole.
fn without_faults(mut parts: Vec<Range<u64>>, segments: &[Segment]) -> Vec<Range<u64>> {
    let mut faults: Vec<_> = segments.iter().flat_map(|s| &s.faults).map(|it| it.offset).collect();
    faults.sort_unstable();
    parts.retain(|part| {
        let next = faults.get(faults.partition_point(|&offset| offset <= part.start));
        next.is_none_or(|&offset| offset + 1 >= part.end)
    });
    parts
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
            let scan_json = |context: &Context<'_>| scan::scan_text(&reader, store.len(), context);
            return printed::scan_beside(scan_json, &mut window, context).map_err(Cause::from);
        }
        Content::Other | Content::Packed(_) | Content::Archive(_) => return Ok(Vec::new()),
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
    /// The line of the file, from 1, of what has this many line feeds before it in the store. It is
    /// 0 in a binary file.
    pub(super) fn line_number(&self, line_feeds: u32) -> u32 {
        let line = self.lines.line_in_file(line_feeds.into()) + 1;
        if self.is_text { line.try_into().unwrap_or(u32::MAX) } else { 0 }
    }

    /// Asked only once a span has turned out not to be UTF-8.
    pub(super) fn is_windows_1252(&self) -> bool {
        *self
            .is_windows_1252
            .get_or_init(|| windows_1252::is_encoding_of(&self.store).unwrap_or(false))
    }

    pub(super) fn error(&self, fault: Fault) -> InputError {
        self.errors(vec![fault]).remove(0)
    }

    /// Gives each fault its record, line and column, in one reading of the file.
    pub(super) fn errors(&self, mut faults: Vec<Fault>) -> Vec<InputError> {
        faults.sort_by_key(|fault| fault.offset);
        let reader = (self.is_text && !faults.is_empty()).then(|| self.store.reader().ok());
        let mut window = reader.flatten().map(|reader| Window::new(reader, self.store.len()));
        let (mut line_feeds, mut line_start) = (0, 0);
        let locate = |Fault { offset, cause }| {
            if !Cause::is_skippable(&cause) {
                return InputError::new(&self.path, cause);
            }
            let passed = window.as_mut().and_then(|window| window.count_lines(offset).ok());
            let line = passed.map(|(lines, start)| {
                (line_feeds, line_start) = (line_feeds + lines, start.unwrap_or(line_start));
                self.lines.line_in_file(line_feeds) + 1
            });
            let record = self.records.partition_point(|&start| start <= offset).max(1);
            let location = match self.lines.is_unchanged() {
                true => Location {
                    record: Some(record),
                    line,
                    column: line.map(|_| offset - line_start + 1),
                    offset: (!self.is_parquet).then_some(offset),
                },
                false => Location { line, ..Location::default() },
            };
            InputError { path: self.path.clone(), location, cause }
        };
        faults.into_iter().map(locate).collect()
    }
}
