//! Decides whether a name can be a module, an entity and a file.

use fdgen_ir::interface::{Protocol, Role};

use crate::keywords;

/// Leaves room for suffixes within the 127 characters past which Verilator hashes a name.
const MAX_LENGTH: usize = 100;

/// Why a core cannot have a name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NameError {
    #[error("the name is empty")]
    Empty,
    #[error("the name has {0} characters, and the limit is {MAX_LENGTH}")]
    TooLong(usize),
    #[error("the name `{}` holds {character:?}, which is illegal in an HDL name", name.escape_debug())]
    Character { name: String, character: char },
    #[error("the name `{0}` does not start with a letter")]
    Start(String),
    #[error("the name `{0}` has a doubled or trailing underscore, which VHDL forbids")]
    Underscore(String),
    #[error("the name `{name}` is reserved in {language}")]
    Reserved { name: String, language: &'static str },
    #[error("the name `{0}` is that of a port")]
    Port(String),
    #[error("the name `{0}` would hide a library, type or function that the generated HDL uses")]
    Library(String),
    #[error("the name `{0}` has a built-in meaning in a simulator")]
    Simulator(String),
    #[error("the name `{0}` is a device on Windows, so no file can bear it")]
    Device(String),
}

impl NameError {
    /// The way out.
    pub fn help(&self) -> String {
        match self {
            Self::TooLong(_) => format!("use a name of at most {MAX_LENGTH} characters"),
            Self::Empty | Self::Character { .. } | Self::Start(_) | Self::Underscore(_) => {
                "use ASCII letters and digits, joined by single underscores, with a letter first: `frac_delay2`".into()
            }
            Self::Reserved { name, .. }
            | Self::Port(name)
            | Self::Library(name)
            | Self::Simulator(name)
            | Self::Device(name) => format!("use another name, such as `{name}_core`; letter case makes no difference"),
        }
    }
}

/// Checks that `name` works as a Verilog module, a VHDL entity and a file name, in every supported tool.
///
/// ```
/// assert!(fdgen_emit::check_name("frac_delay").is_ok());
/// assert_eq!(fdgen_emit::check_name("Entity").unwrap_err().to_string(), "the name `Entity` is reserved in VHDL");
/// ```
pub fn check_name(name: &str) -> Result<(), NameError> {
    check_spelling(name)?;
    let is_in = |table| keywords::holds(table, name);
    let languages =
        [(keywords::VERILOG, "Verilog"), (keywords::SYSTEM_VERILOG, "SystemVerilog"), (keywords::VHDL, "VHDL")];
    let is_port = |protocol| Role::ALL.iter().any(|role| role.name(protocol).eq_ignore_ascii_case(name));
    if let Some((_, language)) = languages.into_iter().find(|(table, _)| is_in(table)) {
        Err(NameError::Reserved { name: name.into(), language })
    } else if is_port(Protocol::Native) || is_port(Protocol::Axis) {
        Err(NameError::Port(name.into()))
    } else if is_in(keywords::LIBRARY) {
        Err(NameError::Library(name.into()))
    } else if is_in(keywords::SIMULATOR) {
        Err(NameError::Simulator(name.into()))
    } else if is_in(keywords::DEVICES) {
        Err(NameError::Device(name.into()))
    } else {
        Ok(())
    }
}

/// VHDL's rule for a basic identifier, in ASCII. Verilog accepts all of these.
fn check_spelling(name: &str) -> Result<(), NameError> {
    let length = name.chars().count();
    if length == 0 {
        Err(NameError::Empty)
    } else if length > MAX_LENGTH {
        Err(NameError::TooLong(length))
    } else if let Some(character) = name.chars().find(|&c| !c.is_ascii_alphanumeric() && c != '_') {
        Err(NameError::Character { name: name.into(), character })
    } else if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        Err(NameError::Start(name.into()))
    } else if name.ends_with('_') || name.contains("__") {
        Err(NameError::Underscore(name.into()))
    } else {
        Ok(())
    }
}
