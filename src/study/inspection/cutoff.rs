//! The cut-off that the standard's table gives for a measured profile.

use super::{Limit, marks};
use crate::metrology::{ByLimit, Customary, Layout, Parameter, Profile, Settings, Standard};
use crate::numeric::round_significant;
use crate::words::{plain, with_digits};

/// A row of the table, and why it is this one.
pub(super) struct Prescribed {
    pub cutoff_mm: f64,
    /// Such as "marks every 0.2 mm".
    pub reason: String,
    /// Said if the limits ask for different rows.
    pub warning: Option<String>,
}

impl Prescribed {
    /// What ISO 21920-3 takes from the limits alone.
    pub(super) fn by_limit(standard: Standard, limits: &[Limit]) -> Option<Self> {
        let taken = ByLimit::of(limits.iter().map(|limit| (limit.parameter, limit.upper)))
            .filter(|_| standard == Standard::Iso21920)?;
        let limit = limits.iter().find(|limit| limit.parameter == taken.parameter)?;
        let reason = format!("the limit {}", limit.describe());
        Some(Self { cutoff_mm: taken.row.cutoff_mm, reason, warning: taken.warning() })
    }

    /// The row for the limits, for the period of the marks, or for the heights found.
    pub(super) fn of(rows: &Rows, limits: &[Limit]) -> Result<Self, String> {
        let Rows { profile, standard, .. } = *rows;
        if let Some(by_limit) = Self::by_limit(standard, limits) {
            return Ok(by_limit);
        }
        let heeds_marks = standard != Standard::Iso21920;
        if heeds_marks && let Some(period_mm) = marks::period_mm(profile) {
            // Rounding keeps a feed on the edge of a row, such as 0.4 mm, in that row.
            let period_mm = round_significant(period_mm, 3);
            return Ok(Self {
                cutoff_mm: Customary::for_period(period_mm, standard).cutoff_mm,
                reason: format!("marks every {} mm", plain(period_mm)),
                warning: None,
            });
        }
        let mut deciding: Vec<_> = limits.iter().map(|limit| deciding(limit, standard)).collect();
        deciding.extend(limits.is_empty().then_some(Parameter::Ra));
        let found_um = deciding.iter().map(|&parameter| rows.found_um(parameter));
        let found: Vec<_> = deciding.iter().zip(found_um.collect::<Result<Vec<_>, _>>()?).collect();
        let taken = ByLimit::longest(found.iter().map(|&(&p, um)| (p, row_for(p, um))));
        let taken = taken.expect("at least one parameter decides");
        let (_, value_um) = found.iter().find(|(p, _)| **p == taken.parameter).unwrap_or(&found[0]);
        let kind = if heeds_marks { "an irregular profile" } else { "a profile" };
        let (name, value) = (taken.parameter.name(), with_digits(*value_um, 2));
        Ok(Self {
            cutoff_mm: taken.row.cutoff_mm,
            reason: format!("{kind} with {name} near {value} µm"),
            warning: taken.warning(),
        })
    }

    pub(super) fn describe(&self) -> String {
        format!("the standard's table gives λc = {} mm for {}", self.cutoff_mm, self.reason)
    }
}

/// The parameter whose value picks an irregular profile's row. ISO 4288 has a column for Rz.
fn deciding(limit: &Limit, standard: Standard) -> Parameter {
    match (standard, limit.parameter) {
        (Standard::Iso4287, Parameter::Rz | Parameter::Rt) => Parameter::Rz,
        (Standard::Iso4287, Parameter::Rmax | Parameter::Rzx) => Parameter::Rmax,
        _ => Parameter::Ra,
    }
}

fn row_for(parameter: Parameter, value_um: f64) -> Customary {
    match parameter {
        Parameter::Ra => Customary::for_ra(value_um),
        _ => Customary::for_rz(value_um),
    }
}

/// The rows of the table of which a profile holds at least one section.
pub(super) struct Rows<'a> {
    profile: &'a Profile,
    standard: Standard,
    shortest_mm: f64,
    longest_mm: f64,
}

impl<'a> Rows<'a> {
    pub(super) fn of(profile: &'a Profile, standard: Standard) -> Result<Self, String> {
        let (points, spacing_um) = (profile.heights_um.len(), profile.spacing_um);
        let holds =
            |&mm: &f64| Layout::measured(&one_section(mm, standard), spacing_um, points).is_ok();
        let mut held_mm = Customary::TABLE.iter().map(|row| row.cutoff_mm).filter(holds);
        let Some(shortest_mm) = held_mm.next() else {
            return Err(format!(
                "too few points for the filter: {points} points over {} mm hold no section of any standard \
                 cut-off; give another with --cutoff-mm, or check the unit of x",
                with_digits(profile.length_mm(), 3)
            ));
        };
        let longest_mm = held_mm.next_back().unwrap_or(shortest_mm);
        Ok(Self { profile, standard, shortest_mm, longest_mm })
    }

    pub(super) fn nearest_mm(&self, cutoff_mm: f64) -> f64 {
        cutoff_mm.clamp(self.shortest_mm, self.longest_mm)
    }

    /// A height at the cut-off of its own row, or as near to that as the trace allows.
    fn found_um(&self, parameter: Parameter) -> Result<f64, String> {
        // Heights grow with the cut-off, so each step leads on in the same direction.
        let mut cutoff_mm = self.nearest_mm(Settings::default().cutoff_mm);
        let mut steps = Customary::TABLE.iter();
        loop {
            let value_um = self.value_um(parameter, cutoff_mm)?;
            let next_mm = self.nearest_mm(row_for(parameter, value_um).cutoff_mm);
            if next_mm == cutoff_mm || steps.next().is_none() {
                return Ok(value_um);
            }
            cutoff_mm = next_mm;
        }
    }

    fn value_um(&self, parameter: Parameter, cutoff_mm: f64) -> Result<f64, String> {
        let usual = Settings::default().sections;
        let stretch = self.profile.head((usual + 2) as f64 * cutoff_mm);
        let mut settings = one_section(cutoff_mm, self.standard);
        settings.sections =
            Layout::room(&settings, stretch.spacing_um, stretch.heights_um.len()).clamp(1, usual);
        Ok(stretch.gauge(&settings)?.read().value(parameter))
    }
}

/// One λs serves every row, so that heights cannot fall as the cut-off grows.
fn one_section(cutoff_mm: f64, standard: Standard) -> Settings {
    Settings { standard, cutoff_mm, sections: 1, ..Settings::default() }
}
