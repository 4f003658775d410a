//! From options to a core and its files.

use std::path::Path;

use fdgen_ir::dataflow::Operations;
use fdgen_ir::fixed::Fixed;
use fdgen_ir::netlist::Netlist;
use fdgen_opt::{Cost, Spec};
use fdgen_tools::folder::{FolderError, Update};
use itertools::Itertools;

use crate::datasheet::Datasheet;
use crate::manifest::{self, Manifest};
use crate::settings::Settings;
use crate::text::{counted, labelled, rounded_bound, wrap};
use crate::{Error, Model, Options, Result, describe, files, notes};

/// A generated core, held in memory until it is written.
#[derive(Clone, Debug)]
pub struct Core {
    settings: Settings,
    spec: Spec,
    findings: Findings,
    fixed: Fixed,
    netlist: Netlist,
    /// The manifest is last.
    files: Vec<(String, Vec<u8>)>,
}

/// What the compiler found, as every file reports it.
#[derive(Clone, Debug)]
pub struct Findings {
    /// What `--structure auto` chose.
    pub chosen: Option<String>,
    pub latency: u32,
    pub operations: Operations,
    /// Rounded up for print.
    pub error_bound: f64,
    pub cost: Cost,
}

/// What [`Core::write`] did, as paths within the folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// Created or replaced. All other files were up to date, and were not touched.
    pub written: Vec<String>,
    /// No longer part of the core.
    pub removed: Vec<String>,
    /// No longer part of the core, but left because they were edited.
    pub kept: Vec<String>,
}

impl Core {
    /// Builds the core, proves its accuracy, and checks its netlist against its model. Needs no other tool.
    pub fn generate(options: &Options) -> Result<Self> {
        let settings = Settings::new(options)?;
        let spec = settings.spec();
        let compiled = fdgen_opt::compile(&spec).map_err(Error::from_compile)?;
        let findings = Findings {
            chosen: spec.bases.is_none().then(|| compiled.form.describe(spec.reflects()).to_string()),
            latency: compiled.netlist.latency,
            operations: compiled.dataflow.operations(),
            error_bound: rounded_bound(compiled.error_bound, settings.max_error),
            cost: compiled.cost,
        };
        let (name, datasheet) = (&settings.name, Datasheet::new(&settings, &spec, &findings, &compiled));
        let mut files = files::print(&settings, &spec, &findings, &compiled)?;
        files.push((format!("{name}.graph"), manifest::graph_text(&compiled.fixed, findings.latency)));
        files.extend(settings.coeffs_file());
        files.push((format!("{name}.html"), datasheet.html()));
        let manifest = Manifest::new(&settings, &spec, &findings, datasheet.response(), &files);
        files.push((manifest::file_name(name), manifest.to_text()));
        let files = files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect();
        Ok(Self { settings, spec, findings, fixed: compiled.fixed, netlist: compiled.netlist, files })
    }

    /// The name of the module, which starts every file's name.
    pub fn name(&self) -> &str {
        &self.settings.name
    }

    /// Clocks from taking the last input that an output needs to presenting that output.
    pub fn latency(&self) -> u32 {
        self.findings.latency
    }

    /// The proven bound on the error, in output LSBs.
    pub fn error_bound(&self) -> f64 {
        self.findings.error_bound
    }

    /// The bit-true model of one channel, in its state after reset.
    pub fn model(&self) -> Model {
        Model::new(&self.fixed)
    }

    /// For `fdgen-rust-hdl`, which is released in step with this crate. It is no part of the stable API.
    #[doc(hidden)]
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// Each file's path within the folder, with `/` between its parts, and its contents.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(path, bytes)| (path.as_str(), bytes.as_slice()))
    }

    /// A few lines for a person: what the core is, and its figures.
    pub fn summary(&self) -> String {
        let Findings { latency, operations, error_bound, cost, .. } = self.findings;
        let mut rows = Vec::from_iter(self.findings.chosen.clone().map(|form| ("chosen", form)));
        rows.extend([
            ("latency", counted(latency, "clock")),
            ("operations", describe::operations(operations)),
            ("error bound", format!("{error_bound} LSB, proven for every input")),
            ("estimate", notes::estimate(&self.settings, &cost)),
        ]);
        let note = notes::smoothing(&self.settings, &self.spec).unwrap_or_default();
        rows.extend(labelled("note", wrap(note.split_whitespace(), 84)));
        let rows = rows.iter().map(|(label, text)| format!("  {label:13}{text}\n")).join("");
        format!("{}: {}\n{rows}", self.name(), describe::title(&self.settings))
    }

    /// What may surprise the core's user, such as aliasing.
    pub fn warnings(&self) -> Vec<String> {
        self.settings.weights.remarks.iter().cloned().chain(notes::warning(&self.settings, &self.spec)).collect()
    }

    /// Brings the folder `dir` up to date, all or nothing. Only `force` overwrites a file that was edited or that
    /// fdgen did not write.
    pub fn write(&self, dir: impl AsRef<Path>, force: bool) -> Result<Changes> {
        let dir = dir.as_ref();
        let path = dir.join(manifest::file_name(self.name()));
        // The graph tells a manifest that was damaged from somebody else's JSON.
        let is_damaged =
            || path.with_extension("graph").is_file() && path.is_file() && manifest::load::<Manifest>(&path).is_err();
        let explain = |error: FolderError| match error {
            FolderError::Conflict { .. } if is_damaged() => {
                manifest::damaged(&path, "it no longer tells which files were edited")
            }
            _ => Error::from_folder(error),
        };
        let changes = self.update(dir, |update| update.apply(force).map_err(explain))?;
        Ok(Changes { written: changes.written, removed: changes.removed, kept: changes.kept })
    }

    /// How the folder `dir` differs from this core, as a unified diff; `None` if it is up to date. Writes nothing.
    pub fn diff(&self, dir: impl AsRef<Path>) -> Result<Option<String>> {
        let diff = self.update(dir.as_ref(), |update| update.diff().map_err(Error::from_folder))?;
        Ok(Some(diff).filter(|diff| !diff.is_empty()))
    }

    fn update<T>(&self, dir: &Path, act: impl FnOnce(Update) -> Result<T>) -> Result<T> {
        let previous = manifest::previous_files(dir, &manifest::file_name(self.name()))?;
        act(Update { dir, files: &self.files, previous: &previous })
    }
}
