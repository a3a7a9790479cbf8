//! The manifest's JSON Schema, which must pass every spelling that the parser takes.

use cloudpoint_core::Method;
use cloudpoint_import::{Labels, Measure, Weighting};
use schemars::{
    JsonSchema, Schema,
    transform::{RecursiveTransform, Transform},
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::file::{BranchChoice, Distribution, ManifestFile};

/// A number in quotes. To YAML 1.1, which some editors follow, 3e-4 is such text too.
const NUMBER: &str = r"^\s*[-+−]?(\d+\.?\d*|\.\d+)([eE][-+−]?\d+)?\s*$";

/// Adds the other spellings of the words of `T`. serde lists them only when it refuses a word.
fn add_aliases<T: JsonSchema + DeserializeOwned>(definitions: &mut Value) {
    let refusal = serde_json::from_value::<T>(json!("")).err().map(|error| error.to_string());
    let words: Vec<&str> = refusal.iter().flat_map(|text| text.split('`').skip(3).step_by(2)).collect();
    let definition = &mut definitions[&*T::schema_name()];
    match definition.get_mut("oneOf").and_then(Value::as_array_mut) {
        Some(kinds) => {
            let is_alias = |word: &&&str| kinds.iter().all(|kind| kind["const"] != **word);
            let aliases: Vec<&str> = words.iter().filter(is_alias).copied().collect();
            kinds.push(json!({"description": "Other spellings.", "enum": aliases}));
        }
        None => definition["enum"] = json!(words),
    }
}

/// Where text is wanted, the parser takes `2024` or `true` as it is written.
fn allow_bare_text(schema: &mut Schema) {
    if schema.get("type") == Some(&json!(["string", "null"])) {
        schema.insert("type".to_owned(), json!(["string", "number", "boolean", "null"]));
    }
}

/// Lets a list stand for each single number of a `section`.
fn allow_sweeps(section: &mut Value) {
    const NUMBERS: [&str; 4] = ["Number", "Whole", "Amount", "ColumnName"];
    for key in section["properties"].as_object_mut().into_iter().flat_map(|keys| keys.values_mut()) {
        let single = key.get("anyOf").map_or(&*key, |kinds| &kinds[0]);
        let item = match single["$ref"].as_str().and_then(|name| name.rsplit('/').next()) {
            Some(name) if NUMBERS.contains(&name) => json!({"$ref": single["$ref"]}),
            None if single["type"] == "number" || single["type"][0] == "number" => json!({"type": "number"}),
            _ => continue,
        };
        let is_optional = key.get("anyOf").is_some() || key["type"].is_array();
        let kinds = [item.clone(), json!({"type": "array", "items": item})];
        key["anyOf"] = kinds.into_iter().chain(is_optional.then(|| json!({"type": "null"}))).collect();
        key.as_object_mut()
            .into_iter()
            .for_each(|key| key.retain(|name, _| !["$ref", "type", "format"].contains(&name.as_str())));
    }
}

pub(super) fn json_schema() -> String {
    let mut schema = schemars::schema_for!(ManifestFile);
    RecursiveTransform(allow_bare_text).transform(&mut schema);
    let mut schema = schema.to_value();
    let definitions = &mut schema["$defs"];
    add_aliases::<BranchChoice>(definitions);
    add_aliases::<Distribution>(definitions);
    add_aliases::<Labels>(definitions);
    add_aliases::<Measure>(definitions);
    add_aliases::<Method>(definitions);
    add_aliases::<Weighting>(definitions);
    definitions["ParentFile"]["properties"]["Z"] = json!({"$ref": "#/$defs/Number"});
    for alias in ["Mn", "Mw"] {
        definitions["ParentFile"]["properties"][alias] = json!({"$ref": "#/$defs/Amount"});
    }
    let swept = json!({"type": "array", "items": {"type": "number"}});
    definitions["ChiKey"]["anyOf"].as_array_mut().into_iter().for_each(|kinds| kinds.push(swept.clone()));
    for section in ["ParentFile", "Polymer", "ChiTerms"] {
        allow_sweeps(&mut definitions[section]);
    }
    definitions["ModelKeys"]["oneOf"].as_array_mut().into_iter().flatten().for_each(allow_sweeps);
    definitions["RunFile"]["properties"]["path"]["type"] = json!(["string", "number"]);
    for name in ["Number", "Whole"] {
        let definition = &mut definitions[name];
        (definition["type"], definition["pattern"]) = (json!([definition["type"], "string"]), json!(NUMBER));
    }
    let pattern = r"^\s*[-+−]?\.?\d|^[cC][rR][iI][tT][iI][cC][aA][lL]$";
    definitions["Temperature"]["anyOf"][1] =
        json!({"type": "string", "pattern": pattern, "examples": ["critical"]});
    format!("{schema:#}\n")
}
