//! A temporary file beside the output, which becomes the output or is removed, even on Ctrl-C.

use std::fs::{File, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

/// Every draft of this process. Dropping a `TempPath` removes its file.
static DRAFTS: Mutex<Vec<Option<TempPath>>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<Option<TempPath>>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Draft {
    slot: usize,
    target: PathBuf,
}

impl Draft {
    /// `permissions` are those of the file to be replaced.
    pub(super) fn create(
        target: PathBuf,
        permissions: Option<Permissions>,
    ) -> io::Result<(Self, File)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(remove_drafts_on_signals);
        let folder = target.parent().unwrap_or(Path::new("."));
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if permissions.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let mut drafts = drafts();
        let mut builder = tempfile::Builder::new();
        let made =
            builder.prefix(".spanglish-").suffix(".tmp").make_in(folder, |path| options.open(path));
        let (file, path) = made?.into_parts();
        if let Some(permissions) = permissions {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(permissions);
        }
        drafts.push(Some(path));
        Ok((Draft { slot: drafts.len() - 1, target }, file))
    }

    pub(super) fn publish(self) -> io::Result<()> {
        let mut drafts = drafts();
        let path = drafts[self.slot].take().ok_or(io::ErrorKind::Interrupted)?;
        path.persist(&self.target).map_err(|failure| failure.error)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        drafts()[self.slot] = None;
    }
}

#[cfg(unix)]
fn remove_drafts_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        // With SIGXFSZ caught, a write beyond `ulimit -f` fails as on a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let mut drafts = drafts();
            drafts.fill_with(|| None);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
fn remove_drafts_on_signals() {}
