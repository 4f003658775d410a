//! Options from a file. Its keys and their types are read off the command line's flags, so the two cannot drift apart.

use std::any::TypeId;
use std::error::Error as _;
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Arg, CommandFactory, FromArgMatches, Parser};
use fdgen_io::folder_of;
use itertools::Itertools;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result};
use crate::options::{Options, range_fault};
use crate::stored::AnyManifest;

/// No file of options comes near this.
const MAX_BYTES: u64 = 1 << 20;

/// What a configuration file holds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// The options of the core.
    pub options: Options,
    /// The folder to write it into.
    pub output: Option<PathBuf>,
}

/// The flags that a file may set.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Keys {
    #[command(flatten)]
    options: Options,
    #[arg(long)]
    output: Option<PathBuf>,
}

impl Config {
    /// Reads a TOML file whose keys are the flags, in kebab or snake case, or the options of a manifest (`.json`).
    ///
    /// A relative path in the file starts from the file's folder. A value that no core takes is refused with its line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let is_manifest = path.extension().is_some_and(|extension| extension == "json");
        let entries = if is_manifest { manifest_entries(path)? } else { toml_entries(path)? };
        let command = Keys::command();
        let mut flags = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            if entries[..index].iter().any(|earlier| earlier.long() == entry.long()) {
                return Err(entry.error(format!("`{}` is set twice", entry.long()), "keep one spelling"));
            }
            flags.push(entry.flag(&command, path.parent().unwrap_or(Path::new("")))?);
        }
        let keys = command.try_get_matches_from(flags).and_then(|matches| Keys::from_arg_matches(&matches));
        let Keys { options, output } =
            keys.map_err(|fault| Error::input(format!("{}: {}", path.display(), fault.kind()), "see `fdgen --help`"))?;
        match range_fault(&options) {
            None if is_manifest => Ok(Self { options, output: Some(folder_of(path).into()) }),
            None => Ok(Self { options, output }),
            Some((flag, error)) => {
                let entry = entries.iter().find(|entry| entry.long() == flag).expect("only the file set options");
                Err(error.at(&entry.place))
            }
        }
    }
}

/// A value as it was written, so that a decimal stays exact.
enum Value {
    Text(String),
    Number(String),
    List(Vec<Value>),
    /// The name of a type that no option has.
    Other(&'static str),
}

struct Entry {
    key: String,
    value: Value,
    /// The file, and the line if there is one.
    place: String,
}

impl Entry {
    fn long(&self) -> String {
        self.key.replace('_', "-")
    }

    fn error(&self, message: String, help: impl ToString) -> Error {
        Error::input(format!("{}: {message}", self.place), help)
    }

    /// The flag that says the same, once it is known to parse.
    fn flag(&self, command: &clap::Command, folder: &Path) -> Result<OsString> {
        let key = &self.key;
        let long = self.long();
        let Some(arg) = command.get_arguments().find(|arg| arg.get_long() == Some(&long)) else {
            return Err(self.unknown(command));
        };
        let parses_to = |id: TypeId| arg.get_value_parser().type_id() == id;
        let wrong_type = |found: &str| self.error(format!("`{key}` cannot be {found}"), expected(arg));
        let word = |value: &Value| match value {
            Value::Text(_) if parses_to(TypeId::of::<u32>()) => Err(wrong_type("a string")),
            Value::Text(text) | Value::Number(text) => Ok(text.clone()),
            Value::List(_) => Err(wrong_type("a list")),
            Value::Other(found) => Err(wrong_type(found)),
        };
        let text = match &self.value {
            Value::List(items) if arg.get_value_delimiter().is_some() => {
                items.iter().map(word).collect::<Result<Vec<_>>>()?.join(",")
            }
            value => word(value)?,
        };
        let is_path = parses_to(TypeId::of::<PathBuf>()) && !text.is_empty();
        let mut flag = OsString::from(format!("--{long}="));
        flag.push(if is_path { folder.join(&text) } else { PathBuf::from(&text) });
        match command.clone().try_get_matches_from([&flag]) {
            Ok(_) => Ok(flag),
            Err(fault) => {
                let help = fault.source().map_or_else(|| expected(arg), ToString::to_string);
                Err(self.error(format!("`{key}` cannot be `{}`", text.escape_debug()), help))
            }
        }
    }

    fn unknown(&self, command: &clap::Command) -> Error {
        let long = self.long().to_lowercase();
        let nearest = command.get_arguments().filter_map(Arg::get_long).max_by(|a, b| {
            let likeness = |valid| strsim::jaro(&long, valid) + strsim::normalized_damerau_levenshtein(&long, valid);
            likeness(a).total_cmp(&likeness(b))
        });
        let help = match self.value {
            Value::Other(TABLE) => "put every key at the top of the file, with no [table] above it".into(),
            _ if ["check", "force", "config"].contains(&&*long) => format!("give `--{long}` on the command line"),
            _ => format!("the nearest valid key is `{}`; `fdgen --help` lists them all", nearest.unwrap_or_default()),
        };
        self.error(format!("unknown key `{}`", self.key.escape_debug()), help)
    }
}

const TABLE: &str = "a table";

/// What an option takes.
fn expected(arg: &Arg) -> String {
    let choices = arg.get_possible_values();
    let about = arg.get_help().map(ToString::to_string);
    if !choices.is_empty() {
        return format!("use one of: {}", choices.iter().map(|choice| format!("\"{}\"", choice.get_name())).join(", "));
    }
    let is_count = arg.get_value_parser().type_id() == TypeId::of::<u32>();
    let kind = if is_count { "use a whole number, without quotes" } else { "use one number or string" };
    [kind.into()].into_iter().chain(about).join(". ")
}

fn toml_entries(path: &Path) -> Result<Vec<Entry>> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(|fault| {
        Error::input(format!("cannot read `{}`: {fault}", path.display()), "give `--config` the path of a TOML file")
    })?;
    if bytes.len() as u64 > MAX_BYTES {
        let message = format!("`{}` is too large for a file of options", path.display());
        return Err(Error::input(message, "give `--config` the path of a TOML file"));
    }
    // This follows a byte-order mark, so the UTF-16 that PowerShell writes is read too.
    let (text, _, is_garbled) = encoding_rs::UTF_8.decode(&bytes);
    let place = |offset: usize| {
        let breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!("{}, line {}", path.display(), breaks + 1)
    };
    if let Some(offset) = text.find(|c| c == '\0' || is_garbled && c == char::REPLACEMENT_CHARACTER) {
        return Err(Error::input(format!("{}: this is not UTF-8 text", place(offset)), "save the file as UTF-8"));
    }
    let table = DeTable::parse(&text).map_err(|fault| {
        let message = format!("{}: {}", place(fault.span().map_or(0, |span| span.start)), fault.message());
        Error::input(message, "write each key once, like `width = 16` or `ratio = \"160/147\"`")
    })?;
    let in_order = table.get_ref().iter().sorted_by_key(|(key, _)| key.span().start);
    let entries = in_order.map(|(key, value)| Entry {
        key: key.get_ref().to_string(),
        value: from_toml(value.get_ref()),
        place: place(key.span().start),
    });
    Ok(entries.collect())
}

fn from_toml(value: &DeValue) -> Value {
    match value {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(number) => {
            let decimal = i128::from_str_radix(number.as_str(), number.radix());
            Value::Number(decimal.map_or_else(|_| number.to_string(), |number| number.to_string()))
        }
        DeValue::Float(number) => Value::Number(number.as_str().into()),
        DeValue::Array(items) => Value::List(items.iter().map(|item| from_toml(item.get_ref())).collect()),
        DeValue::Boolean(_) => Value::Other("true or false"),
        DeValue::Datetime(_) => Value::Other("a date"),
        DeValue::Table(_) => Value::Other(TABLE),
    }
}

/// An option that does not apply to the core is null there.
fn manifest_entries(path: &Path) -> Result<Vec<Entry>> {
    let given = AnyManifest::read(path)?.into_options().into_iter().filter(|(_, value)| !value.is_null());
    Ok(given.map(|(key, value)| Entry { key, value: from_json(value), place: path.display().to_string() }).collect())
}

fn from_json(value: serde_json::Value) -> Value {
    use serde_json::Value as Json;
    match value {
        Json::String(text) => Value::Text(text),
        Json::Number(number) => Value::Number(number.to_string()),
        Json::Array(items) => Value::List(items.into_iter().map(from_json).collect()),
        Json::Bool(_) => Value::Other("true or false"),
        Json::Null => Value::Other("null"),
        Json::Object(_) => Value::Other(TABLE),
    }
}
