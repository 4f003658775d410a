//! The files, the summary and the warnings of any core.

use itertools::Itertools;

#[derive(Clone, Debug)]
pub struct Report {
    /// Each file's path within the folder, and its contents. The manifest is last.
    pub files: Vec<(String, Vec<u8>)>,
    pub summary: String,
    pub warnings: Vec<String>,
}

impl Report {
    pub fn new(files: Vec<(String, String)>, summary: String, warnings: Vec<String>) -> Self {
        Self { files: files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect(), summary, warnings }
    }
}

/// The title, and each row's text beside its label.
pub fn summary(name: &str, title: &str, rows: &[(&str, String)]) -> String {
    let rows = rows.iter().map(|(label, text)| format!("  {label:13}{text}\n")).join("");
    format!("{name}: {title}\n{rows}")
}
