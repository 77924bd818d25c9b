//! The files that keep what could not be delivered, in forms that `send` reads.
//!
//! Each is opened anew for every write, so a user can move it away while the relay runs.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::commands::record::{IfExists, Recording};
use crate::io::client::Piece;
use crate::io::store::sync_folder;
use crate::otlp::{Encoding, ExportRequest, Signal, TraceId, json_encode};
use crate::text::json::Arena;

/// Well under what file systems allow.
const LONGEST_STEM: usize = 120;

pub(super) struct RefusedFiles {
    folder: PathBuf,
}

impl RefusedFiles {
    pub(super) fn new(state: &Path) -> Self {
        RefusedFiles { folder: state.join("refused") }
    }

    /// The size of them all.
    pub(super) fn bytes(&self) -> u64 {
        let files = self.folder.read_dir().into_iter().flatten().flatten();
        files.flat_map(|file| file.metadata()).map(|about| about.len()).sum()
    }

    /// Adds a line for each piece to the endpoint's file. Requests of which the endpoint took an
    /// unknown part have a file of their own, since sending them again repeats that part.
    pub(super) fn add(
        &self,
        endpoint: &str,
        is_partial: bool,
        pieces: &[Piece],
        encoding: Encoding,
    ) -> io::Result<PathBuf> {
        let mut lines = Vec::new();
        for piece in pieces {
            match encoding {
                Encoding::Json => lines.extend(
                    [json_encode::REQUEST_START, &piece.bytes, json_encode::REQUEST_END].concat(),
                ),
                Encoding::Protobuf => {
                    ExportRequest::of_own_protobuf(Signal::Traces, &piece.bytes, &Arena::new())
                        .map_err(|error| io::Error::other(error.cause))?
                        .write_json(&mut lines);
                }
            }
            lines.push(b'\n');
        }
        let kind = if is_partial { ".partial" } else { "" };
        self.write(&format!("{}{kind}.jsonl", stem(endpoint)), |path| {
            let mut file = Recording::open(path, IfExists::Append).map_err(io::Error::other)?;
            file.add(&lines).and_then(|()| file.finish())
        })
    }

    /// Keeps spans as they came, because they could not be converted.
    pub(super) fn add_unconverted(
        &self,
        trace: TraceId,
        release: u64,
        protobuf: &[u8],
    ) -> io::Result<PathBuf> {
        self.write(&format!("unconverted-{trace}-{release}.pb"), |path| {
            let mut file = std::fs::File::create(path)?;
            file.write_all(protobuf).and_then(|()| file.sync_data())
        })
    }

    fn write(&self, name: &str, fill: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<PathBuf> {
        std::fs::create_dir_all(&self.folder)?;
        let path = self.folder.join(name);
        fill(&path)?;
        self.folder.ancestors().take(2).try_for_each(sync_folder)?;
        Ok(path)
    }
}

/// `mlflow=http://host:5000/v1/traces` as `mlflow-http-host-5000-v1-traces`.
fn stem(endpoint: &str) -> String {
    let words = endpoint.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let mut stem = words.collect::<Vec<_>>().join("-");
    stem.truncate(LONGEST_STEM);
    stem
}
