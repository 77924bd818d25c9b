//! Answers one request, by HTTP or gRPC, once the sink has taken it.

use std::convert::Infallible;
use std::io::ErrorKind;
use std::pin::Pin;
use std::sync::Arc;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};
use opentelemetry_proto::tonic::collector::logs::v1::ExportLogsServiceResponse;
use opentelemetry_proto::tonic::collector::trace::v1::ExportTraceServiceResponse;
use prost::Message;
use tonic::body::Body;
use tonic::codec::CompressionEncoding;
use tonic::{Code, Status};

use super::RequestSink;
use crate::io::transport::body::{self, BodyError, ContentEncoding};
use crate::io::transport::grpc::RawCodec;
use crate::io::transport::{RpcStatus, media_type};
use crate::otlp::{Encoding, ExportRequest, Signal};
use crate::text::json::{Arena, SyntaxError};

/// The most that a request may hold, before and after decompression.
const MAX_REQUEST_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub(super) struct Receiver {
    sink: Arc<dyn RequestSink>,
}

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("{0} is not an OTLP path: use /v1/traces, /v1/logs or /v1/metrics")]
    Path(String),
    #[error("OTLP is sent with POST")]
    Method,
    #[error("the content type must be application/x-protobuf or application/json")]
    ContentType,
    #[error(transparent)]
    Body(#[from] BodyError),
    #[error("the request is malformed at byte {}: {}", .0.offset, .0.cause)]
    Malformed(SyntaxError),
    #[error("the request cannot be stored: {0}")]
    NotStored(ErrorKind),
}

impl Refusal {
    fn codes(&self) -> (StatusCode, Code) {
        match self {
            Refusal::Path(_) => (StatusCode::NOT_FOUND, Code::Unimplemented),
            Refusal::Method => (StatusCode::METHOD_NOT_ALLOWED, Code::Unimplemented),
            Refusal::ContentType | Refusal::Body(BodyError::UnknownCompression) => {
                (StatusCode::UNSUPPORTED_MEDIA_TYPE, Code::Unimplemented)
            }
            Refusal::Body(BodyError::TooLarge(_)) => {
                (StatusCode::PAYLOAD_TOO_LARGE, Code::ResourceExhausted)
            }
            Refusal::Body(_) | Refusal::Malformed(_) => {
                (StatusCode::BAD_REQUEST, Code::InvalidArgument)
            }
            // A full disk may get room again, so a retry can help. A closed pipe stays closed.
            Refusal::NotStored(ErrorKind::BrokenPipe) => {
                (StatusCode::INTERNAL_SERVER_ERROR, Code::Internal)
            }
            Refusal::NotStored(_) => (StatusCode::SERVICE_UNAVAILABLE, Code::Unavailable),
        }
    }
}

impl Receiver {
    pub(super) fn new(sink: Arc<dyn RequestSink>) -> Self {
        Receiver { sink }
    }

    pub(super) async fn answer(
        self,
        request: Request<Incoming>,
    ) -> Result<Response<Body>, Infallible> {
        Ok(match media_type(request.headers()).as_str() {
            "application/grpc" | "application/grpc+proto" => self.answer_grpc(request).await,
            _ => self.answer_http(request).await,
        })
    }

    async fn answer_http(self, mut request: Request<Incoming>) -> Response<Body> {
        let encoding = Encoding::of(request.headers());
        let result = self.clone().receive_http(&mut request, encoding).await;
        let encoding = encoding.unwrap_or(Encoding::Json);
        let (status, body) = match result {
            Ok(_) if encoding == Encoding::Json => (StatusCode::OK, b"{}".to_vec()),
            Ok(signal) => (StatusCode::OK, full_success(signal)),
            Err(refusal) => {
                discard(request.body_mut()).await;
                let ((status, code), message) = (refusal.codes(), refusal.to_string());
                // A GET comes from a health check or a browser, so no data was lost.
                if request.method() == Method::POST {
                    self.sink.refused(message.clone());
                }
                (status, error_body(code, message, encoding))
            }
        };
        let mut response = Response::new(Body::new(Full::from(body)));
        *response.status_mut() = status;
        response.headers_mut().insert(CONTENT_TYPE, encoding.content_type());
        if status == StatusCode::METHOD_NOT_ALLOWED {
            response.headers_mut().insert(ALLOW, HeaderValue::from_static("POST"));
        }
        response
    }

    async fn receive_http(
        self,
        request: &mut Request<Incoming>,
        encoding: Option<Encoding>,
    ) -> Result<Signal, Refusal> {
        // Vendors' SDKs put a prefix of their own before the path.
        let path = request.uri().path();
        let found = |signal: &Signal| path.trim_end_matches('/').ends_with(signal.http_path());
        let signal =
            Signal::ALL.into_iter().find(found).ok_or_else(|| Refusal::Path(path.to_owned()))?;
        if request.method() != Method::POST {
            return Err(Refusal::Method);
        }
        let encoding = encoding.ok_or(Refusal::ContentType)?;
        let compression = ContentEncoding::of(request.headers())?;
        let body = body::collect(request.body_mut(), MAX_REQUEST_BYTES).await?;
        self.store(signal, encoding, compression, body).await.map(|()| signal)
    }

    async fn answer_grpc(self, request: Request<Incoming>) -> Response<Body> {
        let path = request.uri().path();
        let response = match Signal::ALL.into_iter().find(|signal| signal.grpc_path() == path) {
            Some(signal) => {
                let mut grpc = tonic::server::Grpc::new(RawCodec)
                    .accept_compressed(CompressionEncoding::Gzip)
                    .max_decoding_message_size(MAX_REQUEST_BYTES);
                grpc.unary(ExportMethod { receiver: self.clone(), signal }, request).await
            }
            None => Status::unimplemented(format!("{path} is not an OTLP service")).into_http(),
        };
        let Some(mut status) = Status::from_header_map(response.headers()) else { return response };
        // That is tonic's code for a message that is too large, and it would have the client retry.
        if status.code() == Code::OutOfRange {
            status = Status::resource_exhausted(BodyError::TooLarge(MAX_REQUEST_BYTES).to_string());
        }
        self.sink.refused(status.message().to_owned());
        if status.code() == Code::ResourceExhausted { status.into_http() } else { response }
    }

    async fn store(
        self,
        signal: Signal,
        encoding: Encoding,
        compression: ContentEncoding,
        body: Bytes,
    ) -> Result<(), Refusal> {
        let work = tokio::task::spawn_blocking(move || {
            let body = compression.expand(body, MAX_REQUEST_BYTES)?;
            let arena = Arena::new();
            let request = ExportRequest::decode(signal, encoding, &body, &arena);
            self.sink.accept(&request.map_err(Refusal::Malformed)?).map_err(Refusal::NotStored)
        });
        work.await.unwrap_or(Err(Refusal::NotStored(ErrorKind::Interrupted)))
    }
}

struct ExportMethod {
    receiver: Receiver,
    signal: Signal,
}

impl tonic::server::UnaryService<Bytes> for ExportMethod {
    type Response = Bytes;
    type Future = Pin<Box<dyn Future<Output = Result<tonic::Response<Bytes>, Status>> + Send>>;

    fn call(&mut self, request: tonic::Request<Bytes>) -> Self::Future {
        let (receiver, signal) = (self.receiver.clone(), self.signal);
        Box::pin(async move {
            let stored = receiver.store(
                signal,
                Encoding::Protobuf,
                ContentEncoding::None,
                request.into_inner(),
            );
            stored.await.map_err(|refusal| Status::new(refusal.codes().1, refusal.to_string()))?;
            Ok(tonic::Response::new(full_success(signal).into()))
        })
    }
}

/// The protobuf reply to a request of which nothing was rejected.
fn full_success(signal: Signal) -> Vec<u8> {
    match signal {
        Signal::Traces => ExportTraceServiceResponse::default().encode_to_vec(),
        Signal::Logs => ExportLogsServiceResponse::default().encode_to_vec(),
        // Its reply has the same shape, and the crate's metrics types are not built.
        Signal::Metrics => Vec::new(),
    }
}

/// Reads the rest of a refused request. Most clients read no reply until they have sent
/// everything, and would retry if the connection were reset first.
async fn discard(body: &mut Incoming) {
    let mut left = 16 * MAX_REQUEST_BYTES;
    while let Some(Ok(frame)) = body.frame().await
        && let Some(less) = left.checked_sub(frame.data_ref().map_or(0, Bytes::len))
    {
        left = less;
    }
}

fn error_body(code: Code, message: String, encoding: Encoding) -> Vec<u8> {
    let code = i32::from(code);
    match encoding {
        Encoding::Protobuf => RpcStatus { code, message, details: Vec::new() }.encode_to_vec(),
        Encoding::Json => serde_json::json!({"code": code, "message": message}).to_string().into(),
    }
}
