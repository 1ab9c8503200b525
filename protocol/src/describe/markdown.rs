//! The reference as a page of the manual.

use super::{Topic, default, fader, groups, rules, usage};

/// A whole page, with a table of keys for each topic.
pub fn markdown(topics: &[Topic<'_>]) -> String {
    let mut page = String::from(
        "# Reference\n\nEvery type and verb, as `thrum describe` gives them. \
         The Fader column is what `/fader` covers from 0 to 1.\n",
    );
    for (heading, members) in groups(topics) {
        page += &format!("\n## {heading}\n");
        for topic @ (_, schema) in members {
            page += &format!("\n### `{}`\n\n{}\n\n    {}\n\n", schema.name, escape(schema.help), usage(topic));
            page += "| Key | Meaning | Allowed | Default | Fader |\n|---|---|---|---|---|\n";
            for key in schema.keys {
                let cells = [key.help, &key.allowed(), &default(key), &fader(key).unwrap_or_default()].map(escape);
                page += &format!("| `{}` | {} |\n", key.name, cells.join(" | "));
            }
            let rules = rules(schema, "`");
            if !rules.is_empty() {
                page += &format!("\n{}\n", rules.join("\n"));
            }
        }
    }
    page
}

fn escape(text: &str) -> String {
    text.replace('|', "\\|").replace('*', "\\*").replace('<', "\\<")
}
