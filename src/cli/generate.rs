use std::path::{Path, PathBuf};

use clap::{CommandFactory, ValueEnum};
use clap_complete::{Generator, Shell};
use miette::miette;

use super::{Cli, Console, Outcome};
use crate::commands::{explain, lint};
use crate::io::output::Destination;
use crate::text::terminal::{counted, printable};

/// Write shell completions, man pages and the reference docs
#[derive(clap::Args)]
#[command(
    arg_required_else_help = true,
    after_help = "\
Examples:
  spanglish generate bash > ~/.local/share/bash-completion/completions/spanglish
  spanglish generate fish > ~/.config/fish/completions/spanglish.fish
  spanglish generate man -o build
  spanglish generate -o ."
)]
pub(super) struct Args {
    /// What to write [default: all of them]
    #[arg(value_enum, ignore_case = true, required_unless_present = "output")]
    what: Option<What>,

    /// Write into completions/, man/ and docs/ of this folder [default: standard output]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum What {
    Bash,
    Zsh,
    Fish,
    Powershell,
    Man,
    Docs,
}

/// A file's path below the output folder, and its content.
type File = (String, Vec<u8>);

impl What {
    fn files(self) -> std::io::Result<Vec<File>> {
        Ok(match self {
            What::Bash => vec![completions(Shell::Bash)],
            What::Zsh => vec![completions(Shell::Zsh)],
            What::Fish => vec![completions(Shell::Fish)],
            What::Powershell => vec![completions(Shell::PowerShell)],
            What::Man => man_pages()?,
            What::Docs => vec![
                ("docs/conventions.md".into(), explain::conventions_markdown().into()),
                ("docs/rules.md".into(), lint::rules_markdown().into()),
            ],
        })
    }
}

fn completions(shell: Shell) -> File {
    let (mut command, mut script) = (Cli::command(), Vec::new());
    let name = command.get_name().to_owned();
    clap_complete::generate(shell, &mut command, &name, &mut script);
    (format!("completions/{}", shell.file_name(&name)), script)
}

fn man_pages() -> std::io::Result<Vec<File>> {
    let mut top = Cli::command().disable_help_subcommand(true);
    top.build();
    let source = format!("{} {}", top.get_name(), env!("CARGO_PKG_VERSION"));
    let page = |command: &clap::Command| {
        // clap_mangen would run the examples together, in a section named EXTRA.
        let closing = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let man = clap_mangen::Man::new(command.clone().after_help(None::<&str>)).source(&source);
        let mut text = Vec::new();
        man.render(&mut text)?;
        text.extend(man_sections(&closing).into_bytes());
        Ok((format!("man/{}", man.get_filename()), text))
    };
    std::iter::once(&top).chain(top.get_subcommands()).map(page).collect()
}

/// Makes a section of each `Title: text` paragraph. Text that starts on its own line keeps its lines.
fn man_sections(closing: &str) -> String {
    let mut sections = String::new();
    for (title, text) in closing.split("\n\n").filter_map(|paragraph| paragraph.split_once(':')) {
        let mode = if text.starts_with('\n') { ".nf" } else { ".fi" };
        sections += &format!(".SH \"{}\"\n{mode}\n", title.to_uppercase());
        for line in text.trim().lines() {
            let line = line.trim().replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
            sections += &format!("\\&{line}\n");
        }
    }
    sections
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let mut files = Vec::new();
    for what in args.what.as_ref().map_or(What::value_variants(), std::slice::from_ref) {
        files.extend(what.files().map_err(|cause| miette!("cannot make a man page: {cause}"))?);
    }
    match (args.output, files.as_slice()) {
        (Some(folder), _) => {
            files.iter().try_for_each(|(name, content)| write(&folder.join(name), content))?;
            let count = counted(files.len() as u64, "file");
            console.note(format_args!("wrote {count} to {}", printable(&folder.to_string_lossy())));
        }
        (None, [(_, content)]) => console.print(content)?,
        (None, _) => {
            let count = files.len();
            return Err(miette!(help = "add -o FOLDER", "{count} files cannot share one output"));
        }
    }
    Ok(Outcome::Fine)
}

fn write(path: &Path, content: &[u8]) -> miette::Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).map_err(|cause| {
            let name = folder.to_string_lossy();
            miette!(help = "give -o another folder", "cannot make {}: {cause}", printable(&name))
        })?;
    }
    let mut file = Destination::create(Some(path))?;
    file.write(content)?;
    Ok(file.commit()?)
}
