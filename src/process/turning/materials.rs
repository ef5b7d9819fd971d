//! Workpiece materials: classes, and the grades that belong to them.
//!
//! Kienzle's constants are from Iscar's 2017 turning catalogue; other handbooks differ by up to
//! half. Modulus and density are round values for each class.

use std::collections::HashMap;
use std::sync::LazyLock;

#[derive(Debug, Clone, Copy)]
pub(super) struct Material {
    pub class: &'static str,
    pub kc11_n_mm2: f64,
    pub mc: f64,
    pub modulus_gpa: f64,
    pub density_kg_m3: f64,
}

macro_rules! materials {
    ($($name:literal $kc11:literal $mc:literal $modulus:literal $density:literal,)*) => {
        pub(super) const NAMES: &[&str] = &[$($name),*];
        const MATERIALS: &[Material] = &[$(Material {
            class: $name,
            kc11_n_mm2: $kc11,
            mc: $mc,
            modulus_gpa: $modulus,
            density_kg_m3: $density,
        }),*];
    };
}

materials! {
    // name            N/mm²   m_c   GPa    kg/m³
    "low_carbon_steel" 1350.0  0.21  210.0  7850.0,
    "carbon_steel"     1500.0  0.22  210.0  7850.0,
    "low_alloy_steel"  1775.0  0.24  210.0  7850.0,
    "tool_steel"       2450.0  0.23  210.0  7800.0,
    "stainless_steel"  2150.0  0.20  195.0  7950.0,
    "grey_iron"        1350.0  0.28  110.0  7200.0,
    "aluminium"         750.0  0.25   70.0  2700.0,
    "brass"             700.0  0.27  100.0  8500.0,
    "titanium"         2110.0  0.22  114.0  4430.0,
    "nickel_alloy"     3300.0  0.24  205.0  8200.0,
}

/// What may stand before a grade, and how the classes end that it may stand before.
///
/// AISI 1050 is a steel and AW-1050 is an aluminium, so a prefix is not merely dropped.
const PREFIXES: [(&[&str], &str); 3] = [
    (&["AISI", "SAE", "Steel", "Сталь"], "steel"),
    (&["EN AW", "AW", "AA", "Al", "Aluminium", "Aluminum"], "aluminium"),
    (&["ASTM", "DIN", "EN", "GOST", "ГОСТ", "JIS", "UNS", "W.Nr."], ""),
];

/// Each grade's name as it is listed, and its class, by the name's bare form.
static GRADES: LazyLock<HashMap<String, (&str, &str)>> =
    LazyLock::new(|| listed_grades().map(|(name, class)| (bare(name), (name, class))).collect());

fn listed_grades() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = include_str!("grades.csv").lines().filter(|line| !line.starts_with('#'));
    rows.filter_map(|row| row.split_once(',')).flat_map(|(class, names)| {
        names.split(',').filter(|name| !name.is_empty()).map(move |name| (name, class))
    })
}

/// In capitals and without separators. Cyrillic letters become the Latin ones that they look like.
fn bare(name: &str) -> String {
    let latin = |letter: char| {
        let mut twins = "АВЕКМНОРСТХ,".chars().zip("ABEKMHOPCTX.".chars());
        twins.find(|&(twin, _)| twin == letter).map_or(letter, |(_, latin)| latin)
    };
    let kept = name.chars().filter(|&c| c.is_alphanumeric() || c == '.' || c == ',');
    kept.flat_map(char::to_uppercase).map(latin).collect()
}

/// The listed name of a grade, which may be typed with its standard or an aluminium's temper.
pub(super) fn grade(typed: &str) -> Option<&'static str> {
    let typed = bare(typed);
    let of_class = |name: &str, ending: &str| {
        let untempered = || {
            let alloy =
                name.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix(['T', 'H'])?;
            GRADES.get(alloy).filter(|(_, class)| *class == "aluminium")
        };
        let &(name, class) = GRADES.get(name).or_else(untempered)?;
        class.ends_with(ending).then_some(name)
    };
    let mut prefixes = PREFIXES
        .iter()
        .flat_map(|&(prefixes, ending)| prefixes.iter().map(move |&prefix| (prefix, ending)));
    of_class(&typed, "").or_else(|| {
        prefixes.find_map(|(prefix, ending)| {
            // The British EN45 is a spring steel, and not GOST's 45.
            let name = typed
                .strip_prefix(&bare(prefix))
                .filter(|name| prefix != "EN" || name.len() > 2)?;
            of_class(name, ending)
        })
    })
}

impl Material {
    /// By its class, or by a grade's listed name.
    pub(super) fn named(name: &str) -> Option<Self> {
        let of_class = |class: &str| MATERIALS.iter().find(|material| material.class == class);
        of_class(name).or_else(|| of_class(GRADES.get(&bare(name))?.1)).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn class(typed: &str) -> Option<&'static str> {
        Some(Material::named(grade(typed)?)?.class)
    }

    #[test]
    fn every_listed_name_has_one_class() {
        for (name, listed_class) in listed_grades() {
            assert_eq!((grade(name), class(name)), (Some(name), Some(listed_class)));
        }
    }

    #[test]
    fn grades_are_found_as_people_type_them() {
        for (names, expected) in [
            (
                &["AISI 4140", "sae4140", "42 CrMo 4", "1,7225", "EN 19", "40X", "сталь 40х"][..],
                "low_alloy_steel",
            ),
            (&["Сталь 45", "EN C45", "DIN 1.0503", "AISI 1050"], "carbon_steel"),
            (&["316l", "12X18H10T", "W.Nr. 1.4301"], "stainless_steel"),
            (&["EN AW-6082", "6061-T6", "Al 7075 T651", "AA5083-H111"], "aluminium"),
        ] {
            names.iter().for_each(|name| assert_eq!(class(name), Some(expected), "{name}"));
        }
        // Each is another material than the listed one that it resembles.
        for name in
            ["EN AW-1050", "1050-H14", "EN45", "4140 HT", "420", "17-4PH", "GGG40", "steel", ""]
        {
            assert_eq!(class(name), None, "{name}");
        }
    }
}
