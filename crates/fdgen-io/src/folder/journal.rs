//! The files that an unfinished update may have written, in the format of `sha256sum`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{fs, io};

use super::error::FolderError;
use super::update::{Update, is_plain};
use crate::atomic::Staged;

/// Pairs of path and hash. A path has several hashes after several killed runs.
pub(super) type Claims = BTreeSet<(String, String)>;

pub(super) struct Journal {
    path: PathBuf,
    /// What killed runs left, if there were any.
    pub(super) inherited: Option<Claims>,
}

impl Journal {
    pub(super) fn read(update: &Update) -> Result<Self, FolderError> {
        let path = update.dir.join(format!(".{}.fdgen-journal", update.owner()));
        let inherited = match fs::read(&path) {
            Ok(bytes) => Some(parse(&String::from_utf8_lossy(&bytes))),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(FolderError::io("read", &path)(error)),
        };
        Ok(Self { path, inherited })
    }

    pub(super) fn write(&self, owner: &str, claims: &Claims) -> io::Result<()> {
        let text: String = claims.iter().map(|(path, hash)| format!("{hash}  {path}\n")).collect();
        Staged::with_bytes(&self.path, owner, text.as_bytes())?.commit()
    }

    pub(super) fn remove(&self) {
        // A journal that stays is harmless: it only vouches for bytes that fdgen generated.
        let _ = fs::remove_file(&self.path);
    }
}

/// Skips damaged lines, which at worst makes the update ask for `--force`.
fn parse(text: &str) -> Claims {
    text.lines()
        .filter_map(|line| line.split_once("  "))
        .filter(|(_, path)| is_plain(path))
        .map(|(hash, path)| (path.to_owned(), hash.to_owned()))
        .collect()
}
