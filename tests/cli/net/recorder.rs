//! A running `spanglish record` or `spanglish relay`, and a client for it.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, Stdio};

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::Request;
use hyper_util::client::legacy::Client;
use hyper_util::rt::TokioExecutor;

use super::{GRPC, JSON, isolated, runtime};

pub const GRPC_TRACES: &str = "/opentelemetry.proto.collector.trace.v1.TraceService/Export";
pub const GRPC_LOGS: &str = "/opentelemetry.proto.collector.logs.v1.LogsService/Export";

pub struct Recorder {
    pub url: String,
    pub child: Child,
    stderr: BufReader<ChildStderr>,
    said: String,
}

pub struct Reply {
    pub status: u16,
    pub content_type: String,
    pub grpc_status: Option<u8>,
    pub body: Bytes,
}

impl Recorder {
    pub fn start(output: &Path, args: &[&str]) -> Self {
        let mut command = isolated();
        command.args(["record", "--listen", "0", "-o"]).arg(output).args(args);
        Self::listening(command)
    }

    /// Starts a command, and waits until it says where it listens.
    pub fn listening(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let stderr = BufReader::new(child.stderr.take().unwrap());
        let mut recorder = Recorder { url: String::new(), child, stderr, said: String::new() };
        while !recorder.said.contains("listening on") {
            let read = recorder.stderr.read_line(&mut recorder.said).unwrap();
            assert!(read > 0, "{}", recorder.said);
        }
        let mut words = recorder.said.split_whitespace();
        recorder.url = words
            .find(|word| word.starts_with("http") && word.contains("://127"))
            .unwrap()
            .to_owned();
        recorder
    }

    pub fn post_spans(&self, json: &str) {
        assert_eq!(post(&self.url, "/v1/traces", JSON, &[], json).status, 200);
    }

    /// Waits for it to end, and gives its exit code and standard error.
    pub fn wait(mut self) -> crate::support::Run {
        self.stderr.read_to_string(&mut self.said).unwrap();
        let code = self.child.wait().unwrap().code().unwrap();
        crate::support::Run { code, stdout: String::new(), stderr: self.said.clone() }
    }
}

/// Kills it, which must lose nothing that was acknowledged.
impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[cfg(unix)]
pub fn signal(child: &Child, signal: rustix::process::Signal) {
    rustix::process::kill_process(rustix::process::Pid::from_child(child), signal).unwrap();
}

pub fn post(
    url: &str,
    path: &str,
    content_type: &str,
    headers: &[(&str, &str)],
    body: impl AsRef<[u8]>,
) -> Reply {
    try_post(url, path, content_type, headers, body).expect("the recorder answers")
}

pub fn try_post(
    url: &str,
    path: &str,
    content_type: &str,
    headers: &[(&str, &str)],
    body: impl AsRef<[u8]>,
) -> Option<Reply> {
    let mut request = Request::post(format!("{url}{path}")).header("content-type", content_type);
    for &(name, value) in headers {
        request = request.header(name, value);
    }
    let request = request.body(Full::new(Bytes::copy_from_slice(body.as_ref()))).unwrap();
    runtime().block_on(async {
        let client =
            Client::builder(TokioExecutor::new()).http2_only(content_type == GRPC).build_http();
        let (head, body) = client.request(request).await.ok()?.into_parts();
        let body = body.collect().await.ok()?;
        let grpc_status = body.trailers().unwrap_or(&head.headers).get("grpc-status");
        Some(Reply {
            status: head.status.as_u16(),
            content_type: head.headers["content-type"].to_str().unwrap().to_owned(),
            grpc_status: grpc_status.map(|code| code.to_str().unwrap().parse().unwrap()),
            body: body.to_bytes(),
        })
    })
}
