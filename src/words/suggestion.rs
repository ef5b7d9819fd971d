//! Hints for mistyped names.
//!
//! People follow a hint and keep their number. So none leads to another unit, or to another thing.

/// Words that are units where they end a name.
const UNITS: &str = "mm um nm cm m micron in inch inches uin thou mil ft ipr ipm sfm rev min s ms h \
    rpm hz khz deg rad n kn lbf lb g kg mm2 m3 gpa mpa psi ksi percent";

/// Names that say nothing without their table: a tool's diameter is not the workpiece's.
const OF_THEIR_TABLE: &str =
    "diameter bore length radius overhang material density youngs stiffness damping frequency";

/// What a hint costs in slips of the hand, for a name that is cut short or in the wrong table.
const CUT_SHORT: usize = 2;
const MISPLACED: usize = 3;

/// A name such as `tool.nose_radius_mm`, as words in small letters.
struct Name {
    table: Vec<String>,
    stem: Vec<String>,
    unit: Vec<String>,
}

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The slips of the hand between two runs of words, unless a word has over one in four letters.
fn slips(typed: &[String], meant: &[String]) -> Option<usize> {
    if typed.concat() == meant.concat() {
        return Some(0);
    }
    let of_word = |(typed, meant): (&String, &String)| {
        let letters = typed.chars().count().max(meant.chars().count());
        Some(strsim::damerau_levenshtein(typed, meant)).filter(|slips| 4 * slips <= letters)
    };
    (typed.len() == meant.len()).then(|| typed.iter().zip(meant).map(of_word).sum())?
}

impl Name {
    fn of(name: &str) -> Self {
        let name: String = name.to_lowercase().replace(['µ', 'μ'], "u").chars().take(100).collect();
        let words = |text: &str| -> Vec<String> {
            let words = text.split(|c: char| !c.is_alphanumeric());
            words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
        };
        let (table, own) = name.rsplit_once('.').unwrap_or(("", &name));
        let mut stem = words(own);
        let in_unit = stem.iter().skip(1).rev().take_while(|word| is_among(UNITS, word)).count();
        Self { table: words(table), unit: stem.split_off(stem.len() - in_unit), stem }
    }

    /// How far this typed name is from one that may be `meant`; `None` if it cannot be.
    fn distance(&self, meant: &Self) -> Option<usize> {
        let can_move = self.table.is_empty() || !is_among(OF_THEIR_TABLE, meant.stem.first()?);
        let of_table = slips(&self.table, &meant.table).or(can_move.then_some(MISPLACED))?;
        Some(of_table + self.own_distance(meant)?)
    }

    fn own_distance(&self, meant: &Self) -> Option<usize> {
        let (stem, meant_stem) = (self.stem.concat(), meant.stem.concat());
        if stem.clone() + &self.unit.concat() == meant_stem.clone() + &meant.unit.concat() {
            return Some(0);
        }
        // Letters after the whole stem, as in `diameterin`, may be a unit too.
        let runs_on = stem.len() > meant_stem.len() && stem.starts_with(&meant_stem);
        let may_differ_in_unit = match self.unit.is_empty() {
            true => runs_on && !meant.unit.is_empty(),
            false => self.unit != meant.unit,
        };
        let is_cut_short = stem.chars().count() >= 4 && meant_stem.starts_with(&stem);
        slips(&self.stem, &meant.stem)
            .or(is_cut_short.then_some(CUT_SHORT))
            .filter(|_| !may_differ_in_unit)
    }
}

/// "; did you mean `x`?" for the one candidate that is nearest to a mistyped name, or nothing.
pub(crate) fn suggestion(
    typed: &str,
    candidates: impl IntoIterator<Item = impl AsRef<str>>,
) -> String {
    let typed = Name::of(typed);
    let near = |name: &str| Some((typed.distance(&Name::of(name))?, name.to_owned()));
    let mut near: Vec<_> = candidates.into_iter().filter_map(|name| near(name.as_ref())).collect();
    near.sort();
    near.dedup();
    match &near[..] {
        [(nearest, _), (next, _), ..] if nearest == next => String::new(),
        [(_, name), ..] => format!("; did you mean `{name}`?"),
        [] => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [&str; 10] = [
        "cut.feed_mm",
        "cut.depth_mm",
        "cut.speed_m_min",
        "tool.wiper_length_mm",
        "tool.major_angle_deg",
        "tool.edge_roughness_um",
        "tool.edge_correlation_um",
        "workpiece.diameter_mm",
        "workpiece.material",
        "Ra_um",
    ];

    #[test]
    fn slips_get_a_hint() {
        for (typed, meant) in [
            ("cut.fed_mm", "cut.feed_mm"),
            ("cut.feed", "cut.feed_mm"),
            ("cut.feedmm", "cut.feed_mm"),
            ("tool.feed_mm", "cut.feed_mm"),
            ("CUT.Feed_mm", "cut.feed_mm"),
            ("workpeice.diam_mm", "workpiece.diameter_mm"),
            ("tool.wiper", "tool.wiper_length_mm"),
            ("material", "workpiece.material"),
            ("ra (µm)", "Ra_um"),
        ] {
            assert_eq!(suggestion(typed, NAMES), format!("; did you mean `{meant}`?"));
        }
    }

    #[test]
    fn another_unit_or_another_thing_gets_none() {
        let other_units = "Ra_uin Ra_ui Ra_mm cut.feed_ipr cut.feed_mm_min cut.depth_um cut.speed_m_s \
            cut.speed_fpm workpiece.diameterin tool.major_angle_rad";
        let other_things = "Rp_um cut.width_mm tool.rake_angle_deg tool.length_mm tool.diameter_mm \
            tool.material tool.edge_radius_um tool.edge banana . _";
        for typed in other_units.split(' ').chain(other_things.split(' ')) {
            assert_eq!(suggestion(typed, NAMES), "", "{typed}");
        }
    }
}
