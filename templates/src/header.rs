//! The words at the top of a core's file.

/// What a core's file says beyond its logic. Any text is safe: it is printed as plain ASCII comments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The name of the top module, which must pass [`check_name`](crate::check_name).
    pub name: String,
    /// The comment block on top of the file; may hold empty lines.
    pub lines: Vec<String>,
    /// The trailing comment of each port of the top module, by its name.
    pub port_notes: Vec<(&'static str, String)>,
}
