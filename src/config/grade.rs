//! The roughness grades of ISO 1302:1992, which older drawings give in place of an Ra.

const RA_UM: [f64; 12] = [0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.3, 12.5, 25.0, 50.0];

/// The upper limit on Ra, in µm, of a grade from `N1` to `N12`.
pub(crate) fn grade(name: &str) -> Option<f64> {
    let digits = name.trim().strip_prefix(['N', 'n'])?.trim_start();
    (1..).zip(RA_UM).find(|(number, _)| digits == format!("{number}")).map(|(_, ra_um)| ra_um)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grades_are_those_of_the_standard() {
        assert_eq!(["N1", "n7", " N 9 ", "N12"].map(grade), [0.025, 1.6, 6.3, 50.0].map(Some));
        assert_eq!(["N0", "N13", "7", "N+7", "N7.5", ""].map(grade), [None; 6]);
    }
}
