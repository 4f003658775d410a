//! Writes a generated core into a folder that other cores and the user's own files may share.
//!
//! An update is planned, staged, and only then put in place, with the manifest last. A journal beside the manifest
//! lists the hashes about to be written, so the run after a kill knows which files are fdgen's.

mod diff;
mod error;
mod journal;
mod plan;
mod transaction;

use std::collections::BTreeMap;
use std::path::Path;

use sha2::{Digest, Sha256};

pub use error::FolderError;
use plan::Plan;

/// The SHA-256 of `bytes` in lower-case hex, as manifests record it.
pub fn hash(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// The files that one core should have in a folder.
#[derive(Clone, Copy, Debug)]
pub struct Update<'a> {
    /// The folder, which is created if need be.
    pub dir: &'a Path,
    /// Relative paths with `/`, and their contents. The manifest comes last.
    pub files: &'a [(String, Vec<u8>)],
    /// The hash of each path in the old manifest, and of that manifest itself if it may be replaced.
    pub previous: &'a BTreeMap<String, String>,
}

/// What an update did, as paths relative to the folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    /// Created or replaced. All other files were up to date, and were not touched.
    pub written: Vec<String>,
    /// No longer part of the core.
    pub removed: Vec<String>,
    /// No longer part of the core, but left because they were edited.
    pub kept: Vec<String>,
}

impl Update<'_> {
    /// Brings the folder up to date. `force` overwrites edited and foreign files, but never removes one.
    pub fn apply(&self, force: bool) -> Result<Changes, FolderError> {
        plan::check_paths(self)?;
        transaction::apply(self, force)
    }

    /// A unified diff from the folder to the core, empty if the folder is up to date. Writes nothing.
    pub fn diff(&self) -> Result<String, FolderError> {
        plan::check_paths(self)?;
        Ok(diff::describe(self.dir, &Plan::new(self)?))
    }

    /// The manifest's file name, which sets this core's journal and temporary files apart from other cores'.
    fn owner(&self) -> &str {
        self.files.last().and_then(|(path, _)| path.rsplit('/').next()).unwrap_or("fdgen")
    }
}
