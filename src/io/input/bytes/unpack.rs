//! Opens an input, and takes compression and UTF-16 off it.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use super::{Scratch, Spool, Store};
use crate::io::input::ReadOptions;
use crate::io::input::error::Cause;
use crate::io::input::paths::Input;
use crate::io::input::sniff::{self, Content, HEAD, Packing};

const CHUNK: usize = 128 << 10;
/// A compressed file can be crafted to contain itself, so the layers are limited.
const MAX_LAYERS: usize = 4;
/// Any file may unpack to this much, however small it is.
const FREE_EXPANSION: u64 = 128 << 20;

pub(in crate::io::input) struct Opened {
    pub store: Store,
    /// The first bytes of the store.
    pub head: Vec<u8>,
    pub compression: Option<&'static str>,
    /// Why the store ends early, and at which byte of the packed file.
    pub broken: Option<(u64, Cause)>,
}

pub(in crate::io::input) fn open(
    input: &Input,
    options: &ReadOptions,
    scratch: &Scratch,
) -> Result<Opened, Cause> {
    if let Some(bytes) = &input.bytes {
        let head = bytes[..bytes.len().min(HEAD)].to_vec();
        if matches!(sniff::content(&head), Content::Packed(_)) {
            return spool(&bytes[..], options, scratch);
        }
        let store = Store::Memory(bytes.clone());
        return Ok(Opened { store, head, compression: None, broken: None });
    }
    let file = match input.is_stdin().then(redirected_file) {
        Some(Some(file)) => file,
        Some(None) => return spool(io::stdin().lock(), options, scratch),
        None => File::open(&input.path)?,
    };
    let metadata = file.metadata()?;
    let mut head = Vec::with_capacity(HEAD);
    (&file).take(HEAD as u64).read_to_end(&mut head)?;
    let is_plain = !matches!(sniff::content(&head), Content::Packed(_));
    if !(is_plain && metadata.is_file() && metadata.len() >= head.len() as u64) {
        return spool(head.chain(file), options, scratch);
    }
    let (path, handle) = (input.path.clone(), Some(Arc::new(file)));
    let store = Store::File { path, first_seen: Box::new(metadata), handle };
    Ok(Opened { store, head, compression: None, broken: None })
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

fn spool(source: impl Read, options: &ReadOptions, scratch: &Scratch) -> Result<Opened, Cause> {
    let packed = Cell::new(0);
    let mut stream: Box<dyn Read> = Box::new(Counted { source, count: &packed });
    let (mut head, mut compression) = (Vec::new(), None);
    let mut result = Ok(0);
    for layer in 0..=MAX_LAYERS {
        result = stream.by_ref().take(HEAD as u64).read_to_end(&mut head);
        let packing = match sniff::content(&head) {
            Content::Packed(packing) if layer < MAX_LAYERS && result.is_ok() => packing,
            _ => break,
        };
        let inner = io::Cursor::new(std::mem::take(&mut head)).chain(stream);
        stream = unpacker(packing, BufReader::with_capacity(CHUNK, inner))?;
        compression = compression.or(match packing {
            Packing::Gzip => Some("gzip"),
            Packing::Zstd | Packing::ZstdRecords => Some("zstd"),
            Packing::Utf16(_) => None,
        });
    }
    let mut spool = Spool::default();
    spool.append(&head, scratch)?;
    let is_wanted = !matches!(sniff::content(&head), Content::Other | Content::Packed(_));
    let mut chunk = Vec::new();
    while is_wanted && matches!(result, Ok(1..)) {
        chunk.clear();
        result = stream.by_ref().take(CHUNK as u64).read_to_end(&mut chunk);
        spool.append(&chunk, scratch)?;
        if spool.len() > FREE_EXPANSION.max(packed.get().saturating_mul(options.max_expansion)) {
            return Err(Cause::Bomb(options.max_expansion));
        }
    }
    spool.close(scratch)?;
    let broken = match (result, compression) {
        (Ok(_), _) => None,
        (Err(error), Some(name)) if error.raw_os_error().is_none() => {
            Some((packed.get(), Cause::Compression(name, error)))
        }
        (Err(error), _) => return Err(error.into()),
    };
    Ok(Opened { store: Store::Spool(spool), head, compression, broken })
}

fn unpacker<'r>(packing: Packing, source: impl BufRead + 'r) -> io::Result<Box<dyn Read + 'r>> {
    Ok(match packing {
        Packing::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(source)),
        Packing::Zstd => Box::new(zstd::Decoder::with_buffer(source)?),
        Packing::ZstdRecords => Box::new(zstd::Decoder::new(Unframed(source.take(0)))?),
        Packing::Utf16(encoding) => Box::new(Utf16 {
            source,
            decoder: encoding.new_decoder(),
            text: io::Cursor::default(),
            ended: false,
        }),
    })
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
