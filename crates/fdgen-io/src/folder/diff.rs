//! Shows how a folder differs from the core that it should hold.

use std::path::Path;
use std::time::Duration;

use similar::TextDiff;

use super::plan::{Plan, with_lf};

/// Lines shown for one file.
const MAX_LINES: usize = 60;
/// Test vectors differ on every line, where the shortest diff takes quadratic time to find.
const PATIENCE: Duration = Duration::from_millis(250);

pub(super) fn describe(dir: &Path, plan: &Plan) -> String {
    let name = |path: &str| dir.join(path).display().to_string();
    let mut text = String::new();
    for file in &plan.pending {
        text += &match &file.old {
            Some((_, old)) => unified(&name(file.path), &with_lf(old), file.new),
            None => format!("missing: {}\n", name(file.path)),
        };
    }
    text.extend(plan.stale.iter().map(|path| format!("stale: {}\n", name(path))));
    text.extend(plan.stale_edited.iter().map(|path| format!("stale, and edited: {}\n", name(path))));
    text
}

fn unified(name: &str, old: &[u8], new: &[u8]) -> String {
    let (old, new) = (String::from_utf8_lossy(old), String::from_utf8_lossy(new));
    let diff = TextDiff::configure().timeout(PATIENCE).diff_lines(&*old, &*new);
    let hunks = diff.unified_diff().to_string();
    let mut text = format!("--- {name}\t(on disk)\n+++ {name}\t(generated)\n");
    let mut lines = hunks.split_inclusive('\n');
    text.extend(lines.by_ref().take(MAX_LINES));
    match lines.count() {
        0 => text,
        1 => text + "... and 1 more line\n",
        more => text + &format!("... and {more} more lines\n"),
    }
}
