//! Keeps the reference page in step with the keys' declarations.

use std::fmt::Write;

use super::{Config, keys};
use crate::process::{Key, Kind, PROCESSES};

fn rows(page: &mut String, keys: impl Iterator<Item = &'static Key>) {
    page.push_str("| Key | Label | Takes | Without it | Meaning |\n|---|---|---|---|---|\n");
    for key in keys {
        let fallback = key.without_it(None);
        let random = if matches!(key.kind, Kind::Physical(_)) { " ~" } else { "" };
        let rivals = key.rivals.iter().map(|rival| format!("`{rival}`"));
        let rivals = if key.rivals.is_empty() {
            String::new()
        } else {
            format!(" Not with {}.", crate::words::listed(rivals, "or"))
        };
        let _ = writeln!(
            page,
            "| `{}`{random} | {} | {} | {fallback} | {}{rivals} |",
            key.row(0),
            key.title(),
            key.takes(),
            key.help
        );
    }
}

fn page() -> String {
    let mut page = "# Config keys\n\n\
        Every key, by process. [Configs](config.md) explains the syntax. A key marked ~ may be a distribution, and one with a\n\
        row number is in an array of tables. \"Needed\" holds once the key's table is in use.\n\n\
        Every key that ends in `_mm` may end in `_in`, and every one in `_um` in `_uin`, with its value in inches or microinches.\n\
        A stiffness in `_n_um` may not. `cut.feed_mm` is also `cut.feed_ipr`, and `cut.speed_m_min` is also `cut.speed_sfm`.\n\n\
        <!-- Written from the keys' declarations by: UPDATE_DOCS=1 cargo test reference -->\n\n## Every process\n\n"
        .to_owned();
    rows(&mut page, keys::of_every_process());
    let mut shown: Vec<(&str, &[&Key])> = Vec::new();
    for process in PROCESSES {
        let _ = write!(page, "\n## `process = \"{}\"`\n\n", process.name);
        let (old, new): (Vec<&[&Key]>, Vec<_>) = process
            .keys
            .iter()
            .partition(|group| shown.iter().any(|(_, seen)| std::ptr::eq(seen[0], group[0])));
        if let Some((owner, _)) = shown
            .iter()
            .find(|(_, seen)| old.first().is_some_and(|old| std::ptr::eq(seen[0], old[0])))
        {
            let mut tables: Vec<_> = old
                .iter()
                .flat_map(|group| group.iter())
                .map(|key| format!("`{}`", key.parts().0))
                .collect();
            tables.dedup();
            let _ = write!(
                page,
                "It takes {} as `{owner}` does, and also:\n\n",
                crate::words::listed(tables, "and")
            );
        }
        rows(&mut page, new.iter().flat_map(|group| group.iter().copied()));
        shown.extend(new.into_iter().map(|group| (process.name, group)));
    }
    page
}

#[test]
fn the_reference_page_lists_every_key() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(stored == page(), "docs/keys.md is stale; run: UPDATE_DOCS=1 cargo test reference");
}

#[test]
fn every_template_reads_back_from_its_resolved_form() {
    for template in PROCESSES.iter().flat_map(|process| process.templates) {
        let values = |config: &Config| {
            config.lines().into_iter().map(|line| (line.name, line.value)).collect::<Vec<_>>()
        };
        let config = Config::parse(template.text).unwrap();
        assert_eq!(
            values(&Config::parse(&config.to_toml()).unwrap()),
            values(&config),
            "{}",
            template.name
        );
    }
}
