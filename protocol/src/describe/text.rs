//! The reference for a terminal.

use super::{Topic, default, fader, find, groups, rules, usage};
use crate::Error;

const COLUMNS: usize = 100;

/// Every topic, with a line about each.
pub fn overview(topics: &[Topic<'_>]) -> String {
    let width = topics.iter().map(|(_, schema)| schema.name.len()).max().unwrap_or(0);
    let mut text = String::new();
    for (heading, members) in groups(topics) {
        text += &format!("{heading}\n");
        text.extend(members.iter().map(|(_, schema)| row(schema.name, width, schema.help)));
        text.push('\n');
    }
    text + "Run `thrum describe TYPE` for the keys of one.\n"
}

/// The keys of the topic called `name`.
pub fn type_text(topics: &[Topic<'_>], name: &str) -> Result<String, Error> {
    let topic @ (_, schema) = find(topics, name)?;
    let width = schema.keys.iter().map(|key| key.name.len()).max().unwrap_or(0);
    let mut text = format!("{}: {}\n\n  {}\n\n", schema.name, schema.help, usage(topic));
    for key in schema.keys {
        let fader = fader(key).map(|fader| format!("; fader: {fader}")).unwrap_or_default();
        text += &row(key.name, width, key.help);
        text += &row("", width, &format!("{}; default: {}{fader}", key.allowed(), default(key)));
    }
    let rules = rules(schema, "");
    if !rules.is_empty() {
        text += &format!("\n{}\n", rules.join("\n"));
    }
    Ok(text)
}

/// `label` in a column of its own, and `words` wrapped beside it.
fn row(label: &str, width: usize, words: &str) -> String {
    let mut text = format!("  {label:width$} ");
    let mut column = width + 3;
    for word in words.split_whitespace() {
        let length = 1 + word.chars().count();
        if column + length > COLUMNS {
            column = width + 3;
            text += &format!("\n{:column$}", "");
        }
        text.extend([" ", word]);
        column += length;
    }
    text + "\n"
}
