//! Runs the checks of the targets in `fuzz/` on the samples that they start from, on pieces of those,
//! and on each input that they have found a fault with.

use super::testdata;
use crate::io::input::checks;

fn files(folder: &str) -> Vec<(String, Vec<u8>)> {
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        (path.display().to_string(), std::fs::read(path).unwrap())
    };
    testdata(folder).read_dir().unwrap().map(read).collect()
}

#[test]
fn every_sample_passes_the_checks_whole_and_cut() {
    for (path, bytes) in ["forms", "exports", "wrapped"].into_iter().flat_map(files) {
        assert!(checks::wrapping(&bytes), "{path}");
        for cut in (0..bytes.len()).step_by(bytes.len() / 4) {
            for piece in [&bytes[..cut], &bytes[cut..]] {
                checks::reading(piece);
                checks::json(piece);
            }
        }
    }
}

#[test]
fn each_input_that_a_target_has_failed_on_passes() {
    for (_, bytes) in files("fuzz") {
        checks::wrapping(&bytes);
    }
}
