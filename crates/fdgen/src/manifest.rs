//! The two stored files of a core: the manifest, and the fixed-point graph that `run` and `verify` model.
//!
//! Folders of every released format must keep opening, so keys are only ever added.

use std::collections::BTreeMap;
use std::path::Path;

use fdgen_ir::dataflow::Operations;
use fdgen_ir::fixed::{Fixed, Node};
use fdgen_ir::interface::Interface;
use fdgen_opt::Spec;
use fdgen_tools::folder::hash;
use itertools::Itertools;
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value, json};

use crate::generate::Findings;
use crate::settings::Settings;
use crate::{Error, Result};

const FORMAT: u64 = 1;
/// No manifest or graph comes near this.
const MAX_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub name: String,
    pub options: Map<String, Value>,
    pub ports: Vec<Port>,
    pub latency: u32,
    /// Whether fdgen chose the latency, which `options` holds either way.
    #[serde(default)]
    pub latency_is_default: bool,
    pub taps: usize,
    pub base_delay: serde_json::Number,
    pub matrix: Vec<Vec<String>>,
    pub operations: Operations,
    pub error_bound: f64,
    /// The figures of the datasheet. Older folders have none.
    #[serde(default)]
    pub response: Value,
    /// The SHA-256 of each other file.
    pub files: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Port {
    pub name: String,
    pub direction: String,
    pub bits: u32,
}

/// The manifest's file, for a core of this name.
pub fn file_name(core: &str) -> String {
    format!("{core}.json")
}

pub fn ports(interface: &Interface) -> Vec<Port> {
    let direction = |is_output| if is_output { "output" } else { "input" }.to_owned();
    interface
        .ports()
        .iter()
        .map(|port| Port { name: port.name.into(), direction: direction(port.role.is_output()), bits: port.bits })
        .collect()
}

impl Manifest {
    /// `files` holds the path and the text of every other file.
    pub fn new(
        settings: &Settings,
        spec: &Spec,
        findings: &Findings,
        response: Value,
        files: &[(String, String)],
    ) -> Self {
        let &Findings { latency, operations, error_bound, .. } = findings;
        let options = json!(Settings { latency: Some(latency), ..settings.clone() });
        let taps = spec.kernel.taps();
        // A whole delay is written without a decimal point.
        let base_delay = if taps.is_multiple_of(2) {
            (taps / 2 - 1).into()
        } else {
            serde_json::Number::from_f64(taps as f64 / 2.0 - 1.0).expect("half a count is finite")
        };
        Self {
            format: FORMAT,
            name: settings.name.clone(),
            options: options.as_object().cloned().unwrap_or_default(),
            ports: ports(&spec.interface),
            latency,
            latency_is_default: settings.latency.is_none(),
            taps,
            base_delay,
            matrix: spec
                .kernel
                .matrix()
                .rows()
                .iter()
                .map(|row| row.iter().map(ToString::to_string).collect())
                .collect(),
            operations,
            error_bound,
            response,
            files: files.iter().map(|(path, text)| (path.clone(), hash(text.as_bytes()))).collect(),
        }
    }

    /// The file's text. Its last key is a hash of the others, by which an edit to the manifest itself shows.
    pub fn to_text(&self) -> String {
        let mut all = json!(self);
        all["hash"] = content_hash(&all).into();
        let entries = all.as_object().into_iter().flatten().map(|(key, value)| {
            let text = match value {
                Value::Array(rows) => format!("[\n{}\n  ]", rows.iter().map(|row| format!("    {row}")).join(",\n")),
                _ => format!("{value:#}").replace('\n', "\n  "),
            };
            format!("  \"{key}\": {text}")
        });
        format!("{{\n{}\n}}\n", entries.format(",\n"))
    }
}

fn content_hash(manifest: &Value) -> String {
    let mut content = manifest.clone();
    if let Some(keys) = content.as_object_mut() {
        keys.remove("hash");
    }
    content.sort_all_objects();
    hash(content.to_string().as_bytes())
}

/// The files that fdgen wrote last time for the manifest at `dir/file`, by their hashes.
pub fn previous_files(dir: &Path, file: &str) -> Result<BTreeMap<String, String>> {
    let path = dir.join(file);
    let Ok((bytes, manifest)) = read_json(&path) else { return Ok(BTreeMap::new()) };
    if manifest["files"].is_object() {
        refuse_newer(&path, &manifest)?;
    }
    let mut files: BTreeMap<String, String> = serde_json::from_value(manifest["files"].clone()).unwrap_or_default();
    if let Some(recorded) = manifest["hash"].as_str() {
        // Only the content counts, not its layout. An edited manifest keeps a hash that its bytes cannot have.
        files.insert(file.into(), if recorded == content_hash(&manifest) { hash(&bytes) } else { recorded.into() });
    }
    Ok(files)
}

/// The graph file.
#[derive(Clone, Debug, Deserialize)]
pub struct Graph {
    pub latency: u32,
    #[serde(deserialize_with = "interface_of_any_age")]
    pub interface: Interface,
    pub nodes: Vec<Node>,
}

/// Fills in the keys that format 1 gained later.
fn interface_of_any_age<'de, D: Deserializer<'de>>(source: D) -> std::result::Result<Interface, D::Error> {
    let mut keys = Map::deserialize(source)?;
    for (key, neutral) in [("interleave", 1), ("samples_per_clock", 1), ("clocks_per_sample", 1), ("max_delay", 0)] {
        keys.entry(key).or_insert(neutral.into());
    }
    serde_json::from_value(keys.into()).map_err(de::Error::custom)
}

/// The graph file's text, one node a line so that it diffs well.
pub fn graph_text(fixed: &Fixed, latency: u32) -> String {
    let nodes = fixed.nodes.iter().map(|node| format!("    {}", json!(node))).join(",\n");
    let interface = json!(fixed.interface);
    format!(
        "{{\n  \"format\": {FORMAT},\n  \"latency\": {latency},\n  \"interface\": {interface},\n  \"nodes\": [\n{nodes}\n  ]\n}}\n"
    )
}

pub fn damaged(path: &Path, fault: impl std::fmt::Display) -> Error {
    Error::input(
        format!("`{}` is damaged: {fault}", path.display()),
        "restore it, or generate the core again with `--force`",
    )
}

/// Reads a manifest or a graph, and returns its bytes too.
pub fn load<T: DeserializeOwned>(path: &Path) -> Result<(Vec<u8>, T)> {
    let (bytes, value) = read_json(path)?;
    refuse_newer(path, &value)?;
    if value["format"] != FORMAT {
        return Err(damaged(path, "it has no `format` that fdgen knows"));
    }
    Ok((bytes, serde_json::from_value(value).map_err(|fault| damaged(path, fault))?))
}

pub fn read_json(path: &Path) -> Result<(Vec<u8>, Value)> {
    let unreadable = |fault| {
        Error::input(format!("cannot read `{}`: {fault}", path.display()), "check the path, or generate the core again")
    };
    let about = std::fs::metadata(path).map_err(unreadable)?;
    if !about.is_file() || about.len() > MAX_BYTES {
        return Err(damaged(path, "it is not a small plain file"));
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    let value = serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes))
        .map_err(|fault| damaged(path, fault))?;
    Ok((bytes, value))
}

fn refuse_newer(path: &Path, stored: &Value) -> Result<()> {
    match stored["format"].as_u64() {
        Some(format) if format > FORMAT => {
            let message = format!("`{}` has format {format}, and this fdgen reads only up to {FORMAT}", path.display());
            Err(Error::input(message, "upgrade fdgen, or generate the core into another folder"))
        }
        _ => Ok(()),
    }
}
