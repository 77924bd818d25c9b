//! A backend that answers from a script, by HTTP or gRPC, and keeps what it was sent.

use std::io::Read;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use base64::Engine;
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::{HeaderMap, Request, Response};
use hyper_util::rt::{TokioExecutor, TokioIo};
use opentelemetry_proto::tonic::trace::v1::{Span, TracesData};
use prost::Message;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::oneshot;
use tokio_rustls::TlsAcceptor;
use tonic::body::Body;

use super::{GRPC, PROTOBUF, grpc_frame, runtime};

#[derive(Clone)]
pub enum Answer {
    /// A success by either protocol, with this `ExportTraceServiceResponse`.
    Accept(Vec<u8>),
    Http(u16, Vec<(&'static str, String)>, Vec<u8>),
    /// A gRPC status, and the seconds of its `RetryInfo`.
    Grpc(u8, Option<u8>),
    Disconnect,
    Silence,
    /// Whatever this says of the request.
    Decide(Arc<dyn Fn(&Seen) -> Answer + Send + Sync>),
}

impl Answer {
    pub fn status(status: u16) -> Self {
        Answer::Http(status, Vec::new(), Vec::new())
    }

    pub fn with(status: u16, header: &'static str, value: &str, body: impl Into<Vec<u8>>) -> Self {
        Answer::Http(status, vec![(header, value.to_owned())], body.into())
    }

    pub fn partial(rejected: u8, message: &str) -> Self {
        Answer::Accept(field(1, &[&[8, rejected][..], &field(2, message.as_bytes())].concat()))
    }
}

/// A length-delimited protobuf field of under 128 bytes.
pub fn field(number: u8, content: &[u8]) -> Vec<u8> {
    [&[number << 3 | 2, content.len() as u8][..], content].concat()
}

pub struct Seen {
    pub at: Instant,
    pub path: String,
    pub headers: HeaderMap,
    /// Unframed and decompressed.
    pub body: Vec<u8>,
}

impl Seen {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    pub fn spans(&self) -> Vec<Span> {
        let resources = TracesData::decode(&self.body[..]).unwrap().resource_spans;
        resources
            .into_iter()
            .flat_map(|resource| resource.scope_spans)
            .flat_map(|scope| scope.spans)
            .collect()
    }
}

struct State {
    script: Vec<Answer>,
    seen: Mutex<Vec<Seen>>,
}

pub struct Backend {
    pub url: String,
    state: Arc<State>,
    _running: oneshot::Sender<()>,
}

impl Backend {
    /// It gives these answers in turn, and then accepts everything.
    pub fn start(script: impl Into<Vec<Answer>>) -> Self {
        Self::with_tls(script, None)
    }

    /// It gives each request the answer that `decide` chooses.
    pub fn deciding(decide: impl Fn(&Seen) -> Answer + Send + Sync + 'static) -> Self {
        Self::start([Answer::Decide(Arc::new(decide))])
    }

    pub fn with_tls(script: impl Into<Vec<Answer>>, tls: Option<TlsAcceptor>) -> Self {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let state = Arc::new(State { script: script.into(), seen: Mutex::default() });
        let (running, stopped) = oneshot::channel();
        let serving = accept(listener, tls, state.clone());
        std::thread::spawn(move || {
            let runtime = runtime();
            runtime.spawn(serving);
            runtime.block_on(stopped).ok();
        });
        Backend { url, state, _running: running }
    }

    pub fn seen(&self) -> MutexGuard<'_, Vec<Seen>> {
        self.state.seen.lock().unwrap()
    }

    pub fn spans(&self) -> Vec<Span> {
        self.seen().iter().flat_map(Seen::spans).collect()
    }

    /// A header of the first request.
    pub fn header(&self, name: &str) -> Option<String> {
        self.seen()[0].header(name).map(str::to_owned)
    }
}

async fn accept(listener: std::net::TcpListener, tls: Option<TlsAcceptor>, state: Arc<State>) {
    listener.set_nonblocking(true).unwrap();
    let listener = tokio::net::TcpListener::from_std(listener).unwrap();
    while let Ok((stream, _)) = listener.accept().await {
        match &tls {
            None => drop(tokio::spawn(serve(stream, state.clone()))),
            Some(tls) => drop(
                tls.accept(stream).await.map(|stream| tokio::spawn(serve(stream, state.clone()))),
            ),
        }
    }
}

async fn serve(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, state: Arc<State>) {
    let service = hyper::service::service_fn(move |request| answer(request, state.clone()));
    let builder = hyper_util::server::conn::auto::Builder::new(TokioExecutor::new());
    builder.serve_connection(TokioIo::new(stream), service).await.ok();
}

async fn answer(
    request: Request<Incoming>,
    state: Arc<State>,
) -> Result<Response<Body>, &'static str> {
    let (head, body) = request.into_parts();
    let is_grpc = head.headers.get("content-type").is_some_and(|it| it == GRPC);
    let sent = body
        .collect()
        .await
        .map_err(|_| "cut off")?
        .to_bytes()
        .slice(if is_grpc { 5 } else { 0 }..);
    let mut body = Vec::new();
    if head.headers.contains_key("content-encoding") || head.headers.contains_key("grpc-encoding") {
        flate2::read::GzDecoder::new(&sent[..]).read_to_end(&mut body).unwrap();
    } else {
        body = sent.into();
    }
    let answer = {
        let mut seen = state.seen.lock().unwrap();
        let path = head.uri.path_and_query().unwrap().to_string();
        seen.push(Seen { at: Instant::now(), path, headers: head.headers, body });
        match &state.script[..] {
            [Answer::Decide(decide)] => decide(&seen[seen.len() - 1]),
            script => script.get(seen.len() - 1).cloned().unwrap_or(Answer::Accept(Vec::new())),
        }
    };

    let full = |bytes: Vec<u8>| Full::new(Bytes::from(bytes));
    let grpc = || Response::builder().header("content-type", GRPC);
    let response = match answer {
        Answer::Disconnect | Answer::Decide(_) => return Err("scripted"),
        Answer::Silence => std::future::pending().await,
        Answer::Accept(message) if is_grpc => {
            let trailers = HeaderMap::from_iter([("grpc-status".parse().unwrap(), 0.into())]);
            grpc().body(Body::new(
                full(grpc_frame(&message, false)).with_trailers(async { Some(Ok(trailers)) }),
            ))
        }
        Answer::Accept(message) => {
            Response::builder().header("content-type", PROTOBUF).body(Body::new(full(message)))
        }
        Answer::Http(status, headers, body) => {
            let start = Response::builder().status(status);
            headers
                .into_iter()
                .fold(start, |response, (name, value)| response.header(name, value))
                .body(Body::new(full(body)))
        }
        Answer::Grpc(code, delay) => grpc()
            .header("grpc-status", u16::from(code))
            .header("grpc-status-details-bin", delay.map(retry_info).unwrap_or_default())
            .body(Body::empty()),
    };
    Ok(response.unwrap())
}

fn retry_info(seconds: u8) -> String {
    let detail =
        [field(1, b"type.googleapis.com/google.rpc.RetryInfo"), field(2, &field(1, &[8, seconds]))];
    base64::engine::general_purpose::STANDARD_NO_PAD.encode(field(3, &detail.concat()))
}
