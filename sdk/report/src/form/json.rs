//! Figures as JSON.

use ami_host::ModelResult;
use ami_lab::FileRead;
use ami_lab::metrics::{Metric, Unit};
use serde_json::{Map, Value, json};

/// Adds each metric's figure to an object, at its dotted path.
pub fn with_figures<R>(mut object: Value, metrics: &[Metric<R>], result: &R) -> Value {
    for metric in metrics {
        let figure = metric.of(result).number().map(|number| match metric.unit {
            Unit::Count => json!(number as u64),
            Unit::Flag => json!(number != 0.0),
            _ => json!(number),
        });
        put(&mut object, metric.name, figure.unwrap_or_default());
    }
    object
}

/// A group that is null, as `fec` is unless it was asked for, stays so.
pub fn put(object: &mut Value, path: &str, value: Value) {
    match path.split_once('.') {
        None => object[path] = value,
        Some((group, _)) if object.get(group).is_some_and(Value::is_null) => {}
        Some((group, rest)) => put(&mut object[group], rest, value),
    }
}

pub fn number_or_text(text: &str) -> Value {
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => json!(number),
        _ => json!(text),
    }
}

/// What a model returned and said.
pub fn model(model: &ModelResult) -> Value {
    let values: Map<String, Value> = model
        .values
        .iter()
        .map(|(path, text)| (path.clone(), number_or_text(text)))
        .collect();
    json!({ "model": model.model, "component": model.component, "flow": model.flow, "message": model.message, "values": values })
}

pub fn files_read(files: &[FileRead]) -> Value {
    let entry = |read: &FileRead| {
        let mut entry = json!(read.account);
        entry["file"] = json!(read.file);
        entry
    };
    files.iter().map(entry).collect()
}
