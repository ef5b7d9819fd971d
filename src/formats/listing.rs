//! The files that a folder or a wildcard stands for. Windows's shells leave that to the program.

use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result};

/// What lies beside profiles in a folder, and is none.
const OTHER_SUFFIXES: [&str; 19] = [
    "bmp", "db", "doc", "docx", "gif", "htm", "html", "ini", "jpeg", "jpg", "json", "lnk", "log",
    "md", "pdf", "png", "svg", "toml", "tx3",
];

/// The profiles in a folder or under a wildcard, in the order of the numbers in their names.
///
/// It is `None` for a path that is neither. A file that has `*` or `?` in its name is itself.
pub(crate) fn profiles_in(path: &Path) -> Option<Result<Vec<PathBuf>>> {
    let (mut files, nothing) = if path.is_dir() {
        if let Err(cause) = path.read_dir() {
            return Some(Err(Error::file(path, None, format!("cannot be read: {cause}"))));
        }
        (entries(path), "is a folder with no profile in it")
    } else if !path.exists() && path.components().any(|part| wildcard(part).is_some()) {
        (matches(path), "matches no profile")
    } else {
        return None;
    };
    files.retain(|file| !file.is_dir() && !has_suffix(file, &OTHER_SUFFIXES));
    // Surfcom saves each trace twice, and the filtered twin would count as a further part.
    let primary = |file: &PathBuf| has_suffix(file, &["tx1"]).then(|| file.with_extension(""));
    let primaries: Vec<PathBuf> = files.iter().filter_map(primary).collect();
    files.retain(|f| !(has_suffix(f, &["tx2"]) && primaries.contains(&f.with_extension(""))));
    files.sort_by_cached_key(|file| (natural_order(&file.to_string_lossy()), file.clone()));
    Some(if files.is_empty() { Err(Error::file(path, None, nothing)) } else { Ok(files) })
}

fn has_suffix(file: &Path, suffixes: &[&str]) -> bool {
    file.extension()
        .is_some_and(|own| suffixes.iter().any(|suffix| own.eq_ignore_ascii_case(suffix)))
}

/// All but hidden files, and the lock files of open workbooks.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let listed = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let names = listed.map(|entry| entry.file_name());
    names
        .filter(|name| ![".", "~$"].iter().any(|start| name.to_string_lossy().starts_with(start)))
        .map(|name| folder.join(name))
        .collect()
}

fn wildcard(part: Component<'_>) -> Option<&str> {
    let Component::Normal(name) = part else { return None };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

fn matches(pattern: &Path) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];
    for part in pattern.components() {
        found = match wildcard(part) {
            None => found.iter().map(|path| path.join(part)).collect(),
            Some(wildcard) => (found.iter().flat_map(|folder| entries(folder)))
                .filter(|path| {
                    fits(wildcard, &path.file_name().unwrap_or_default().to_string_lossy())
                })
                .collect(),
        };
    }
    found.retain(|path| path.exists());
    found
}

/// In any letter case, with `*` for any run of characters and `?` for one.
fn fits(wildcard: &str, name: &str) -> bool {
    let name: Vec<char> = name.to_lowercase().chars().collect();
    // Whether the wildcard so far fits the name up to each place.
    let mut reached: Vec<bool> = (0..=name.len()).map(|place| place == 0).collect();
    for sign in wildcard.to_lowercase().chars() {
        let first = reached.iter().position(|&fits| fits);
        let next = |place: usize| match sign {
            '*' => first.is_some_and(|first| first <= place),
            _ => place > 0 && reached[place - 1] && [name[place - 1], '?'].contains(&sign),
        };
        reached = (0..=name.len()).map(next).collect();
    }
    reached[name.len()]
}

/// A key under which `part 2` comes before `part 10`.
fn natural_order(name: &str) -> String {
    let characters: Vec<char> = name.to_lowercase().chars().collect();
    let padded = |run: &[char]| match String::from_iter(run) {
        digits if run[0].is_ascii_digit() => format!("{digits:0>20}"),
        text => text,
    };
    characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(padded).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_fit_as_they_do_on_windows() {
        for (wildcard, name, expected) in [
            ("*.csv", "Part [1].CSV", true),
            ("*.csv", "a.csv.bak", false),
            ("p?_*a*b", "pé_xaab", true),
            ("p?", "p", false),
            ("*", "", true),
        ] {
            assert_eq!(fits(wildcard, name), expected, "{wildcard} on {name}");
        }
    }

    #[test]
    fn a_folder_gives_each_trace_once_in_the_order_of_its_number() {
        let folder = tempfile::tempdir().unwrap();
        let shift = folder.path().join("shift 1");
        std::fs::create_dir_all(shift.join("old")).unwrap();
        let others = ["p1.TX2", "p1.tx3", "photo.JPG", "~$p3.xlsx", ".hidden"];
        let traces = ["p1.tx1", "P2.csv", "p9.tx2", "p10.csv"];
        others.iter().chain(&traces).for_each(|name| std::fs::write(shift.join(name), "").unwrap());
        for path in [shift.clone(), folder.path().join("shift*/*")] {
            assert_eq!(profiles_in(&path).unwrap().unwrap(), traces.map(|name| shift.join(name)));
        }
        assert!(profiles_in(&shift.join("p10.csv")).is_none());
        assert!(
            ["old", "*.x3p"].iter().all(|name| profiles_in(&shift.join(name)).unwrap().is_err())
        );
    }
}
