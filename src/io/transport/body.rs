//! Reads and decompresses an HTTP body, up to a limit.

use std::io::Read;

use bytes::Bytes;
use flate2::read::{MultiGzDecoder, ZlibDecoder};
use http_body_util::BodyExt;
use hyper::HeaderMap;
use hyper::body::Incoming;
use hyper::header::CONTENT_ENCODING;

use crate::text::numbers::HumanBytes;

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
}

pub(crate) async fn collect(body: &mut Incoming, limit: usize) -> Result<Bytes, BodyError> {
    let mut bytes = Vec::new();
    while let Some(frame) = body.frame().await {
        let data = frame?.into_data().unwrap_or_default();
        if bytes.len() + data.len() > limit {
            return Err(BodyError::TooLarge(limit));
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
        let decoder: Box<dyn Read> = match self {
            ContentEncoding::None => return Ok(body),
            ContentEncoding::Gzip => Box::new(MultiGzDecoder::new(&*body)),
            ContentEncoding::Deflate => Box::new(ZlibDecoder::new(&*body)),
            ContentEncoding::Zstd => Box::new(zstd::Decoder::new(&*body)?),
        };
        let mut expanded = Vec::new();
        if decoder.take(limit as u64 + 1).read_to_end(&mut expanded)? > limit {
            return Err(BodyError::TooLarge(limit));
        }
        Ok(expanded.into())
    }
}
