//! Turns the paths of a command line into a list of files.

use std::io;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use walkdir::WalkDir;

use super::{InputError, PassedOver};

pub(super) struct Input {
    pub path: PathBuf,
    /// Found in a folder, so it need not be a trace file.
    pub in_folder: bool,
    /// The content, if it is in memory. The path is then only a name.
    pub bytes: Option<Bytes>,
}

impl Input {
    pub(super) fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }

    pub(super) fn name(&self) -> String {
        self.path.display().to_string()
    }
}

/// Files keep the order of `paths`. Those of a folder come in the order of their names, without
/// the `outputs` that an earlier run of the same command has left there.
pub(super) fn expand(
    paths: &[PathBuf],
    outputs: &[&Path],
    passed_over: &mut Vec<PassedOver>,
) -> Result<Vec<Input>, InputError> {
    let outputs: Vec<_> = outputs.iter().filter_map(|output| output.canonicalize().ok()).collect();
    let mut inputs: Vec<Input> = Vec::new();
    for path in paths {
        let input = Input { path: path.clone(), in_folder: false, bytes: None };
        if !input.is_stdin() && path.is_dir() {
            walk(path, &outputs, &mut inputs, passed_over)?;
        } else if !(input.is_stdin() && inputs.iter().any(Input::is_stdin)) {
            inputs.push(input);
        }
    }
    Ok(inputs)
}

fn walk(
    folder: &Path,
    outputs: &[PathBuf],
    inputs: &mut Vec<Input>,
    passed_over: &mut Vec<PassedOver>,
) -> Result<(), InputError> {
    let mut pass_over = |path: &Path, reason: &str| {
        passed_over.push(PassedOver { path: path.display().to_string(), reason: reason.into() });
    };
    let is_output = |path: &Path| {
        !outputs.is_empty() && path.canonicalize().is_ok_and(|path| outputs.contains(&path))
    };
    let mut entries =
        WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
    while let Some(entry) = entries.next() {
        match entry {
            // Editors and version control keep hidden files, and so does an unfinished output.
            Ok(entry) if entry.file_name().as_encoded_bytes().starts_with(b".") => {
                pass_over(entry.path(), "it is hidden");
                if entry.file_type().is_dir() {
                    entries.skip_current_dir();
                }
            }
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if is_output(entry.path()) => {
                pass_over(entry.path(), "it is this run's output")
            }
            Ok(entry) if entry.file_type().is_file() => {
                inputs.push(Input { path: entry.into_path(), in_folder: true, bytes: None });
            }
            Ok(entry) => pass_over(entry.path(), "it is not a regular file"),
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                match error.into_io_error() {
                    None => pass_over(&path, "it links to a folder that holds it"),
                    Some(error) if error.kind() == io::ErrorKind::NotFound || path.is_symlink() => {
                        pass_over(&path, "it links to nothing");
                    }
                    Some(error) => return Err(InputError::new(&path.display().to_string(), error)),
                }
            }
        }
    }
    Ok(())
}
