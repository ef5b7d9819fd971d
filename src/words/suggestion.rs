//! Hints for mistyped names.

/// "; did you mean `x`?" for the candidate nearest to a mistyped name, or nothing.
pub(crate) fn suggestion(
    typed: &str,
    candidates: impl IntoIterator<Item = impl AsRef<str>>,
) -> String {
    let typed: String = typed.to_lowercase().chars().take(100).collect();
    let last_part = |name: &str| name.rsplit('.').next().unwrap_or_default().to_owned();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        // A key in the wrong table, or one without its unit, is as good a clue as a slip of the hand.
        let bonus = f64::from(last_part(&name).starts_with(&last_part(&typed))) / 2.0;
        strsim::normalized_damerau_levenshtein(&typed, &name) + bonus
    };
    let scored = candidates.into_iter().map(|name| (likeness(name.as_ref()), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, name)) if likeness >= 0.5 => format!("; did you mean `{}`?", name.as_ref()),
        _ => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_near_names() {
        let keys = ["cut.feed_mm", "cut.depth_mm", "tool.nose_radius_mm"];
        for typed in ["cut.fed_mm", "cut.feed", "tool.feed_mm", "CUT.Feed_mm"] {
            assert_eq!(suggestion(typed, keys), "; did you mean `cut.feed_mm`?");
        }
        assert_eq!(suggestion("banana", keys), "");
    }
}
