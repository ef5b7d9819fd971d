//! A config that a program holds as JSON, written as the TOML that says the same.

use serde_json::Value;

use super::write::quoted;

/// A line for each entry of the top level; `None` if that is no object.
pub(super) fn as_toml(document: &Value) -> Option<String> {
    Some(entries(document.as_object()?).collect::<Vec<_>>().join("\n"))
}

fn entries(object: &serde_json::Map<String, Value>) -> impl Iterator<Item = String> {
    let given = object.iter().filter(|(_, value)| !value.is_null());
    given.map(|(name, value)| format!("{} = {}", quoted(name), inline(value)))
}

fn inline(value: &Value) -> String {
    match value {
        // JSON has no infinity, which is the radius of a straight line.
        Value::String(text) if ["inf", "-inf"].contains(&text.as_str()) => text.clone(),
        Value::String(text) => quoted(text),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Object(object) => {
            format!("{{ {} }}", entries(object).collect::<Vec<_>>().join(", "))
        }
        Value::Null => "nan".to_owned(),
        Value::Bool(_) | Value::Number(_) => value.to_string(),
    }
}
