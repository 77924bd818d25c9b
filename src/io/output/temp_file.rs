//! A temporary file beside the output, which becomes the output or is removed, even on Ctrl-C.

use std::collections::BTreeMap;
use std::fs::{File, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

/// The temporary files of this process that are still being written. Dropping a `TempPath` removes its file.
static PENDING: Mutex<BTreeMap<usize, Option<TempPath>>> = Mutex::new(BTreeMap::new());

fn pending() -> MutexGuard<'static, BTreeMap<usize, Option<TempPath>>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct TempFile {
    slot: usize,
    target: PathBuf,
}

impl TempFile {
    /// `permissions` are those of the file to be replaced.
    pub(super) fn create(
        target: PathBuf,
        permissions: Option<Permissions>,
    ) -> io::Result<(Self, File)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(remove_on_signals);
        let folder = target.parent().unwrap_or(Path::new("."));
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if permissions.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let mut pending = pending();
        let mut builder = tempfile::Builder::new();
        let made =
            builder.prefix(".spanglish-").suffix(".tmp").make_in(folder, |path| options.open(path));
        let (file, path) = made?.into_parts();
        if let Some(permissions) = permissions {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(permissions);
        }
        let slot = pending.keys().next_back().map_or(0, |last| last + 1);
        pending.insert(slot, Some(path));
        Ok((TempFile { slot, target }, file))
    }

    pub(super) fn publish(self) -> io::Result<()> {
        let mut pending = pending();
        let path =
            pending.get_mut(&self.slot).and_then(Option::take).ok_or(io::ErrorKind::Interrupted)?;
        path.persist(&self.target).map_err(|failure| failure.error)
    }
}

impl Drop for TempFile {
    fn drop(&mut self) {
        pending().remove(&self.slot);
    }
}

#[cfg(unix)]
fn remove_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        // With SIGXFSZ caught, a write beyond `ulimit -f` fails as on a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let mut pending = pending();
            pending.values_mut().for_each(|path| *path = None);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
fn remove_on_signals() {}
