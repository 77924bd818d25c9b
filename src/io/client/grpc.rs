//! One export by OTLP/gRPC.

use std::error::Error;
use std::time::Duration;

use bytes::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::http::uri::PathAndQuery;
use prost::Message;
use tonic::codec::CompressionEncoding;
use tonic::metadata::MetadataMap;
use tonic::{Code, Extensions, Request, Status};

use super::connector::Pool;
use super::export::{ExportResult, partial_success};
use super::failure::{Failure, FailureKind, Remedy};
use super::{Compression, Endpoint, MAX_EXPORT_REPLY_BYTES, USER_AGENT};
use crate::io::transport::RpcStatus;
use crate::io::transport::grpc::RawCodec;
use crate::otlp::Signal;

pub(super) async fn export(pool: &Pool, endpoint: &Endpoint, body: Bytes) -> ExportResult {
    let mut grpc = tonic::client::Grpc::with_origin(pool.clone(), endpoint.address.uri.clone())
        .accept_compressed(CompressionEncoding::Gzip)
        .max_decoding_message_size(MAX_EXPORT_REPLY_BYTES);
    if endpoint.compression == Compression::Gzip {
        grpc = grpc.send_compressed(CompressionEncoding::Gzip);
    }
    let mut headers = endpoint.headers.clone();
    headers.entry(header::USER_AGENT).or_insert(HeaderValue::from_static(USER_AGENT));
    let request = Request::from_parts(MetadataMap::from_headers(headers), Extensions::new(), body);
    grpc.ready().await.map_err(|error| Failure::of_connection(&error))?;
    let response =
        grpc.unary(request, PathAndQuery::from_static(Signal::Traces.grpc_path()), RawCodec);
    Ok(partial_success(response.await.map_err(|status| failure(&status))?.get_ref()))
}

fn failure(status: &Status) -> Failure {
    // A status with a source was made here, not sent by the server.
    if let Some(error) = status.source() {
        return Failure::of_connection(error);
    }
    // tonic gives a retryable code to a reply that is too long, though it would be so again.
    if status.code() == Code::OutOfRange
        && status.message().contains("decoded message length too large")
    {
        return Failure::of_unreadable_reply(status.message());
    }
    let delay = retry_delay(status);
    let (kind, remedy) = match status.code() {
        Code::Cancelled
        | Code::DeadlineExceeded
        | Code::Aborted
        | Code::OutOfRange
        | Code::Unavailable
        | Code::DataLoss => (FailureKind::Retryable(delay), None),
        Code::ResourceExhausted if delay.is_some() => (FailureKind::Retryable(delay), None),
        Code::ResourceExhausted => (FailureKind::ContentRefused, Some(Remedy::SmallerBatches)),
        Code::Unauthenticated | Code::PermissionDenied => {
            (FailureKind::AllRefused, Some(Remedy::CheckCredentials))
        }
        Code::Unimplemented | Code::NotFound => (FailureKind::AllRefused, Some(Remedy::CheckUrl)),
        Code::InvalidArgument => (FailureKind::ContentRefused, None),
        _ => (FailureKind::RequestFailed, None),
    };
    Failure {
        kind,
        cause: format!("gRPC {:?}: {}", status.code(), status.message()),
        remedy,
        status: None,
    }
}

/// `google.rpc.RetryInfo`.
#[derive(Clone, PartialEq, Message)]
struct RetryInfo {
    #[prost(message, optional, tag = "1")]
    retry_delay: Option<Delay>,
}

/// `google.protobuf.Duration`.
#[derive(Clone, PartialEq, Message)]
struct Delay {
    #[prost(int64, tag = "1")]
    seconds: i64,
    #[prost(int32, tag = "2")]
    nanos: i32,
}

fn retry_delay(status: &Status) -> Option<Duration> {
    let details = RpcStatus::decode(status.details()).ok()?.details;
    let detail =
        details.iter().find(|detail| detail.type_url.ends_with("/google.rpc.RetryInfo"))?;
    let delay = RetryInfo::decode(detail.value.as_slice()).ok()?.retry_delay.unwrap_or_default();
    Duration::try_from_secs_f64(delay.seconds as f64 + f64::from(delay.nanos) / 1e9).ok()
}
