//! The standards' table of measuring conditions, and the ways to find one's row in it.

use super::{Parameter, Settings, Standard};

/// Scatter may take the mean width of the marks this far over the edge of their row.
const PERIOD_TOLERANCE: f64 = 1.05;

/// The upper ends, in µm, of every row but the last.
type Column = [f64; 4];

const RA: Column = [0.02, 0.1, 2.0, 10.0];
// The other columns are recalled, and were not checked against the standards' text.
const ISO_4288_RZ: Column = [0.1, 0.5, 10.0, 50.0];
const ISO_21920_RZ: Column = [0.16, 0.8, 16.0, 80.0];
const ISO_21920_RQ: Column = [0.032, 0.16, 3.2, 16.0];
const ISO_21920_RT: Column = [0.26, 1.3, 26.0, 130.0];

/// A row of the table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Customary {
    pub cutoff_mm: f64,
    /// The largest RSm of a periodic profile that takes this row.
    pub up_to_period_mm: f64,
    pub short_cutoff_um: f64,
    pub stylus_radius_um: f64,
    pub spacing_um: f64,
}

impl Customary {
    pub(crate) const TABLE: [Self; 5] = [
        Self::row([0.08, 0.04, 2.5, 2.0, 0.5]),
        Self::row([0.25, 0.13, 2.5, 2.0, 0.5]),
        Self::row([0.8, 0.4, 2.5, 2.0, 0.5]),
        Self::row([2.5, 1.3, 8.0, 5.0, 1.5]),
        Self::row([8.0, 4.0, 25.0, 10.0, 5.0]),
    ];

    const fn row(values: [f64; 5]) -> Self {
        let [cutoff_mm, up_to_period_mm, short_cutoff_um, stylus_radius_um, spacing_um] = values;
        Self { cutoff_mm, up_to_period_mm, short_cutoff_um, stylus_radius_um, spacing_um }
    }

    /// The first row that `fits`, or else the last.
    fn first(fits: impl Fn(&Self) -> bool) -> Self {
        Self::TABLE.into_iter().find(fits).unwrap_or(Self::TABLE[4])
    }

    fn in_column(column: Column, value_um: f64) -> Self {
        Self::TABLE[column.partition_point(|&end_um| end_um < value_um)]
    }

    /// The row for marks that repeat every `period_mm`.
    pub(crate) fn for_period(period_mm: f64, standard: Standard) -> Self {
        match standard.is_gost() {
            // The ten-point Rz needs five whole peaks, which six marks ensure.
            true => Self::first(|row| 6.0 * period_mm <= row.cutoff_mm),
            false => Self::first(|row| period_mm <= row.up_to_period_mm),
        }
    }

    /// The row for the Ra that was found.
    pub(crate) fn for_ra(ra_um: f64) -> Self {
        Self::in_column(RA, ra_um)
    }

    /// ISO 4288's row for the Rz that was found on an irregular profile.
    pub(crate) fn for_rz(rz_um: f64) -> Self {
        Self::in_column(ISO_4288_RZ, rz_um)
    }

    /// ISO 21920-3's row for an upper limit, if the parameter has a column.
    fn for_limit(parameter: Parameter, upper_um: f64) -> Option<Self> {
        let column = match parameter {
            Parameter::Ra => RA,
            Parameter::Rq => ISO_21920_RQ,
            Parameter::Rz | Parameter::Rmax | Parameter::Rzx => ISO_21920_RZ,
            Parameter::Rt => ISO_21920_RT,
            _ => return None,
        };
        Some(Self::in_column(column, upper_um))
    }

    /// The row whose cut-off is nearest in ratio.
    pub(crate) fn for_cutoff(cutoff_mm: f64) -> Self {
        Self::first(|row| cutoff_mm <= row.cutoff_mm * 10f64.powf(0.25))
    }
}

/// The one row at which all of a drawing's limits are judged.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ByLimit {
    pub row: Customary,
    /// The limit that decided.
    pub parameter: Parameter,
    /// Whether another limit asks for a shorter cut-off.
    pub overrules: bool,
}

impl ByLimit {
    /// As ISO 21920-3 takes it from their values.
    pub(crate) fn of(limits: impl IntoIterator<Item = (Parameter, f64)>) -> Option<Self> {
        let row = |(parameter, um)| Some((parameter, Customary::for_limit(parameter, um)?));
        Self::longest(limits.into_iter().filter_map(row))
    }

    /// The longest of the rows that they ask for, under which the least is hidden as waviness.
    pub(crate) fn longest(rows: impl Iterator<Item = (Parameter, Customary)>) -> Option<Self> {
        let each = rows.map(|(parameter, row)| Self { row, parameter, overrules: false });
        each.reduce(|first, next| Self {
            overrules: first.overrules || first.row != next.row,
            ..if next.row.cutoff_mm > first.row.cutoff_mm { next } else { first }
        })
    }

    /// Says which cut-off was taken, if the limits disagree.
    pub(crate) fn warning(&self) -> Option<String> {
        self.overrules.then(|| {
            format!(
                "the limits ask for different cut-offs; all are judged at the longest, {} mm, which is that of {}",
                self.row.cutoff_mm,
                self.parameter.name()
            )
        })
    }
}

impl Settings {
    /// The cut-off that a profile with this Ra and RSm belongs to, if that is longer than this one.
    ///
    /// A profile whose RSm lies in this row counts as periodic, and its Ra then has no say. Under
    /// ISO 21920 the limit decides, and not the profile.
    pub(crate) fn longer_cutoff_for(&self, ra_um: f64, rsm_um: Option<f64>) -> Option<f64> {
        let by_width = |factor: f64| {
            let period_mm = rsm_um.filter(|um| um.is_finite())? / 1e3;
            Some(Customary::for_period(factor * period_mm, self.standard).cutoff_mm)
        };
        let own_mm = match [1.0 / PERIOD_TOLERANCE, PERIOD_TOLERANCE].map(by_width) {
            _ if self.standard == Standard::Iso21920 => return None,
            [Some(shortest_mm), Some(longest_mm)] if longest_mm >= self.cutoff_mm => shortest_mm,
            _ => Customary::for_ra(ra_um).cutoff_mm,
        };
        (own_mm > self.cutoff_mm).then_some(own_mm)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Parameter::{RSm, Ra, Rmax, Rq, Rt, Rz};

    /// The expected rows are the table's own, at its edges.
    #[test]
    fn a_limit_on_the_edge_of_a_row_stays_in_it() {
        let cutoff_mm = |parameter, um| Customary::for_limit(parameter, um).map(|r| r.cutoff_mm);
        for (parameter, edge_um) in [(Ra, 2.0), (Rq, 3.2), (Rz, 16.0), (Rmax, 16.0), (Rt, 26.0)] {
            assert_eq!(cutoff_mm(parameter, edge_um), Some(0.8));
            assert_eq!(cutoff_mm(parameter, 1.001 * edge_um), Some(2.5));
        }
        assert_eq!([0.02, 0.1, 200.0].map(|um| cutoff_mm(Ra, um)), [0.08, 0.25, 8.0].map(Some));
        assert_eq!(cutoff_mm(RSm, 100.0), None);
    }

    #[test]
    fn of_several_limits_the_longest_cutoff_is_taken_and_named() {
        let taken = ByLimit::of([(Ra, 1.6), (Rz, 25.0), (Rq, 6.0), (RSm, 9.0)]).unwrap();
        assert_eq!((taken.row.cutoff_mm, taken.parameter), (2.5, Rz));
        assert!(taken.warning().unwrap().contains("2.5 mm, which is that of Rz"));
        assert_eq!(ByLimit::of([(Ra, 1.6), (Rz, 10.0)]).unwrap().warning(), None);
    }

    #[test]
    fn a_profile_belongs_to_the_row_of_its_marks_or_else_of_its_ra() {
        let at = |standard, cutoff_mm| Settings { standard, cutoff_mm, ..Settings::default() };
        let fine = at(Standard::Iso4287, 0.25);
        // A chattering bar, an irregular profile, and one without elements.
        assert_eq!(fine.longer_cutoff_for(3.6, Some(378.0)), Some(0.8));
        assert_eq!(fine.longer_cutoff_for(0.5, Some(20.0)), Some(0.8));
        assert_eq!(fine.longer_cutoff_for(3.6, None), Some(2.5));
        assert_eq!(at(Standard::Iso21920, 0.25).longer_cutoff_for(3.6, Some(378.0)), None);
        // Plain marks of any height, also on the edges of their row.
        for standard in [Standard::Iso4287, Standard::Gost2789, Standard::Gost2789Amended] {
            for feed_mm in [0.02, 0.04, 0.041, 0.1, 0.13, 0.131, 0.4, 0.41, 1.3] {
                let own = at(standard, Customary::for_period(feed_mm, standard).cutoff_mm);
                for scatter in [0.98, 1.0, 1.02] {
                    assert_eq!(own.longer_cutoff_for(30.0, Some(1e3 * feed_mm * scatter)), None);
                }
            }
        }
    }
}
