//! A core as it lies in its folder, whichever release wrote it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use fdgen_emit::Hdl;
use fdgen_ir::fixed::Fixed;
use fdgen_tools::folder::hash;
use fdgen_tools::sim::{self, Dut};
use itertools::Itertools;

use crate::manifest::{self, Graph, Manifest, damaged};
use crate::options::Simulator;
use crate::{Error, Model, Result};

/// A generated core on disk. It is modelled as it was built, not as this release would build it.
#[derive(Clone, Debug)]
pub struct StoredCore {
    dir: PathBuf,
    pub(crate) manifest: Manifest,
    pub(crate) fixed: Fixed,
}

/// What a simulation that passed has covered.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// Output transfers, each equal to the model's.
    pub outputs: u64,
    /// Clocks simulated.
    pub clocks: u64,
    /// Resets among them.
    pub resets: u64,
}

impl StoredCore {
    /// Opens a manifest, or a folder that holds exactly one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = if path.is_dir() { only_manifest(path)? } else { path.to_owned() };
        let sibling = path.with_extension("json");
        if path != sibling && sibling.is_file() {
            let message = format!("`{}` is not a manifest", path.display());
            return Err(Error::input(message, format!("use `{}`, or its folder", sibling.display())));
        }
        let (_, manifest): (_, Manifest) = manifest::load(&path)?;
        fdgen_emit::check_name(&manifest.name).map_err(|fault| damaged(&path, fault))?;
        let (dir, graph_file) = (path.parent().unwrap_or(Path::new("")).to_owned(), format!("{}.graph", manifest.name));
        let graph_path = dir.join(&graph_file);
        let (mut bytes, graph): (_, Graph) = manifest::load(&graph_path)?;
        // Git may have changed the line ends.
        bytes.retain(|&byte| byte != b'\r');
        match manifest.files.get(&graph_file) {
            None => return Err(damaged(&path, format!("it does not list `{graph_file}`"))),
            Some(recorded) if *recorded != hash(&bytes) => {
                return Err(damaged(&graph_path, "its hash is not the manifest's"));
            }
            Some(_) => {}
        }
        let fixed = Fixed { interface: graph.interface, nodes: graph.nodes };
        fixed.verify().map_err(|fault| damaged(&graph_path, fault))?;
        let is_rectangle = !manifest.matrix.is_empty() && manifest.matrix.iter().all(|row| row.len() == manifest.taps);
        let agrees = manifest.latency == graph.latency && manifest.ports == manifest::ports(&fixed.interface);
        if !(agrees && is_rectangle && manifest.taps > 1 && (1..1 << 16).contains(&manifest.latency)) {
            return Err(damaged(&path, "its latency, ports or taps are not those of its core"));
        }
        Ok(Self { dir, manifest, fixed })
    }

    /// The name of the module.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// The bit-true model of one channel, in its state after reset.
    pub fn model(&self) -> Model {
        Model::new(&self.fixed)
    }

    /// The simulators that read a language in which this core was written.
    pub fn simulators(&self) -> Vec<Simulator> {
        let all = [Simulator::Icarus, Simulator::Verilator, Simulator::Ghdl];
        all.into_iter().filter(|&simulator| self.source(simulator).is_ok()).collect()
    }

    /// The samples that make a thorough run of [`Self::verify`] in a sensible time: fewer if each takes many clocks.
    pub fn default_samples(&self) -> u64 {
        let interface = &self.fixed.interface;
        (10_000 / u64::from(interface.clocks_per_sample * interface.samples_per_clock).div_ceil(8)).max(100)
    }

    /// Simulates the HDL on disk against the bit-true model, for about `samples` samples with gaps, stalls and resets.
    pub fn verify(&self, simulator: Simulator, samples: u64, seed: u64) -> Result<Verified> {
        let (tool, source) = self.source(simulator)?;
        let report = sim::verify(&self.dut(), tool, &source, samples, seed).map_err(Error::from_simulation)?;
        Ok(Verified { outputs: report.outputs, clocks: report.clocks, resets: report.resets })
    }

    /// Whether `path` is the manifest or a file that it lists.
    pub(crate) fn owns(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        let mut files = self.manifest.files.keys().cloned().chain([manifest::file_name(self.name())]);
        files.any(|file| self.dir.join(file).canonicalize().is_ok_and(|own| own == path))
    }

    pub(crate) fn dut(&self) -> Dut<'_> {
        Dut { name: self.name(), fixed: &self.fixed, latency: self.manifest.latency, taps: self.manifest.taps }
    }

    /// The driver of a simulator, and the file that it reads.
    pub(crate) fn source(&self, simulator: Simulator) -> Result<(sim::Simulator, PathBuf)> {
        let tool = match simulator {
            Simulator::Icarus => sim::Simulator::Icarus,
            Simulator::Verilator => sim::Simulator::Verilator,
            Simulator::Ghdl => sim::Simulator::Ghdl,
        };
        Ok((tool, self.source_for(simulator, tool.hdl())?))
    }

    /// The core's file in the language that `reader` takes.
    pub(crate) fn source_for(&self, reader: impl Display, hdl: Hdl) -> Result<PathBuf> {
        let file = format!("{}.{}", self.name(), hdl.extension());
        if !self.manifest.files.contains_key(&file) {
            let message = format!("{reader} reads {hdl}, and `{}` was not generated in {hdl}", self.name());
            return Err(Error::input(message, "generate it with `--lang verilog,vhdl`"));
        }
        Ok(self.dir.join(file))
    }
}

/// The one manifest in a folder. Other JSON files may lie there too.
fn only_manifest(dir: &Path) -> Result<PathBuf> {
    let unreadable = |fault| Error::input(format!("cannot read `{}`: {fault}", dir.display()), "check its permissions");
    let paths: Vec<_> =
        dir.read_dir().and_then(|entries| entries.map_ok(|entry| entry.path()).collect()).map_err(unreadable)?;
    let is_manifest = |path: &PathBuf| {
        let has_keys = |(_, value): (_, serde_json::Value)| {
            ["format", "ports", "files"].iter().all(|key| value.get(key).is_some())
        };
        path.extension().is_some_and(|extension| extension == "json")
            && (path.with_extension("graph").exists() || manifest::read_json(path).is_ok_and(has_keys))
    };
    let mut found = paths.into_iter().filter(is_manifest).sorted().collect_vec();
    match found.len() {
        1 => Ok(found.remove(0)),
        0 => Err(Error::input(
            format!("`{}` holds no manifest", dir.display()),
            format!("generate a core with `fdgen -o {}`", dir.display()),
        )),
        count => {
            let help = format!("name one: `{}`", found.iter().map(|path| path.display()).join("`, `"));
            Err(Error::input(format!("`{}` holds {count} cores", dir.display()), help))
        }
    }
}
