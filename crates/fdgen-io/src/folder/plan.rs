//! Compares a folder with the files that it should hold.

use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

use super::error::FolderError;
use super::journal::{Claims, Journal};
use super::update::{Update, hash, is_plain};

/// Who wrote the bytes that are on disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Generated,
    Edited,
    Foreign,
}

/// A file to create or replace.
pub(super) struct Pending<'a> {
    pub(super) path: &'a str,
    pub(super) new: &'a [u8],
    pub(super) old: Option<(Origin, Vec<u8>)>,
}

pub(super) struct Plan<'a> {
    pub(super) journal: Journal,
    /// Everything that fdgen is known to have written for this core.
    pub(super) claims: Claims,
    pub(super) pending: Vec<Pending<'a>>,
    pub(super) stale: Vec<String>,
    pub(super) stale_edited: Vec<String>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(update: &Update<'a>) -> Result<Self, FolderError> {
        check_folder(update.dir)?;
        let journal = Journal::read(update)?;
        let mut claims = journal.inherited.clone().unwrap_or_default();
        claims.extend(update.previous.clone());
        let mut dropped: BTreeSet<&str> = claims.iter().map(|(path, _)| path.as_str()).collect();

        let mut pending = Vec::new();
        for (path, new) in update.files {
            dropped.remove(path.as_str());
            match read(&update.dir.join(path))? {
                Some(old) if old == *new || with_lf(&old) == *new => {}
                old => pending.push(Pending { path, new, old: old.map(|old| (origin(&claims, path, &old), old)) }),
            }
        }

        let (mut stale, mut stale_edited) = (Vec::new(), Vec::new());
        for path in dropped {
            match read(&update.dir.join(path)) {
                Ok(None) | Err(FolderError::NotAFolder(_)) => {}
                Ok(Some(old)) if origin(&claims, path, &old) == Origin::Generated => stale.push(path.to_owned()),
                Ok(Some(_)) | Err(FolderError::NotAFile(_)) => stale_edited.push(path.to_owned()),
                Err(error) => return Err(error),
            }
        }
        Ok(Self { journal, claims, pending, stale, stale_edited })
    }

    /// Fails if the update would overwrite somebody's work.
    pub(super) fn check_conflicts(&self, dir: &Path) -> Result<(), FolderError> {
        let [edited, foreign] = [Origin::Edited, Origin::Foreign].map(|wanted| {
            let files = self.pending.iter().filter(|file| matches!(file.old, Some((origin, _)) if origin == wanted));
            files.map(|file| dir.join(file.path)).collect::<Vec<_>>()
        });
        if edited.is_empty() && foreign.is_empty() { Ok(()) } else { Err(FolderError::Conflict { edited, foreign }) }
    }
}

pub(super) fn check_paths(update: &Update) -> Result<(), FolderError> {
    let mut paths = update.files.iter().map(|(path, _)| path).chain(update.previous.keys());
    match paths.find(|path| !is_plain(path)) {
        Some(path) => Err(FolderError::UnsafePath { dir: update.dir.to_owned(), path: path.clone() }),
        None => Ok(()),
    }
}

/// Fails if `folder` neither is a folder nor can become one.
pub(super) fn check_folder(folder: &Path) -> Result<(), FolderError> {
    // Rebuilt from its components because a trailing slash hides a file from `symlink_metadata`.
    let folder = folder.components().as_path();
    match folder.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok()) {
        Some(nearest) if !nearest.is_dir() => Err(FolderError::NotAFolder(nearest.to_owned())),
        _ => Ok(()),
    }
}

/// Undoes git's `autocrlf`.
pub(super) fn with_lf(bytes: &[u8]) -> Vec<u8> {
    (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n")).map(|at| bytes[at]).collect()
}

fn origin(claims: &Claims, path: &str, bytes: &[u8]) -> Origin {
    let hashes = [hash(bytes), hash(&with_lf(bytes))];
    let mut recorded = claims.iter().filter(|(claimed, _)| claimed == path).peekable();
    if recorded.peek().is_none() {
        Origin::Foreign
    } else if recorded.any(|(_, hash)| hashes.contains(hash)) {
        Origin::Generated
    } else {
        Origin::Edited
    }
}

fn read(path: &Path) -> Result<Option<Vec<u8>>, FolderError> {
    path.parent().map_or(Ok(()), check_folder)?;
    match fs::metadata(path) {
        Ok(found) if found.is_file() => fs::read(path).map(Some),
        Ok(_) => return Err(FolderError::NotAFile(path.to_owned())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
    .map_err(FolderError::io("read", path))
}
