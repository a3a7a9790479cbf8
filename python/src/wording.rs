//! The library's remedies, with the code in them spelt as in Python.

/// A keyword is in no section, and has its own help.
const FOR_KEYWORDS: [(&str, &str); 4] = [
    (" beside `path`", ""),
    (" in `parent`", ""),
    (" under `data`", ""),
    ("docs/manifest.md lists the keys", "help() lists the keywords"),
];

/// How the reader gave the keys that a remedy names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    Keywords,
    /// Its keys stay as they are written there.
    Manifest,
}

impl Wording {
    pub fn of(self, text: &str) -> String {
        let respell = |(index, part): (usize, &str)| match index % 2 {
            0 => part.replace("--out", "`out`"),
            _ => self.code(part).unwrap_or_else(|| part.replace("::new", "").replace("::", ".")),
        };
        let phrases = if self == Self::Keywords { &FOR_KEYWORDS[..] } else { &[] };
        let text = phrases.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
        text.split('`').enumerate().map(respell).collect::<Vec<_>>().join("`")
    }

    /// A command, a builder's call or a key with its value.
    fn code(self, code: &str) -> Option<String> {
        if let Some(command @ ("run" | "status" | "analyze")) = code.strip_prefix("cloudpoint ") {
            return Some(format!("cloudpoint.{command}"));
        }
        let call = || code.strip_prefix('.')?.strip_suffix(')')?.split_once('(');
        let (key, value) = call().or_else(|| code.split_once(": ").filter(|_| self == Self::Keywords))?;
        let is_name = key.chars().all(|letter| letter.is_ascii_lowercase() || letter == '_');
        is_name
            .then(|| format!("{key}={}", if value.is_empty() { "True".to_owned() } else { literal(value) }))
    }
}

/// A value of Rust or YAML, as one of Python.
fn literal(value: &str) -> String {
    const MARKS: [char; 6] = ['[', ']', '{', '}', ',', ':'];
    let piece = |piece: &str| {
        let word = piece.trim_end_matches(MARKS).trim();
        match word {
            "true" => piece.replace(word, "True"),
            "false" => piece.replace(word, "False"),
            _ if word.starts_with(char::is_alphabetic) => piece.replace(word, &format!("{word:?}")),
            _ => piece.to_owned(),
        }
    };
    let plain = match value.split_once("::") {
        // A variant, as in `&[Branch::Gas]`.
        Some((kind, variant)) => {
            kind.trim_end_matches(char::is_alphabetic).to_owned() + &variant.to_lowercase()
        }
        None => value.to_owned(),
    };
    plain.trim_start_matches('&').split_inclusive(MARKS).map(piece).collect()
}
