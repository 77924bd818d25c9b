//! `spanglish._native`: the library's calls, made without the GIL. The Python files beside it give
//! them their keywords and types.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use spanglish::bindings;

pyo3::import_exception!(spanglish._errors, Error);

/// A result, and the warnings about it.
type Warned<T> = PyResult<(T, Vec<String>)>;

fn raised(error: spanglish::Error) -> PyErr {
    Error::new_err((error.to_string(), error.help().map(str::to_owned)))
}

/// Each call has threads of its own. A lasting pool would hang in a process that was forked.
fn on_threads<T: Send>(
    py: Python<'_>,
    jobs: usize,
    work: impl FnOnce() -> Result<T, spanglish::Error> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
        let pool =
            pool.map_err(|cause| Error::new_err(format!("cannot start threads: {cause}")))?;
        pool.install(work).map_err(raised)
    })
}

fn slices(list: &[PyBackedBytes]) -> Vec<&[u8]> {
    list.iter().map(|bytes| &**bytes).collect()
}

#[derive(FromPyObject)]
enum Source {
    Bytes(PyBackedBytes),
    Paths(Vec<PathBuf>),
}

#[pyclass(frozen)]
struct Converter(spanglish::Converter);

#[pymethods]
impl Converter {
    #[new]
    fn new(targets: Vec<String>, format: &str, mlflow_2: bool, options: &str) -> PyResult<Self> {
        bindings::converter(&targets, format, mlflow_2, options).map(Self).map_err(raised)
    }
}

#[pyclass(frozen)]
struct Traces {
    traces: spanglish::Traces,
    /// Zero means one for each core.
    jobs: usize,
}

#[pymethods]
impl Traces {
    #[new]
    fn new(py: Python<'_>, source: Source, options: &str, jobs: usize) -> PyResult<Self> {
        let options = bindings::input_options(options).map_err(raised)?;
        let traces = on_threads(py, jobs, || match &source {
            Source::Bytes(bytes) => spanglish::Traces::from_bytes_with(&**bytes, &options),
            Source::Paths(paths) => spanglish::Traces::open_with(paths, &options),
        })?;
        Ok(Traces { traces, jobs })
    }

    fn notes(&self) -> Vec<String> {
        self.traces.notes()
    }

    /// Gives the output, the warnings and the report.
    fn convert(
        &self,
        py: Python<'_>,
        converter: &Converter,
    ) -> PyResult<(Vec<u8>, Vec<String>, String)> {
        on_threads(py, self.jobs, || {
            let mut output = Vec::new();
            let report = converter.0.convert(&self.traces, &mut output)?;
            Ok((output, report.warnings(), bindings::to_json(&report)?))
        })
    }

    fn lint(&self, py: Python<'_>, options: &str, is_for_people: bool) -> Warned<String> {
        on_threads(py, self.jobs, || bindings::lint(&self.traces, options, is_for_people))
    }

    fn detect(&self, py: Python<'_>) -> PyResult<String> {
        on_threads(py, self.jobs, || bindings::detect(&self.traces))
    }

    fn stats(&self, py: Python<'_>, options: &str) -> PyResult<String> {
        on_threads(py, self.jobs, || bindings::stats(&self.traces, options))
    }

    fn split(&self, py: Python<'_>) -> PyResult<Vec<(String, Vec<u8>)>> {
        on_threads(py, self.jobs, || bindings::split(&self.traces))
    }

    fn convert_rows(&self, py: Python<'_>, converter: &Converter) -> Warned<Vec<bindings::Row>> {
        on_threads(py, self.jobs, || bindings::convert_rows(&self.traces, &converter.0))
    }

    fn tallies(&self, py: Python<'_>, options: &str) -> Warned<Vec<bindings::GroupTally>> {
        on_threads(py, self.jobs, || bindings::tallies(&self.traces, options))
    }
}

#[pyclass(frozen)]
struct Stream(bindings::Stream);

#[pymethods]
impl Stream {
    #[new]
    fn new(converter: &Converter, options: &str) -> PyResult<Self> {
        let options = bindings::input_options(options).map_err(raised)?;
        bindings::Stream::new(&converter.0, &options).map(Self).map_err(raised)
    }

    fn translate(&self, py: Python<'_>, releases: Vec<PyBackedBytes>) -> Warned<Vec<u8>> {
        // pyo3 would raise a panic as a `BaseException`, which would end the app's export thread.
        let work = std::panic::AssertUnwindSafe(|| self.0.translate(&slices(&releases)));
        let result = py.detach(|| std::panic::catch_unwind(work));
        result.map_err(|_| Error::new_err("spanglish has a bug"))?.map_err(raised)
    }
}

#[pyfunction]
fn config_mappings(place: PathBuf) -> PyResult<Vec<PathBuf>> {
    bindings::config_mappings(&place).map_err(raised)
}

#[pyfunction]
fn measures(tallies: Vec<PyBackedBytes>) -> PyResult<String> {
    bindings::measures(&slices(&tallies)).map_err(raised)
}

#[pyfunction]
fn rows_as_lines(py: Python<'_>, rows: Vec<PyBackedBytes>) -> PyResult<Vec<u8>> {
    py.detach(|| bindings::rows_as_lines(&slices(&rows))).map_err(raised)
}

#[pyfunction]
fn run_cli(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| spanglish::run_cli_with(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Converter, Stream, Traces, config_mappings, measures, rows_as_lines, run_cli};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
