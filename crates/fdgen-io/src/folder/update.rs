//! What an update is asked for, and what it reports.

use std::collections::BTreeMap;
use std::path::Path;

use sha2::{Digest, Sha256};

/// The SHA-256 of `bytes` in lower-case hex, as manifests record it.
pub fn hash(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// Whether `path` stays inside the folder on every system, and is the only spelling of its file.
pub(super) fn is_plain(path: &str) -> bool {
    !path.contains(|c: char| c.is_control() || c == '\\' || c == ':')
        && path.split('/').all(|part| !matches!(part, "" | "." | ".."))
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
    /// The manifest's file name, which sets this core's journal and temporary files apart from other cores'.
    pub(super) fn owner(&self) -> &str {
        self.files.last().and_then(|(path, _)| path.rsplit('/').next()).unwrap_or("fdgen")
    }
}
