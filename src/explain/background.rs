//! What the mapping tables do not say of a built-in convention.

use crate::conventions::{BUILT_IN, Convention};

/// What a convention's reader was checked against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Evidence {
    /// The output of the real SDK, in `testdata/captures`.
    Capture,
    /// The same, and files that other people published.
    CaptureAndPublishedFiles,
    PublishedFile,
    /// The program's own output, which is not in this repository.
    Run,
    Source,
}

use Evidence::{Capture, CaptureAndPublishedFiles, PublishedFile, Run, Source};

const STANDARD: &str = "genai";

/// Each convention, its evidence, and whether its spans also carry the standard's keys.
const BACKGROUND: [(&str, Evidence, bool); 15] = [
    ("claude-code", PublishedFile, false),
    ("gemini-cli", Run, true),
    ("strands", Capture, true),
    ("pydantic-ai", Capture, true),
    ("spring-ai", Source, true),
    ("google-adk", CaptureAndPublishedFiles, true),
    ("livekit", Capture, true),
    ("voltagent", Capture, false),
    ("vercel-ai", Capture, false),
    ("laminar", Capture, true),
    ("langfuse", Capture, false),
    ("traceloop", CaptureAndPublishedFiles, true),
    ("mlflow", Capture, false),
    ("openinference", CaptureAndPublishedFiles, false),
    (STANDARD, CaptureAndPublishedFiles, false),
];

impl Evidence {
    pub(super) fn of(convention: &Convention) -> Option<Self> {
        BACKGROUND.iter().find(|entry| entry.0 == convention.name).map(|entry| entry.1)
    }

    pub(super) fn words(self) -> &'static str {
        match self {
            Capture => "captures of the real SDK",
            CaptureAndPublishedFiles => {
                "captures of the real SDK, and trace files that others published"
            }
            PublishedFile => "one trace file that someone else published; the program was not run",
            Run => "the real program's output, which is not among the captures",
            Source => "its source code and documents only; the SDK was not run",
        }
    }
}

/// The convention whose keys this one's spans carry beside its own.
pub(crate) fn builds_on(convention: &Convention) -> Option<&'static Convention> {
    BACKGROUND.iter().find(|entry| entry.0 == convention.name && entry.2)?;
    BUILT_IN.iter().copied().find(|other| other.name == STANDARD)
}

/// Whether a model call's input and output are the provider's whole request and response.
pub(super) fn records_bodies(convention: &Convention) -> bool {
    ["mlflow", "openinference"].contains(&convention.name)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn a_capture_is_claimed_for_just_the_conventions_that_have_one() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/captures");
        let abouts =
            folder.read_dir().unwrap().map(|entry| entry.unwrap().path().join("about.json"));
        let captured: Vec<serde_json::Value> = abouts
            .filter_map(|path| std::fs::read(path).ok())
            .map(|about| serde_json::from_slice(&about).unwrap())
            .collect();
        for convention in BUILT_IN {
            let claimed =
                matches!(Evidence::of(convention), Some(Capture | CaptureAndPublishedFiles));
            let exists = captured.iter().any(|about| about["convention"] == convention.name);
            assert_eq!(claimed, exists, "{}", convention.name);
        }
    }
}
