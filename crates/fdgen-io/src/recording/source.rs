//! An input that can be looked into without seeking, so that pipes work like files.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::error::{Fault, Result};
use super::format::Format;

/// How far a source has been read. It is shared because the text decoder takes the source for its own.
#[derive(Clone, Debug)]
pub(super) struct Progress {
    position: Arc<AtomicU64>,
    pub(super) total: Option<u64>,
}

impl Progress {
    pub(super) fn position(&self) -> u64 {
        self.position.load(Ordering::Relaxed)
    }
}

pub(super) struct Source {
    file: File,
    peeked: VecDeque<u8>,
    pub(super) progress: Progress,
}

impl Source {
    pub(super) fn open(path: &Path) -> Result<(Self, Format)> {
        if path.is_dir() {
            return Err(Fault::Folder.into());
        }
        let file = File::open(path).map_err(Fault::Read)?;
        let total = file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
        let mut source = Self { file, peeked: VecDeque::new(), progress: Progress { position: Arc::default(), total } };
        let format = match source.peek(12)? {
            [] => return Err(Fault::Empty.into()),
            head => Format::of_input(path, head)?,
        };
        Ok((source, format))
    }

    /// The next `count` bytes, or all that are left, without using them up.
    pub(super) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let missing = count.saturating_sub(self.peeked.len()) as u64;
        io::copy(&mut (&self.file).take(missing), &mut self.peeked).map_err(Fault::Read)?;
        let peeked = self.peeked.make_contiguous();
        Ok(&peeked[..count.min(peeked.len())])
    }

    /// Replaces `buffer` with the next `count` bytes, or all that are left.
    pub(super) fn fill(&mut self, buffer: &mut Vec<u8>, count: u64) -> Result<()> {
        buffer.clear();
        self.take(count).read_to_end(buffer).map_err(Fault::Read)?;
        Ok(())
    }

    /// Passes over `count` bytes, or all that are left.
    pub(super) fn skip(&mut self, count: u64) -> Result<()> {
        io::copy(&mut self.take(count), &mut io::sink()).map_err(Fault::Read)?;
        Ok(())
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.peeked.is_empty() { self.file.read(buffer) } else { self.peeked.read(buffer) }?;
        self.progress.position.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
