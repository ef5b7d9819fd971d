//! The rule of layers: a folder imports only from those above it, and its files form no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Folders of one row know nothing of each other.
const LAYERS: &[&[&str]] = &[
    &["error", "numeric"],
    &["words", "shell"],
    &["stats", "figure"],
    &["metrology"],
    &["mechanics"],
    &["process"],
    &["formats"],
    &["config"],
    &["batch"],
    &["calibration"],
    &["study"],
    &["store", "report"],
    &["api", "stages"],
    &["web"],
    &["cli"],
];
/// All that the command line may import, beside the public items at the crate's root.
const OPEN_TO_CLI: [&str; 5] = ["api", "error", "shell", "web", "words"];

/// A module's path from the crate's root.
type Module = Vec<String>;

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The code of each module, without its comments and its tests.
fn modules() -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |path: PathBuf| {
        let name = path.strip_prefix(&root).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_str().unwrap().to_owned());
        let text = std::fs::read_to_string(&path).unwrap().replace('\r', "");
        let code = text.split("mod tests {").next().unwrap().lines();
        let code = code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>();
        (parts.filter(|part| part != "mod").collect::<Module>(), code.join("\n"))
    };
    let sources =
        files(&root).into_iter().filter(|path| path.extension().is_some_and(|e| e == "rs"));
    let is_product =
        |module: &Module| !module.iter().any(|part| ["tests", "lib", "main"].contains(&&**part));
    sources.map(read).filter(|(module, _)| is_product(module)).collect()
}

/// The paths that `text` starts with: one, or those of a group in braces.
fn paths(text: &str) -> Vec<Module> {
    let (mut found, mut path, mut depths) = (Vec::new(), Module::new(), Vec::new());
    let mut rest = text;
    loop {
        let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        path.extend((end > 0).then(|| rest[..end].to_owned()));
        rest = &rest[end..];
        if let Some(after) = rest.strip_prefix("::") {
            rest = after;
        } else if let Some(after) = rest.strip_prefix('{').filter(|_| end == 0) {
            depths.push(path.len());
            rest = after.trim_start();
        } else {
            found.push(path.clone());
            let Some(next) = rest.find([',', '}']).filter(|_| !depths.is_empty()) else {
                return found;
            };
            path.truncate(
                if rest[next..].starts_with('}') { depths.pop() } else { depths.last().copied() }
                    .unwrap(),
            );
            rest = rest[next + 1..].trim_start();
            if depths.is_empty() {
                return found;
            }
        }
    }
}

/// Every path that a module's code names, from the crate's root.
fn imports(module: &Module, code: &str) -> Vec<Module> {
    let from = |start: &'static str, base: Module| {
        let named =
            code.match_indices(start).flat_map(move |(at, _)| paths(&code[at + start.len()..]));
        named.map(move |path| [base.clone(), path].concat())
    };
    from("crate::", Module::new())
        .chain(from("super::", module[..module.len() - 1].to_vec()))
        .collect()
}

#[test]
fn a_folder_imports_only_from_those_above_it() {
    let layer = |folder: &str| LAYERS.iter().position(|row| row.contains(&folder));
    let mut faults = Vec::new();
    for (module, code) in modules() {
        let own = layer(&module[0]).unwrap_or_else(|| panic!("{} has no layer", module[0]));
        for path in imports(&module, &code)
            .iter()
            .filter(|path| path.first().is_some_and(|to| *to != module[0]))
        {
            let is_allowed = match layer(&path[0]) {
                found if module[0] == "cli" => found.is_none() || OPEN_TO_CLI.contains(&&*path[0]),
                found if module[0] == "web" => found.is_none(),
                found => found.is_some_and(|theirs| theirs < own),
            };
            faults.extend(
                (!is_allowed).then(|| format!("{} uses {}", module.join("::"), path.join("::"))),
            );
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// A folder's own `mod.rs` declares what its files share, so it is no part of a circle.
#[test]
fn the_files_of_a_folder_form_no_circle() {
    let modules = modules();
    let mut uses: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for (module, code) in &modules {
        for path in imports(module, code) {
            let shared = module.iter().zip(&path).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (module.get(..=shared), path.get(..=shared))
                && modules.contains_key(to)
            {
                uses.entry(from.to_vec()).or_default().insert(to.to_vec());
            }
        }
    }
    assert!(uses.contains_key(&["batch", "sweep"].map(String::from)[..]), "no imports were found");
    // What is left once every file that uses none of the rest is peeled off lies on a circle, or uses one.
    while let Some(leaf) =
        uses.iter().find(|(_, used)| !used.iter().any(|to| uses.contains_key(to)))
    {
        uses.remove(&leaf.0.clone());
    }
    assert!(
        uses.is_empty(),
        "{:?}",
        uses.keys().map(|module| module.join("::")).collect::<Vec<_>>()
    );
}
