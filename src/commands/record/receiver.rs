//! Answers one request, by HTTP or gRPC, once its content is in the recording.

use std::convert::Infallible;
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};
use prost::Message;
use tokio::sync::mpsc::UnboundedSender;
use tonic::body::Body;
use tonic::codec::CompressionEncoding;
use tonic::{Code, Status};

use super::recording::Recording;
use super::{Event, request};
use crate::io::transport::body::{self, BodyError, Compression};
use crate::io::transport::grpc::RawCodec;
use crate::io::transport::{Encoding, RpcStatus, Signal, media_type};

/// The most that a request may hold, before and after decompression.
const MAX_REQUEST_BYTES: usize = 64 << 20;

pub(super) struct Receiver {
    recording: Mutex<Recording>,
    events: UnboundedSender<Event>,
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
    Malformed(crate::text::json::SyntaxError),
    #[error("the recording cannot be written: {0}")]
    Unwritten(ErrorKind),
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
            Refusal::Unwritten(ErrorKind::BrokenPipe) => {
                (StatusCode::INTERNAL_SERVER_ERROR, Code::Internal)
            }
            Refusal::Unwritten(_) => (StatusCode::SERVICE_UNAVAILABLE, Code::Unavailable),
        }
    }
}

impl Receiver {
    pub(super) fn new(recording: Recording, events: UnboundedSender<Event>) -> Self {
        Receiver { recording: Mutex::new(recording), events }
    }

    pub(super) fn recording(&self) -> MutexGuard<'_, Recording> {
        self.recording.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) async fn answer(
        self: Arc<Self>,
        request: Request<Incoming>,
    ) -> Result<Response<Body>, Infallible> {
        Ok(match media_type(request.headers()).as_str() {
            "application/grpc" | "application/grpc+proto" => self.answer_grpc(request).await,
            _ => self.answer_http(request).await,
        })
    }

    async fn answer_http(self: Arc<Self>, mut request: Request<Incoming>) -> Response<Body> {
        let encoding = Encoding::of(request.headers());
        let result = self.clone().receive_http(&mut request, encoding).await;
        let encoding = encoding.unwrap_or(Encoding::Json);
        let (status, body) = match result {
            Ok(()) if encoding == Encoding::Json => (StatusCode::OK, b"{}".to_vec()),
            Ok(()) => (StatusCode::OK, Vec::new()),
            Err(refusal) => {
                discard(request.body_mut()).await;
                let ((status, code), message) = (refusal.codes(), refusal.to_string());
                // A GET is a health check or a browser, and no lost data.
                if request.method() == Method::POST {
                    self.tell(Event::Refused(message.clone()));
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
        self: Arc<Self>,
        request: &mut Request<Incoming>,
        encoding: Option<Encoding>,
    ) -> Result<(), Refusal> {
        // Vendors' SDKs put a prefix of their own before the path.
        let path = request.uri().path();
        let found = |signal: &Signal| path.trim_end_matches('/').ends_with(signal.http_path());
        let signal =
            Signal::ALL.into_iter().find(found).ok_or_else(|| Refusal::Path(path.to_owned()))?;
        if request.method() != Method::POST {
            return Err(Refusal::Method);
        }
        let encoding = encoding.ok_or(Refusal::ContentType)?;
        let compression = Compression::of(request.headers())?;
        let body = body::collect(request.body_mut(), MAX_REQUEST_BYTES).await?;
        self.store(signal, encoding, compression, body).await
    }

    async fn answer_grpc(self: Arc<Self>, request: Request<Incoming>) -> Response<Body> {
        let path = request.uri().path();
        let response = match Signal::ALL.into_iter().find(|signal| signal.grpc_path() == path) {
            Some(signal) => {
                let mut grpc = tonic::server::Grpc::new(RawCodec)
                    .accept_compressed(CompressionEncoding::Gzip)
                    .max_decoding_message_size(MAX_REQUEST_BYTES);
                grpc.unary(Export { receiver: self.clone(), signal }, request).await
            }
            None => Status::unimplemented(format!("{path} is not an OTLP service")).into_http(),
        };
        let Some(mut status) = Status::from_header_map(response.headers()) else { return response };
        // That is tonic's code for a message that is too large, and it would have the client retry.
        if status.code() == Code::OutOfRange {
            status = Status::resource_exhausted(BodyError::TooLarge(MAX_REQUEST_BYTES).to_string());
        }
        self.tell(Event::Refused(status.message().to_owned()));
        if status.code() == Code::ResourceExhausted { status.into_http() } else { response }
    }

    async fn store(
        self: Arc<Self>,
        signal: Signal,
        encoding: Encoding,
        compression: Compression,
        body: Bytes,
    ) -> Result<(), Refusal> {
        let work = tokio::task::spawn_blocking(move || {
            let body = compression.expand(body, MAX_REQUEST_BYTES)?;
            let line = request::rewrite(signal, encoding, &body).map_err(Refusal::Malformed)?;
            if line.items > 0 {
                self.recording().add(&line.text).map_err(|cause| self.unwritten(cause))?;
            }
            self.tell(Event::Received(signal, line.items));
            Ok(())
        });
        work.await.unwrap_or(Err(Refusal::Unwritten(ErrorKind::Interrupted)))
    }

    fn unwritten(&self, cause: io::Error) -> Refusal {
        let refusal = Refusal::Unwritten(cause.kind());
        self.tell(Event::Unwritten(cause));
        refusal
    }

    fn tell(&self, event: Event) {
        // Nobody listens once the recording has ended.
        let _ = self.events.send(event);
    }
}

struct Export {
    receiver: Arc<Receiver>,
    signal: Signal,
}

impl tonic::server::UnaryService<Bytes> for Export {
    type Response = Bytes;
    type Future = Pin<Box<dyn Future<Output = Result<tonic::Response<Bytes>, Status>> + Send>>;

    fn call(&mut self, request: tonic::Request<Bytes>) -> Self::Future {
        let (receiver, signal) = (self.receiver.clone(), self.signal);
        Box::pin(async move {
            let stored =
                receiver.store(signal, Encoding::Protobuf, Compression::None, request.into_inner());
            stored.await.map_err(|refusal| Status::new(refusal.codes().1, refusal.to_string()))?;
            Ok(tonic::Response::new(Bytes::new()))
        })
    }
}

/// Most clients read no answer until they have sent everything, and take a reset as cause to retry.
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
