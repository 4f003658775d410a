//! Why a folder could not be updated, and the way out.

use std::io;
use std::path::{Path, PathBuf};

/// Why a folder could not be updated or compared.
#[derive(Debug, thiserror::Error)]
pub enum FolderError {
    /// Files in the way that were `edited` since fdgen wrote them, or are `foreign` to it.
    #[error("{}", conflicts(edited, foreign))]
    Conflict { edited: Vec<PathBuf>, foreign: Vec<PathBuf> },
    /// A listed path is absolute, climbs with `..`, or is not portable.
    #[error("a manifest in `{}` lists {path:?}, which is not a plain path inside that folder", dir.display())]
    UnsafePath { dir: PathBuf, path: String },
    /// Something else is where a folder must go.
    #[error("`{}` is not a folder", .0.display())]
    NotAFolder(PathBuf),
    /// Something else is where a file must go.
    #[error("`{}` is not a regular file", .0.display())]
    NotAFile(PathBuf),
    /// The system refused.
    #[error("cannot {action} `{}`: {error}", path.display())]
    Io { action: &'static str, path: PathBuf, error: io::Error },
}

impl FolderError {
    /// The way out.
    pub fn help(&self) -> &'static str {
        match self {
            Self::Conflict { .. } => "overwrite with `--force`, or choose another `--name` or folder",
            Self::UnsafePath { .. } => "restore the manifest, or delete it and generate again with `--force`",
            Self::NotAFolder(_) | Self::NotAFile(_) => "move it away, or choose another folder with `-o`",
            Self::Io { error, .. } => match error.kind() {
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space and run again",
                _ => "check the path and its permissions, or choose another folder with `-o`",
            },
        }
    }

    pub(super) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { action, path: path.to_owned(), error }
    }
}

fn conflicts(edited: &[PathBuf], foreign: &[PathBuf]) -> String {
    let clause = |paths: &[PathBuf], fault: &str| {
        let names: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
        let verb = if names.len() == 1 { "was" } else { "were" };
        (!names.is_empty()).then(|| format!("{} {verb} {fault}", names.join(", ")))
    };
    let clauses = [clause(edited, "edited after generation"), clause(foreign, "not written by fdgen")];
    clauses.into_iter().flatten().collect::<Vec<_>>().join("; ")
}
