//! Answers one request, by HTTP or gRPC, once the sink has taken it.

use std::convert::Infallible;
use std::io::ErrorKind;
use std::pin::Pin;
use std::sync::Arc;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue, RETRY_AFTER, WWW_AUTHENTICATE};
use hyper::{Method, Request, Response, StatusCode};
use opentelemetry_proto::tonic::collector::logs::v1::ExportLogsServiceResponse;
use opentelemetry_proto::tonic::collector::trace::v1::ExportTraceServiceResponse;
use prost::Message;
use tonic::body::Body;
use tonic::codec::CompressionEncoding;
use tonic::{Code, Status};

use super::budget::{Budget, Reservation};
use super::{RequestSink, ServerOptions};
use crate::io::transport::body::{self, BodyError, ContentEncoding};
use crate::io::transport::grpc::RawCodec;
use crate::io::transport::{RpcStatus, media_type};
use crate::otlp::{Encoding, ExportRequest, Signal};
use crate::text::json::{Arena, SyntaxError};

/// How much of a refused request is read, so that its client gets to see the answer.
const MOST_DISCARDED_BYTES: usize = 1 << 30;
/// A flag and a length stand before a gRPC message.
const GRPC_PREFIX_BYTES: usize = 5;

#[derive(Clone)]
pub(super) struct Receiver {
    pub sink: Arc<dyn RequestSink>,
    pub options: Arc<ServerOptions>,
    budget: Budget,
}

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("{0} is not an OTLP path: use /v1/traces, /v1/logs or /v1/metrics")]
    Path(String),
    #[error("OTLP is sent with POST")]
    Method,
    #[error("the content type must be application/x-protobuf or application/json")]
    ContentType,
    #[error("the request lacks the right token in `Authorization: Bearer TOKEN`")]
    Token,
    #[error("the body did not arrive in time")]
    Slow,
    #[error("the request is too large to store; send smaller ones")]
    TooLargeToStore,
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
            Refusal::Token => (StatusCode::UNAUTHORIZED, Code::Unauthenticated),
            Refusal::Slow => (StatusCode::REQUEST_TIMEOUT, Code::DeadlineExceeded),
            Refusal::Body(BodyError::NoRoom) => {
                (StatusCode::SERVICE_UNAVAILABLE, Code::Unavailable)
            }
            Refusal::Body(BodyError::TooLarge(_)) | Refusal::TooLargeToStore => {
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
    pub(super) fn new(sink: Arc<dyn RequestSink>, options: ServerOptions) -> Self {
        let budget = Budget::new(options.max_buffered_bytes);
        Receiver { sink, options: Arc::new(options), budget }
    }

    pub(super) async fn answer(
        self,
        request: Request<Incoming>,
    ) -> Result<Response<Body>, Infallible> {
        Ok(match media_type(request.headers()).as_str() {
            "application/grpc" | "application/grpc+proto" => self.answer_grpc(request).await,
            _ => match self.page(&request) {
                Some(page) => page,
                None => self.answer_http(request).await,
            },
        })
    }

    fn page(&self, request: &Request<Incoming>) -> Option<Response<Body>> {
        let (status, text) = match request.uri().path() {
            _ if ![Method::GET, Method::HEAD].contains(request.method()) => return None,
            "/healthz" => match self.sink.health()? {
                Ok(()) => (StatusCode::OK, "ok\n".to_owned()),
                Err(reason) => (StatusCode::SERVICE_UNAVAILABLE, format!("{reason}\n")),
            },
            "/metrics" if self.check_token(request).is_ok() => {
                (StatusCode::OK, self.sink.metrics()?)
            }
            _ => return None,
        };
        let mut response = Response::new(Body::new(Full::from(text)));
        *response.status_mut() = status;
        let plain = HeaderValue::from_static("text/plain; version=0.0.4; charset=utf-8");
        response.headers_mut().insert(CONTENT_TYPE, plain);
        Some(response)
    }

    fn check_token(&self, request: &Request<Incoming>) -> Result<(), Refusal> {
        let token = self.options.token.as_ref();
        token.is_none_or(|token| token.is_in(request.headers())).then_some(()).ok_or(Refusal::Token)
    }

    async fn in_time<T>(&self, reading: impl Future<Output = T>) -> Result<T, Refusal> {
        match self.options.client_timeout {
            Some(most) => tokio::time::timeout(most, reading).await.or(Err(Refusal::Slow)),
            None => Ok(reading.await),
        }
    }

    async fn read(
        &self,
        body: &mut Incoming,
        limit: usize,
    ) -> Result<(Bytes, Reservation), Refusal> {
        let mut room = self.budget.reserve();
        let bytes =
            self.in_time(body::collect_within(body, limit, |more| room.grow(more))).await??;
        Ok((bytes, room))
    }

    async fn answer_http(self, mut request: Request<Incoming>) -> Response<Body> {
        let encoding = Encoding::of(request.headers());
        let result = self.clone().receive_http(&mut request, encoding).await;
        let encoding = encoding.unwrap_or(Encoding::Json);
        let (status, body) = match result {
            Ok(_) if encoding == Encoding::Json => (StatusCode::OK, b"{}".to_vec()),
            Ok(signal) => (StatusCode::OK, full_success(signal)),
            Err(refusal) => {
                if !matches!(refusal, Refusal::Slow) {
                    let _ = self.in_time(discard(request.body_mut())).await;
                }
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
        let (name, value) = match status {
            StatusCode::METHOD_NOT_ALLOWED => (ALLOW, "POST"),
            StatusCode::UNAUTHORIZED => (WWW_AUTHENTICATE, "Bearer"),
            StatusCode::SERVICE_UNAVAILABLE => (RETRY_AFTER, "1"),
            _ => return response,
        };
        response.headers_mut().insert(name, HeaderValue::from_static(value));
        response
    }

    async fn receive_http(
        self,
        request: &mut Request<Incoming>,
        encoding: Option<Encoding>,
    ) -> Result<Signal, Refusal> {
        self.check_token(request)?;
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
        let (body, room) = self.read(request.body_mut(), self.options.max_request_bytes).await?;
        self.store(signal, encoding, compression, body, room).await.map(|()| signal)
    }

    async fn answer_grpc(self, request: Request<Incoming>) -> Response<Body> {
        let too_large = BodyError::TooLarge(self.options.max_request_bytes);
        let response = match self.receive_grpc(request).await {
            Ok(response) => response,
            Err(Refusal::Path(path)) => {
                Status::unimplemented(format!("{path} is not an OTLP service")).into_http()
            }
            Err(refusal) => Status::new(refusal.codes().1, refusal.to_string()).into_http(),
        };
        let Some(mut status) = Status::from_header_map(response.headers()) else { return response };
        // That is tonic's code for a message that is too large, and it would have the client retry.
        if status.code() == Code::OutOfRange {
            status = Status::resource_exhausted(too_large.to_string());
        }
        self.sink.refused(status.message().to_owned());
        if status.code() == Code::ResourceExhausted { status.into_http() } else { response }
    }

    async fn receive_grpc(&self, request: Request<Incoming>) -> Result<Response<Body>, Refusal> {
        self.check_token(&request)?;
        let (head, mut body) = request.into_parts();
        let (path, limit) = (head.uri.path(), self.options.max_request_bytes);
        let signal = Signal::ALL.into_iter().find(|signal| signal.grpc_path() == path);
        let signal = signal.ok_or_else(|| Refusal::Path(path.to_owned()))?;
        // tonic would read the body with no regard for the time or the budget.
        let (body, room) = self.read(&mut body, limit + GRPC_PREFIX_BYTES).await?;
        let mut grpc = tonic::server::Grpc::new(RawCodec)
            .accept_compressed(CompressionEncoding::Gzip)
            .max_decoding_message_size(limit);
        // The message takes the body's place.
        drop(room);
        let method = ExportMethod { receiver: self.clone(), signal };
        Ok(grpc.unary(method, Request::from_parts(head, Full::new(body))).await)
    }

    async fn store(
        self,
        signal: Signal,
        encoding: Encoding,
        compression: ContentEncoding,
        body: Bytes,
        mut room: Reservation,
    ) -> Result<(), Refusal> {
        let work = tokio::task::spawn_blocking(move || {
            let limit = self.options.max_request_bytes;
            let body = compression.expand_within(body, limit, |more| room.grow(more))?;
            let arena = Arena::new();
            let request = ExportRequest::decode(signal, encoding, &body, &arena);
            self.sink.accept(&request.map_err(Refusal::Malformed)?).map_err(|kind| match kind {
                ErrorKind::InvalidInput => Refusal::TooLargeToStore,
                _ => Refusal::NotStored(kind),
            })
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
            let (message, mut room) = (request.into_inner(), receiver.budget.reserve());
            let stored = match room.grow(message.len()) {
                true => {
                    let plain = ContentEncoding::None;
                    receiver.store(signal, Encoding::Protobuf, plain, message, room).await
                }
                false => Err(BodyError::NoRoom.into()),
            };
            stored.map_err(|refusal| Status::new(refusal.codes().1, refusal.to_string()))?;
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
    let mut left = MOST_DISCARDED_BYTES;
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
