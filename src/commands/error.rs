//! Why a command that reads a source and writes to a sink has stopped.

use crate::io::input::InputError;
use crate::io::output::OutputError;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum CommandError {
    #[error(transparent)]
    #[diagnostic(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Output(#[from] OutputError),
}
