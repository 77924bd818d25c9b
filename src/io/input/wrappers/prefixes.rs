//! What a log viewer or a container runtime puts before every line.

use super::lines::each_line;
use super::rewriter::Rewriter;
use crate::io::input::Wrapper;
use crate::io::input::bytes::Store;
use crate::io::input::error::Cause;

/// No prefix is looked for beyond this many bytes of a line.
pub(super) const LONGEST: usize = 400;
/// Docker cuts a line after this many bytes, and `docker logs -t` puts a time before each piece.
const DOCKER_PIECE: usize = 16 << 10;

/// A line, taken apart.
pub(super) struct Prefixed<'l> {
    /// Who wrote it.
    stream: Vec<u8>,
    rest: &'l [u8],
    /// The stream's next line goes on from it.
    is_partial: bool,
}

pub(super) type Split = for<'l> fn(&'l [u8]) -> Option<Prefixed<'l>>;

/// A CRI line starts with a timestamp too, so it comes first.
pub(super) const KNOWN: [(Wrapper, Split); 5] = [
    (Wrapper::Cri, cri),
    (Wrapper::Timestamps, timestamped),
    (Wrapper::ComposePrefixes, compose),
    (Wrapper::KubectlPrefixes, |line| bracketed(line).filter(|_| line.starts_with(b"[pod/"))),
    (Wrapper::LinePrefixes, bracketed),
];

impl<'l> Prefixed<'l> {
    /// `rest` must start with the one space that ends a prefix, unless the line is empty.
    fn new(stream: &[u8], rest: &'l [u8]) -> Option<Self> {
        let rest = match rest {
            [b' ' | b'\t', rest @ ..] => rest,
            [] | [b'\r' | b'\n', ..] => rest,
            _ => return None,
        };
        Some(Prefixed { stream: stream.to_vec(), rest, is_partial: false })
    }
}

/// `2026-01-02T03:04:05.678Z stdout F text`, as in `/var/log/pods`. `P` marks a piece of a line.
fn cri(line: &[u8]) -> Option<Prefixed<'_>> {
    let (stream, rest) = timestamped(line)?.rest.split_at_checked(6)?;
    match (stream, rest) {
        (b"stdout" | b"stderr", [b' ', tag @ (b'F' | b'P'), rest @ ..]) => {
            Some(Prefixed { is_partial: *tag == b'P', ..Prefixed::new(stream, rest)? })
        }
        _ => None,
    }
}

/// An RFC 3339 time and a space, as from `kubectl logs --timestamps` and GitHub Actions. A tab
/// does not count: it follows the time in the Collector's own log, and in a table.
fn timestamped(line: &[u8]) -> Option<Prefixed<'_>> {
    let rest = after_shape(line, b"0000-00-00T00:00:00")?;
    let rest = rest.strip_prefix(b".").map_or(rest, after_digits);
    let zones: [&[u8]; 5] = [b"Z", b"+00:00", b"-00:00", b"+0000", b"-0000"];
    let rest = zones.iter().find_map(|zone| after_shape(rest, zone))?;
    Prefixed::new(b"", rest).filter(|_| !rest.starts_with(b"\t"))
}

/// In `shape`, a zero stands for any digit.
fn after_shape<'l>(line: &'l [u8], shape: &[u8]) -> Option<&'l [u8]> {
    let (start, rest) = line.split_at_checked(shape.len())?;
    let fits =
        |(byte, wanted): (&u8, &u8)| byte == wanted || *wanted == b'0' && byte.is_ascii_digit();
    start.iter().zip(shape).all(fits).then_some(rest)
}

fn after_digits(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|byte| byte.is_ascii_digit()).count()..]
}

fn after_spaces(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| byte == b' ').count()..]
}

fn split_name<'l>(line: &'l [u8], marks: &[u8]) -> Option<(&'l [u8], &'l [u8])> {
    let in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || marks.contains(byte);
    Some(line.split_at(line.iter().take(LONGEST).take_while(in_name).count()))
        .filter(|(name, _)| !name.is_empty())
}

/// `app-1  | text`. Swarm puts `@` and a host after the name.
fn compose(line: &[u8]) -> Option<Prefixed<'_>> {
    let (name, rest) = split_name(line, b"._-@")?;
    Prefixed::new(name, after_spaces(rest.strip_prefix(b" ")?).strip_prefix(b"|")?)
}

/// `[pod/app-0/main] text` from `kubectl logs --prefix`, or `[web] text` from a process runner.
fn bracketed(line: &[u8]) -> Option<Prefixed<'_>> {
    let (name, rest) = split_name(line.strip_prefix(b"[")?, b"._-/")?;
    Prefixed::new(name, rest.strip_prefix(b"]")?)
}

/// A prefix of no known kind, such as syslog's or a CI job's, learned from one line that has it.
/// Other lines may differ from it in their numbers and in their padding.
pub(super) struct Learned(pub Vec<u8>);

impl Learned {
    pub(super) fn split<'l>(&self, line: &'l [u8]) -> Option<Prefixed<'l>> {
        let (mut model, mut rest) = (&self.0[..], line);
        while let Some(wanted) = model.first() {
            (model, rest) = match (wanted, rest.first()?) {
                (b'0'..=b'9', b'0'..=b'9') => (after_digits(model), after_digits(rest)),
                (b' ', b' ') => (after_spaces(model), after_spaces(rest)),
                (wanted, byte) if wanted == byte => (&model[1..], &rest[1..]),
                _ => return None,
            };
        }
        // The words that start with a digit are the date and the time.
        let words = line[..line.len() - rest.len()].split(u8::is_ascii_whitespace);
        let is_name = |word: &&[u8]| {
            word.iter()
                .find(|byte| byte.is_ascii_alphanumeric())
                .is_some_and(u8::is_ascii_alphabetic)
        };
        Prefixed::new(&words.filter(is_name).collect::<Vec<_>>().concat(), rest)
    }
}

/// If this is the line of a pretty-printed span that holds its trace id, gives what stands before
/// its indentation. That shows whether the lines of spans have a prefix, and which.
pub(super) fn before_trace_id(line: &[u8]) -> Option<&[u8]> {
    fn without_end(bytes: &[u8], is_dropped: impl Fn(&u8) -> bool) -> &[u8] {
        &bytes[..bytes.iter().rposition(|byte| !is_dropped(byte)).map_or(0, |last| last + 1)]
    }
    fn without_word<'b>(bytes: &'b [u8], word: &str) -> Option<&'b [u8]> {
        let (start, end) = bytes.split_at(bytes.len().checked_sub(word.len())?);
        end.eq_ignore_ascii_case(word.as_bytes()).then_some(start)
    }
    let value =
        without_end(line.get(..line.len().min(LONGEST + 1))?, |byte| b"\"', \r\n".contains(byte));
    let in_id = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=-".contains(byte);
    let key = without_end(value, in_id);
    if line.len() > LONGEST || value.len() - key.len() < 16 {
        return None;
    }
    let is_mark = |byte: &u8| b"\"' ".contains(byte);
    let key = without_end(without_end(key, is_mark).strip_suffix(b":")?, is_mark);
    let start =
        without_word(without_end(without_word(key, "id")?, |byte| b"_ ".contains(byte)), "trace")?;
    // .NET does not indent.
    let (start, indentation) = match without_word(start, "Activity.") {
        Some(start) => (start, 0),
        None => (without_end(start, |byte| b"\"'".contains(byte)), 2),
    };
    let prefix = start.trim_ascii_end();
    (prefix.is_empty() || start.len() - prefix.len() >= indentation).then_some(prefix)
}

pub(super) fn unwrap(
    store: &Store,
    wrapper: Wrapper,
    split: impl Fn(&[u8]) -> Option<Prefixed<'_>>,
    out: &mut Rewriter<'_>,
) -> Result<(), Cause> {
    each_line(store, |line| {
        let Some(prefixed) = split(line.bytes).filter(|_| !line.is_continued) else {
            if !line.is_continued {
                out.expect_unnamed_line();
            }
            return out.write(line.number, line.bytes);
        };
        let Prefixed { stream, mut rest, is_partial } = prefixed;
        out.switch_to(&stream);
        while wrapper == Wrapper::Timestamps
            && let Some((piece, after)) = rest.split_at_checked(DOCKER_PIECE)
            && let Some(next) = timestamped(after)
        {
            out.write(line.number, piece)?;
            rest = next.rest;
        }
        if is_partial {
            rest = rest.strip_suffix(b"\r\n").or(rest.strip_suffix(b"\n")).unwrap_or(rest);
        }
        out.write(line.number, rest)
    })
}
