//! Commands that users paste into a shell, whose words stay text whatever they hold.

use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shell {
    Posix,
    /// PowerShell, in words that `cmd` reads alike unless they hold `$`, `%`, a backtick or a quote.
    Windows,
}

impl Shell {
    /// That of the system which the program runs on.
    pub(crate) const LOCAL: Self = if cfg!(windows) { Self::Windows } else { Self::Posix };

    pub(crate) fn word(self, text: &str) -> String {
        let harmless = if self == Self::Posix { "_-./,:" } else { r"_-./\:" };
        let is_plain = |c: char| c.is_ascii_alphanumeric() || harmless.contains(c);
        // PowerShell takes typographic quotes for plain ones.
        let is_apostrophe = |c: &char| "'‘’‚‛".contains(*c);
        match self {
            _ if !text.is_empty() && text.chars().all(is_plain) => text.to_owned(),
            Self::Posix => format!("'{}'", text.replace('\'', r"'\''")),
            Self::Windows if text.contains(['$', '%', '`', '"', '“', '”', '„']) => {
                let doubled = |c| [Some(c), Some(c).filter(is_apostrophe)];
                format!("'{}'", text.chars().flat_map(doubled).flatten().collect::<String>())
            }
            // Backslashes before the closing quote would escape it, unless they are doubled.
            Self::Windows => format!("\"{text}{}\"", &text[text.trim_end_matches('\\').len()..]),
        }
    }

    /// The command that deletes a file.
    pub(crate) fn removal(self, path: &Path) -> String {
        let path = path.to_string_lossy();
        match self {
            Self::Posix => format!("rm -- {}", self.word(&path)),
            // To `del`, a slash starts an option.
            Self::Windows => format!("del {}", self.word(&path.replace('/', "\\"))),
        }
    }
}

/// A path or other text as one word of the local shell.
pub(crate) fn shell_word(text: impl AsRef<Path>) -> String {
    Shell::LOCAL.word(&text.as_ref().to_string_lossy())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn a_shell_reads_each_word_back_as_it_was() {
        for text in ["plain/path.toml", "", "it's $(true) `x` \"y\" *;\n#\\ é"] {
            let script = format!("printf %s {}", shell_word(text));
            let echoed = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8(echoed.stdout).unwrap(), text);
        }
    }

    /// Expected words are written by hand from the shells' rules. No Windows shell has run them.
    #[test]
    fn windows_has_its_own_quotes_and_no_rm() {
        for (text, word) in [
            (r"output\shaft\001", r"output\shaft\001"),
            (r"C:\R&D\Ann's runs", r#""C:\R&D\Ann's runs""#),
            (r"new runs\", r#""new runs\\""#),
            ("a,b", r#""a,b""#),
            ("Ann's $(runs)", "'Ann''s $(runs)'"),
        ] {
            assert_eq!(Shell::Windows.word(text), word);
        }
        assert_eq!(Shell::Windows.removal(Path::new("a/b c.chunks")), r#"del "a\b c.chunks""#);
    }
}
