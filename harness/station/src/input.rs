//! What an operator can do, and how it is typed.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// A label, as it was scanned or typed.
    Scan(String),
    /// A unit with no label.
    Next,
    /// It holds for the next scan alone.
    Reason(String),
    Dead(String),
    /// The serial and then the reason, since a serial may have blanks in it.
    Void(String),
    /// The serial, and then a cosmetic defect.
    Minor(String),
    /// The serial, and then why its cosmetic defects are withdrawn.
    Clean(String),
    Answer(bool),
    Quit,
    /// It began as a command does, and is none.
    Unknown,
    /// A scan that the view could not read, and why.
    Garbled(String),
}

impl Input {
    pub const COMMANDS: &str = "The commands are `:next`, `:reason <text>`, `:dead <serial>`, `:void <serial> <reason>`, `:minor <serial> <defect>`, `:clean <serial> <reason>`, `:yes`, `:no` and `:quit`.";

    pub fn from_line(line: &str) -> Self {
        let Some(command) = line.trim().strip_prefix([':', '：']) else {
            return Self::Scan(line.to_owned());
        };
        let (word, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        match (word.to_lowercase().as_str(), rest.trim()) {
            ("next", "") => Self::Next,
            ("reason", text) => Self::Reason(text.to_owned()),
            ("dead", serial) => Self::Dead(serial.to_owned()),
            ("void", text) => Self::Void(text.to_owned()),
            ("minor", text) => Self::Minor(text.to_owned()),
            ("clean", text) => Self::Clean(text.to_owned()),
            ("yes" | "y", "") => Self::Answer(true),
            ("no" | "n", "") => Self::Answer(false),
            ("quit" | "q", _) => Self::Quit,
            _ => Self::Unknown,
        }
    }

    /// Only a plain yes or no is one: a serial that is scanned too early must not be taken for either.
    pub fn yes_or_no(&self) -> Option<bool> {
        match self {
            Self::Answer(answer) => Some(*answer),
            Self::Scan(text) => match text.trim().to_lowercase().as_str() {
                "y" | "yes" => Some(true),
                "n" | "no" => Some(false),
                _ => None,
            },
            _ => None,
        }
    }
}
