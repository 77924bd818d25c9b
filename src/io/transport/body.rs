//! Reads and decompresses an HTTP body, up to a limit.

use std::io::Read;

use bytes::Bytes;
use flate2::read::{MultiGzDecoder, ZlibDecoder};
use http_body_util::BodyExt;
use hyper::HeaderMap;
use hyper::body::{Body, Incoming};
use hyper::header::CONTENT_ENCODING;

use crate::text::numbers::HumanBytes;

/// How much is decompressed before room is asked for.
const STEP: usize = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub(crate) enum BodyError {
    #[error("the body is larger than {}", HumanBytes(*.0 as u64))]
    TooLarge(usize),
    #[error("the body did not arrive whole")]
    Broken(#[from] hyper::Error),
    #[error("the body cannot be decompressed: {0}")]
    Corrupt(#[from] std::io::Error),
    #[error("the content encoding is not gzip, deflate or zstd")]
    UnknownCompression,
    #[error("the bodies of other requests fill the memory; try again")]
    NoRoom,
}

pub(crate) async fn collect(body: &mut Incoming, limit: usize) -> Result<Bytes, BodyError> {
    collect_within(body, limit, |_| true).await
}

/// `has_room` is asked about each further run of bytes.
pub(crate) async fn collect_within(
    body: &mut Incoming,
    limit: usize,
    mut has_room: impl FnMut(usize) -> bool,
) -> Result<Bytes, BodyError> {
    let announced = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    if announced > limit {
        return Err(BodyError::TooLarge(limit));
    }
    let mut bytes = Vec::with_capacity(announced.min(4 * STEP));
    while let Some(frame) = body.frame().await {
        let data = frame?.into_data().unwrap_or_default();
        if bytes.len() + data.len() > limit {
            return Err(BodyError::TooLarge(limit));
        }
        if !has_room(data.len()) {
            return Err(BodyError::NoRoom);
        }
        bytes.extend_from_slice(&data);
    }
    Ok(bytes.into())
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ContentEncoding {
    #[default]
    None,
    Gzip,
    Deflate,
    Zstd,
}

impl ContentEncoding {
    pub(crate) fn of(headers: &HeaderMap) -> Result<Self, BodyError> {
        let name = headers.get(CONTENT_ENCODING).map(|name| name.as_bytes().to_ascii_lowercase());
        match name.unwrap_or_default().as_slice() {
            b"" | b"identity" | b"none" => Ok(ContentEncoding::None),
            b"gzip" | b"x-gzip" => Ok(ContentEncoding::Gzip),
            b"deflate" => Ok(ContentEncoding::Deflate),
            b"zstd" => Ok(ContentEncoding::Zstd),
            _ => Err(BodyError::UnknownCompression),
        }
    }

    pub(crate) fn expand(self, body: Bytes, limit: usize) -> Result<Bytes, BodyError> {
        self.expand_within(body, limit, |_| true)
    }

    /// `has_room` is asked about each further run of bytes.
    pub(crate) fn expand_within(
        self,
        body: Bytes,
        limit: usize,
        mut has_room: impl FnMut(usize) -> bool,
    ) -> Result<Bytes, BodyError> {
        let mut decoder: Box<dyn Read> = match self {
            ContentEncoding::None => return Ok(body),
            ContentEncoding::Gzip => Box::new(MultiGzDecoder::new(&*body)),
            ContentEncoding::Deflate => Box::new(ZlibDecoder::new(&*body)),
            ContentEncoding::Zstd => Box::new(zstd::Decoder::new(&*body)?),
        };
        let mut expanded = Vec::new();
        loop {
            match decoder.by_ref().take(STEP as u64).read_to_end(&mut expanded)? {
                0 => return Ok(expanded.into()),
                _ if expanded.len() > limit => return Err(BodyError::TooLarge(limit)),
                read if !has_room(read) => return Err(BodyError::NoRoom),
                _ => {}
            }
        }
    }
}
