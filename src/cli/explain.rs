use miette::miette;

use super::reading::MappingArgs;
use super::{Console, Outcome};
use crate::commands::{explain, lint};
use crate::text::terminal::{Terminal, printable};

/// Describe a lint rule, an attribute, a fact or a convention
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish explain missing-usage
  spanglish explain llm.token_count.prompt
  spanglish explain cache_read_tokens
  spanglish explain langfuse
  spanglish explain acme --mapping acme.toml")]
pub(super) struct Args {
    /// A rule's name, an attribute's key, a fact's name or a convention's name
    #[arg(value_name = "NAME")]
    name: String,

    #[command(flatten)]
    mappings: MappingArgs,
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let registry = args.mappings.registry()?;
    let name = args.name.trim();
    let page = || Some(explain::explain(name, &registry)?.for_terminal(Terminal::of_stdout()));
    let text = lint::explain_rule(name).or_else(page).ok_or_else(|| {
        let help = match explain::suggestions(name, &registry, lint::rule_names()).as_slice() {
            [] => {
                let names: Vec<_> = registry.conventions().iter().map(|known| known.name).collect();
                format!("to see a convention's keys, name one of: {}", names.join(", "))
            }
            near => format!("did you mean `{}`?", near.join("`, `")),
        };
        miette!(
            help = help,
            "`{}` is no known rule, attribute, fact or convention",
            printable(name)
        )
    })?;
    console.print(text)?;
    Ok(Outcome::Fine)
}
