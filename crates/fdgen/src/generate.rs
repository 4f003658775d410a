//! From options to a core and its files.

use std::path::Path;

use fdgen_ir::fixed::Fixed;
use fdgen_ir::netlist::Netlist;
use fdgen_kernel::rational::to_f64;
use fdgen_opt::{Compiled, Spec};
use fdgen_tools::folder::{FolderError, Update, hash};
use itertools::Itertools;
use serde_json::json;

use crate::datasheet::Datasheet;
use crate::header::{self, Figures};
use crate::manifest::{self, Manifest};
use crate::notes::{self, counted};
use crate::settings::Settings;
use crate::{Error, Model, Options, Result, files};

/// A generated core, held in memory until it is written.
#[derive(Clone, Debug)]
pub struct Core {
    settings: Settings,
    spec: Spec,
    figures: Figures,
    fixed: Fixed,
    netlist: Netlist,
    /// The manifest is last.
    files: Vec<(String, Vec<u8>)>,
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
        let &Compiled { ref form, ref dataflow, ref fixed, ref netlist, error_bound, cost } = &compiled;
        let error_bound = notes::rounded_bound(error_bound, settings.max_error);
        let chosen = spec.bases.is_none().then(|| form.describe(spec.reflects()).to_string());
        let figures =
            Figures { chosen, latency: netlist.latency, operations: dataflow.operations(), error_bound, cost };
        let (name, mut files) = (&settings.name, files::print(&settings, &spec, &figures, &compiled)?);
        files.push((format!("{name}.graph"), manifest::graph_text(fixed, netlist.latency)));
        let datasheet = Datasheet::new(&settings, &spec, &figures, &compiled);
        files.extend(settings.coeffs_file().into_iter().chain([(format!("{name}.html"), datasheet.html())]));
        let hashes = files.iter().map(|(path, text)| (path.clone(), hash(text.as_bytes()))).collect();
        files.push((
            format!("{name}.json"),
            Manifest { files: hashes, response: datasheet.response(), ..describe(&settings, &spec, &figures) }
                .to_text(),
        ));
        let files = files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect();
        Ok(Self { settings, spec, figures, fixed: compiled.fixed, netlist: compiled.netlist, files })
    }

    /// The name of the module, which starts every file's name.
    pub fn name(&self) -> &str {
        &self.settings.name
    }

    /// Clocks from taking the last input that an output needs to presenting that output.
    pub fn latency(&self) -> u32 {
        self.figures.latency
    }

    /// The proven bound on the error, in output LSBs.
    pub fn error_bound(&self) -> f64 {
        self.figures.error_bound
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
        let Figures { latency, operations, error_bound, cost, .. } = self.figures;
        let mut rows = vec![
            ("latency", counted(latency, "clock")),
            ("operations", header::operations_text(operations)),
            ("error bound", format!("{error_bound} LSB, proven for every input")),
            ("estimate", notes::estimate(&self.settings, &cost)),
        ];
        rows.splice(..0, self.figures.chosen.clone().map(|form| ("chosen", form)));
        let note = notes::smoothing(&self.settings, &self.spec).unwrap_or_default();
        rows.extend(["note"].into_iter().chain(std::iter::repeat("")).zip(notes::wrap(note.split_whitespace(), 84)));
        let rows = rows.iter().map(|(label, text)| format!("  {label:13}{text}\n")).join("");
        format!("{}: {}\n{rows}", self.name(), header::title(&self.settings))
    }

    /// What may surprise the core's user, such as aliasing.
    pub fn warnings(&self) -> Vec<String> {
        [self.settings.weights.remarks.clone(), notes::warnings(&self.settings, &self.spec)].concat()
    }

    /// Brings the folder `dir` up to date, all or nothing. Only `force` overwrites a file that was edited or that
    /// fdgen did not write.
    pub fn write(&self, dir: impl AsRef<Path>, force: bool) -> Result<Changes> {
        let dir = dir.as_ref();
        let explain = |error: FolderError| {
            let path = dir.join(format!("{}.json", self.name()));
            let is_damaged =
                path.with_extension("graph").is_file() && path.is_file() && manifest::load::<Manifest>(&path).is_err();
            match error {
                FolderError::Conflict { .. } if is_damaged => {
                    manifest::damaged(&path, "it no longer tells which files were edited")
                }
                _ => Error::from_folder(error),
            }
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
        let previous = manifest::previous_files(dir, &format!("{}.json", self.name()))?;
        act(Update { dir, files: &self.files, previous: &previous })
    }
}

/// The manifest, less its response and its files.
fn describe(settings: &Settings, spec: &Spec, figures: &Figures) -> Manifest {
    let &Figures { latency, operations, error_bound, .. } = figures;
    let options = json!(Settings { latency: Some(latency), ..settings.clone() });
    let (taps, base_delay) = (spec.kernel.taps(), spec.kernel.base_delay());
    let fractional = || serde_json::Number::from_f64(to_f64(&base_delay)).expect("half a count is finite");
    Manifest {
        format: manifest::FORMAT,
        name: settings.name.clone(),
        options: options.as_object().cloned().unwrap_or_default(),
        ports: manifest::ports(&spec.interface),
        latency,
        taps,
        base_delay: if base_delay.is_integer() { (taps / 2 - 1).into() } else { fractional() },
        matrix: spec.kernel.matrix().rows().iter().map(|row| row.iter().map(ToString::to_string).collect()).collect(),
        operations,
        error_bound,
        response: Default::default(),
        files: Default::default(),
    }
}
