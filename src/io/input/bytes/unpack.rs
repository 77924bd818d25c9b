//! Opens an input, and takes off it what is not text: compression, UTF-16 and a head of NUL bytes.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use super::archive::Files;
use super::{Scratch, Spool, Store};
use crate::io::input::error::Cause;
use crate::io::input::paths::Input;
use crate::io::input::sniff::{self, Content, HEAD, Packing};
use crate::io::input::{ReadOptions, Wrapper};

const CHUNK: usize = 128 << 10;
/// A compressed file can be crafted to contain itself, so the layers are limited.
const MAX_LAYERS: usize = 4;
/// Any file may unpack to this much, however small it is.
const FREE_EXPANSION: u64 = if cfg!(fuzzing) { 1 << 20 } else { 128 << 20 };

pub(in crate::io::input) struct Opened {
    pub store: Store,
    /// The first bytes of the store.
    pub head: Vec<u8>,
    /// From the outside in.
    pub wrappers: Vec<Wrapper>,
    /// Why the store ends early, and at which byte of the packed file.
    pub(super) broken: Option<(u64, Cause)>,
}

pub(in crate::io::input) fn open(
    input: &Input,
    options: &ReadOptions,
    scratch: &Scratch,
) -> Result<Files, Cause> {
    let (packed, unpacked) = Default::default();
    let unpacker = Unpacker { scratch, max_expansion: options.max_expansion, packed, unpacked };
    let mut files = Files::default();
    files.add(input.name(), unpacker.open(input)?, &unpacker)?;
    Ok(files)
}

/// Unpacks one input. All of its layers and members share one limit on how far it may grow.
pub(super) struct Unpacker<'s> {
    scratch: &'s Scratch,
    max_expansion: u64,
    /// The bytes that have been read of the input itself.
    packed: Cell<u64>,
    unpacked: Cell<u64>,
}

impl Unpacker<'_> {
    fn open(&self, input: &Input) -> Result<Opened, Cause> {
        let spool =
            |source: &mut dyn Read| self.spool(Counted { source, count: &self.packed }, Vec::new());
        let in_place = |store: Store, head| {
            self.packed.set(store.len());
            Ok(Opened { store, head, wrappers: Vec::new(), broken: None })
        };
        let is_plain = |head: &[u8]| !matches!(sniff::content(head), Content::Packed(_));
        if let Some(bytes) = &input.bytes {
            let head = bytes[..bytes.len().min(HEAD)].to_vec();
            return match is_plain(&head) {
                true => in_place(Store::Memory(bytes.clone()), head),
                false => spool(&mut &bytes[..]),
            };
        }
        let file = match input.is_stdin().then(redirected_file) {
            Some(Some(file)) => file,
            Some(None) => {
                widen_pipe();
                return spool(&mut io::stdin().lock());
            }
            None => File::open(&input.path)?,
        };
        let metadata = file.metadata()?;
        let mut head = Vec::with_capacity(HEAD);
        (&file).take(HEAD as u64).read_to_end(&mut head)?;
        if !(is_plain(&head) && metadata.is_file() && metadata.len() >= head.len() as u64) {
            return spool(&mut head.chain(file));
        }
        let (path, handle) = (input.path.clone(), Some(Arc::new(file)));
        in_place(Store::File { path, first_seen: Box::new(metadata), handle }, head)
    }

    /// Keeps the unpacked content of `source`, around which `wrappers` already stand.
    pub(super) fn spool(
        &self,
        source: impl Read,
        mut wrappers: Vec<Wrapper>,
    ) -> Result<Opened, Cause> {
        let read = Cell::new(0);
        let mut stream: Box<dyn Read> = Box::new(Counted { source, count: &read });
        let mut head = Vec::new();
        let mut result = Ok(0);
        for layer in 0..=MAX_LAYERS {
            result = stream.by_ref().take(HEAD as u64).read_to_end(&mut head);
            let packing = match sniff::content(&head) {
                Content::Packed(packing) if layer < MAX_LAYERS && result.is_ok() => packing,
                _ => break,
            };
            let inner = io::Cursor::new(std::mem::take(&mut head)).chain(stream);
            let wrapper;
            (wrapper, stream) = self.unpack(packing, BufReader::with_capacity(CHUNK, inner))?;
            wrappers.push(wrapper);
        }
        let mut spool = Spool::default();
        spool.append(&head, self.scratch)?;
        let is_wanted = sniff::may_hold_traces(&head);
        if is_wanted && matches!(result, Ok(1..)) {
            result = spool.append_all(&mut stream, self.scratch)?;
        }
        if self.is_over_limit() {
            return Err(Cause::Bomb(self.max_expansion));
        }
        spool.close(self.scratch)?;
        let is_container = |wrapper: &&Wrapper| {
            wrapper.is_compression() || matches!(wrapper, Wrapper::Zip | Wrapper::Tar)
        };
        let broken = match (result, wrappers.iter().rfind(is_container)) {
            (Ok(_), _) => None,
            (Err(error), Some(container)) if error.raw_os_error().is_none() => {
                Some((read.get(), Cause::Compression(container.name(), error)))
            }
            (Err(error), _) => return Err(error.into()),
        };
        Ok(Opened { store: Store::Spool(spool), head, wrappers, broken })
    }

    fn unpack<'r>(
        &'r self,
        packing: Packing,
        source: impl BufRead + 'r,
    ) -> io::Result<(Wrapper, Box<dyn Read + 'r>)> {
        Ok(match packing {
            Packing::Gzip => (
                Wrapper::Gzip,
                Box::new(self.limited(flate2::bufread::MultiGzDecoder::new(source))),
            ),
            Packing::Zstd => {
                (Wrapper::Zstd, Box::new(self.limited(zstd::Decoder::with_buffer(source)?)))
            }
            Packing::ZstdRecords => (
                Wrapper::Zstd,
                Box::new(self.limited(zstd::Decoder::new(Unframed(source.take(0)))?)),
            ),
            Packing::Utf16(encoding) => {
                let (decoder, text) = (encoding.new_decoder(), io::Cursor::default());
                (Wrapper::Utf16, Box::new(Utf16 { source, decoder, text, ended: false }))
            }
            Packing::NulHead => (Wrapper::NulBytes, Box::new(AfterNuls { source, start: None })),
        })
    }

    /// Counts what `source` gives as unpacked, and fails once that is too much.
    pub(super) fn limited<R: Read>(&self, source: R) -> impl Read {
        Limited { source: Counted { source, count: &self.unpacked }, unpacker: self }
    }

    fn is_over_limit(&self) -> bool {
        self.unpacked.get()
            > FREE_EXPANSION.max(self.packed.get().saturating_mul(self.max_expansion))
    }
}

/// Standard input as a file, if it is one that nobody has read from. That needs no copy.
#[cfg(unix)]
fn redirected_file() -> Option<File> {
    let mut file = File::from(std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().ok()?);
    (file.metadata().ok()?.is_file() && io::Seek::stream_position(&mut file).ok()? == 0)
        .then_some(file)
}

#[cfg(not(unix))]
fn redirected_file() -> Option<File> {
    None
}

/// With room for more in the pipe, its writer and its reader wait less for each other.
fn widen_pipe() {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(io::stdin(), 1 << 20);
}

struct Limited<'u, R> {
    source: R,
    unpacker: &'u Unpacker<'u>,
}

impl<R: Read> Read for Limited<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.unpacker.is_over_limit() {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.source.read(out)
    }
}

/// Drops the NUL bytes that fill a log which was truncated while its writer kept its place.
struct AfterNuls<R> {
    source: R,
    /// The first bytes of the content, once they are found.
    start: Option<io::Cursor<Vec<u8>>>,
}

impl<R: BufRead> Read for AfterNuls<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.start.is_none() {
            let nuls = self.source.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
            self.source.consume(nuls);
            if nuls == 0 {
                // The length before a binary record starts with up to three zeros of its own.
                let mut start = vec![0; 3];
                self.source.by_ref().take(64).read_to_end(&mut start)?;
                let is_framed = |at: &usize| sniff::is_framed(&start[*at..]);
                start.drain(..(0..3).find(is_framed).unwrap_or(3));
                self.start = Some(io::Cursor::new(start));
            }
        }
        match self.start.as_mut().map_or(Ok(0), |start| start.read(out))? {
            0 => self.source.read(out),
            read => Ok(read),
        }
    }
}

struct Counted<'c, R> {
    source: R,
    count: &'c Cell<u64>,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.source.read(out).inspect(|&read| self.count.set(self.count.get() + read as u64))
    }
}

/// Drops the length before each record. Requests in a row, JSON or protobuf, need no separator.
struct Unframed<R>(io::Take<R>);

impl<R: BufRead> Read for Unframed<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.0.limit() == 0 && !self.0.get_mut().fill_buf()?.is_empty() {
            let mut length = [0; 4];
            self.0.get_mut().read_exact(&mut length)?;
            self.0.set_limit(u32::from_be_bytes(length).into());
        }
        self.0.read(out)
    }
}

struct Utf16<R> {
    source: R,
    decoder: encoding_rs::Decoder,
    text: io::Cursor<String>,
    ended: bool,
}

impl<R: BufRead> Read for Utf16<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty() && !self.ended {
            let bytes = self.source.fill_buf()?;
            self.ended = bytes.is_empty();
            let mut text = String::with_capacity(2 * bytes.len() + 16);
            let (_, read, _) = self.decoder.decode_to_string(bytes, &mut text, self.ended);
            self.source.consume(read);
            self.text = io::Cursor::new(text);
        }
        self.text.read(out)
    }
}
