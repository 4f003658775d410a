//! Recorded options as a command line.

use itertools::Itertools;
use serde_json::Value;

/// A flag for each option in the object `all` that applies and `is_needed`.
pub fn flags(all: &Value, is_needed: impl Fn(&str, &Value) -> bool) -> Vec<String> {
    let needed = all.as_object().into_iter().flatten().filter(|(key, value)| !value.is_null() && is_needed(key, value));
    needed.map(|(key, value)| format!("--{} {}", key.replace('_', "-"), argument(value))).collect()
}

/// A value as the command line spells it.
fn argument(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(words) => words.iter().map(argument).join(","),
        number => number.to_string(),
    }
}
