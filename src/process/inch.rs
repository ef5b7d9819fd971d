//! Inch spellings. They follow from how a metric name ends, so no key declares its own.

/// A unit of the inch system.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct InchUnit {
    /// As people write it, such as "µin".
    pub symbol: &'static str,
    /// One of it, in the unit of the metric name.
    pub factor: f64,
}

impl InchUnit {
    /// Rounded to 15 digits, so that 0.008 in is the very number that 0.2032 mm is.
    pub(crate) fn to_metric(self, value: f64) -> f64 {
        crate::numeric::round_significant(value * self.factor, 15)
    }

    pub(crate) fn to_inch(self, metric: f64) -> f64 {
        metric / self.factor
    }
}

/// Metric and inch endings. Of two that fit, the first is the usual one.
const SPELLINGS: [(&str, &str, InchUnit); 4] = [
    (".feed_mm", ".feed_ipr", InchUnit { symbol: "in/rev", factor: 25.4 }),
    (".speed_m_min", ".speed_sfm", InchUnit { symbol: "sfm", factor: 0.3048 }),
    ("_mm", "_in", InchUnit { symbol: "in", factor: 25.4 }),
    ("_um", "_uin", InchUnit { symbol: "µin", factor: 0.0254 }),
];

/// Before a length's ending, these make it part of another unit, as in `stiffness_n_um`.
const COMPOUNDS: [&str; 3] = ["_n", "_g", "_per"];

/// The name with `to` in place of its ending `from`. It may stand with or without its table.
fn respelt(name: &str, from: &str, to: &str) -> Option<String> {
    if from.strip_prefix('.') == Some(name) {
        return Some(to[1..].to_owned());
    }
    let stem = name.strip_suffix(from)?;
    (!COMPOUNDS.iter().any(|unit| stem.ends_with(unit))).then(|| format!("{stem}{to}"))
}

/// The metric name that an inch spelling stands for: `Ra_um` for `Ra_uin`.
pub(crate) fn metric_name(inch: &str) -> Option<(String, InchUnit)> {
    SPELLINGS.iter().find_map(|&(to, from, unit)| Some((respelt(inch, from, to)?, unit)))
}

/// The metric name, for a name in either spelling.
pub(crate) fn as_metric(name: &str) -> String {
    metric_name(name).map_or_else(|| name.to_owned(), |(metric, _)| metric)
}

/// The usual inch spelling of a metric name: `cut.feed_ipr` for `cut.feed_mm`.
pub(crate) fn inch_name(metric: &str) -> Option<(String, InchUnit)> {
    SPELLINGS.iter().find_map(|&(from, to, unit)| Some((respelt(metric, from, to)?, unit)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An inch is 25.4 mm by definition, and a foot is twelve of them.
    #[test]
    fn names_and_values_convert_both_ways() {
        for (inch, value, metric, expected) in [
            ("cut.depth_in", 0.008, "cut.depth_mm", 0.2032),
            ("cut.infeed_in", 0.003, "cut.infeed_mm", 0.0762),
            ("cut.feed_ipr", 0.012, "cut.feed_mm", 0.3048),
            ("speed_sfm", 650.0, "speed_m_min", 198.12),
            ("Ra_uin", 63.0, "Ra_um", 1.6002),
            ("along.part_radius_in", f64::INFINITY, "along.part_radius_mm", f64::INFINITY),
        ] {
            let (name, unit) = metric_name(inch).unwrap();
            assert_eq!((&*name, unit.to_metric(value)), (metric, expected));
            assert_eq!(inch_name(metric), Some((inch.to_owned(), unit)));
        }
        assert_eq!(metric_name("cut.feed_in").unwrap().0, "cut.feed_mm");
    }

    #[test]
    fn only_lengths_and_the_cutting_speed_have_a_spelling() {
        for metric in ["force.stiffness_n_um", "imbalance_g_mm", "tool_life.life_min", "Rsk"] {
            assert_eq!(inch_name(metric), None);
        }
        for inch in ["force.stiffness_n_uin", "cut.depth_ipr", "cut.feed_sfm", "cut.feed_mm"] {
            assert_eq!(metric_name(inch), None);
        }
    }
}
