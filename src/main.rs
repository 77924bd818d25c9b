use std::process::ExitCode;

fn main() -> ExitCode {
    spanglish::run_cli()
}
