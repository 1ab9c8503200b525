//! `thrum describe`

use std::io::Write;

use thrum_protocol::describe;

use crate::scene::topics;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A type such as string, or a verb such as strike
    #[arg(value_name = "TYPE")]
    kind: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print the whole reference page
    #[arg(long, conflicts_with_all = ["kind", "json"])]
    markdown: bool,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let topics = topics();
    let text = match (args.kind, args.json) {
        (None, _) if args.markdown => describe::markdown(&topics),
        (None, false) => describe::overview(&topics),
        (None, true) => format!("{:#}", describe::overview_json(&topics)),
        (Some(kind), false) => describe::type_text(&topics, &kind)?,
        (Some(kind), true) => format!("{:#}", describe::type_json(&topics, &kind)?),
    };
    Ok(writeln!(std::io::stdout(), "{}", text.trim_end())?)
}
