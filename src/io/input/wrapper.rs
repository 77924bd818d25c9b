//! The names of what may stand around the content of a trace file.

/// One layer around a file's records. `detect` lists them from the outside in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Wrapper {
    Gzip,
    Zstd,
    Zip,
    Tar,
    #[strum(serialize = "utf-16")]
    Utf16,
    #[strum(serialize = "windows-1252")]
    Windows1252,
    NulBytes,
    CodeFence,
    AnsiCodes,
    DockerJsonFile,
    Cri,
    Timestamps,
    ComposePrefixes,
    KubectlPrefixes,
    LinePrefixes,
    LogLines,
    JsonEnvelope,
    BareResource,
}

impl Wrapper {
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(super) fn is_compression(self) -> bool {
        matches!(self, Wrapper::Gzip | Wrapper::Zstd)
    }

    pub(super) fn add_to(self, wrappers: &mut Vec<Wrapper>) {
        if !wrappers.contains(&self) {
            wrappers.push(self);
        }
    }
}
