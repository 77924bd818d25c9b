//! The command that is recorded.

use std::ffi::OsString;
use std::net::SocketAddr;
use std::process::ExitStatus;
use std::time::Duration;

use tokio::process::{Child, Command};

use super::{RecordError, environment};
use crate::text::terminal::printable;

pub(crate) struct Program {
    pub name: OsString,
    pub arguments: Vec<OsString>,
    /// Whether its standard output goes to standard error, because the recording goes there.
    pub divert_stdout: bool,
    /// How long to wait for another request once it has ended.
    pub linger: Duration,
}

impl Program {
    pub(super) fn spawn(&self, receiver: SocketAddr) -> Result<Child, RecordError> {
        let mut command = Command::new(&self.name);
        command.args(&self.arguments);
        if self.divert_stdout {
            command.stdout(std::io::stderr());
        }
        environment::point_at(receiver, &self.name, &mut command);
        command.spawn().map_err(|cause| {
            let program = printable(&self.name.to_string_lossy()).into_owned();
            RecordError::Spawn { program, cause }
        })
    }
}

/// The status as a shell gives it: 128 and the number of the signal, if one ended the command.
pub(super) fn exit_code(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128u8.saturating_add(signal as u8);
    }
    status.code().and_then(|code| code.try_into().ok()).unwrap_or(u8::MAX)
}
