//! An upper limit, as a drawing states it.

use crate::config::grade;
use crate::formats::excerpt;
use crate::metrology::Parameter;
use crate::process::Output;
use crate::process::inch::{self, InchUnit};
use crate::words::{listed, plain};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limit {
    pub parameter: Parameter,
    /// In the parameter's own unit.
    pub upper: f64,
    /// Whether its name has "max" in it, so that no value may be over it.
    pub is_maximum: bool,
    /// The unit that it was given in, if that is not the parameter's own.
    given_in: Option<InchUnit>,
}

impl Limit {
    pub(crate) fn on(parameter: Parameter, upper: f64) -> Self {
        Self { parameter, upper, is_maximum: parameter == Parameter::Rmax, given_in: None }
    }

    /// `name` is such as `Ra`, `Ra_um`, `Ra_uin` or `Ramax`; or `grade`, with the grade's number.
    pub(crate) fn new(name: &str, upper: f64) -> Result<Self, String> {
        let typed = name.trim().to_lowercase().replace(['µ', 'μ'], "u");
        if typed == "grade" {
            let ra_um = grade(&format!("N{upper}"));
            let ra_um =
                ra_um.ok_or(format!("the grades are N1 to N12, found N{}", plain(upper)))?;
            return Ok(Self::on(Parameter::Ra, ra_um));
        }
        let (metric, given_in) = inch::metric_name(&typed).unzip();
        let metric = metric.unwrap_or(typed);
        let (stem, unit) = metric.split_at(metric.find('_').unwrap_or(metric.len()));
        let limit = Self::named(stem).ok_or_else(|| {
            let names = listed(&Parameter::NAMES[..Parameter::Roundness as usize], "and");
            format!("there is no parameter {}\n  the parameters are {names}; a length is in µm, or in µin as in Ra_uin=63", excerpt(name))
        })?;
        let (parameter, column) = (limit.parameter, Output::from(limit.parameter).column());
        if !unit.is_empty() && unit != &column[parameter.name().len()..] {
            let spellings = [Some(column.clone()), inch::inch_name(&column).map(|(name, _)| name)];
            return Err(format!(
                "{} is in no unit that {} takes; convert the value, and give it as {}",
                excerpt(name),
                parameter.name(),
                listed(spellings.into_iter().flatten(), "or")
            ));
        }
        if !(upper.is_finite() && (upper > 0.0 || parameter == Parameter::Rsk)) {
            return Err(format!("expected a number above 0, found {}", plain(upper)));
        }
        Ok(Self { upper: given_in.map_or(upper, |unit| unit.to_metric(upper)), given_in, ..limit })
    }

    /// A limit without its value, from a name in lower case.
    fn named(stem: &str) -> Option<Self> {
        let measurable =
            |name| Parameter::of_any_kind(name).filter(|&found| found != Parameter::Roundness);
        let plain = |name| measurable(name).map(|parameter| Self::on(parameter, f64::NAN));
        match stem.strip_suffix("max").map(str::trim_end) {
            // Drawings write both for the largest section's height.
            Some("r" | "rz" | "rz1") => plain("Rmax"),
            Some(name) => plain(name).map(|limit| Self { is_maximum: true, ..limit }),
            None => plain(stem),
        }
    }

    /// Without the unit that it was given in, for a page that is turned into inches as a whole.
    pub(crate) fn metric(self) -> Self {
        Self { given_in: None, ..self }
    }

    /// Such as "Ra ≤ 1.6 µm", or "Ra ≤ 63 µin (1.6002 µm)".
    pub(crate) fn describe(&self) -> String {
        let own = format!("{} {}", plain(self.upper), self.parameter.unit());
        let value = match self.given_in {
            Some(unit) => format!("{} {} ({own})", plain(unit.to_inch(self.upper)), unit.symbol),
            None => own,
        };
        format!("{} ≤ {}", self.parameter.name(), value.trim_end())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An inch is 25.4 mm, and N7 is Ra 1.6 µm.
    #[test]
    fn a_limit_is_read_as_drawings_write_it() {
        for (name, value, described, is_maximum) in [
            ("ra_um ", 1.6, "Ra ≤ 1.6 µm", false),
            ("Ra_uin", 63.0, "Ra ≤ 63 µin (1.6002 µm)", false),
            ("grade", 7.0, "Ra ≤ 1.6 µm", false),
            ("Ra max", 1.6, "Ra ≤ 1.6 µm", true),
            ("Rz1max_µin", 250.0, "Rmax ≤ 250 µin (6.35 µm)", true),
            ("Rmax", 9.0, "Rmax ≤ 9 µm", true),
            ("tp_percent", 60.0, "tp ≤ 60 %", false),
            ("Rsk", -0.5, "Rsk ≤ -0.5", false),
        ] {
            let limit = Limit::new(name, value).unwrap();
            assert_eq!((&*limit.describe(), limit.is_maximum), (described, is_maximum));
        }
    }

    #[test]
    fn another_unit_is_refused_without_a_hint_that_would_keep_the_number() {
        for name in ["Ra_mm", "Ra_in", "Ra_nm", "Rauin", "Ra uin", "Raa_uin", "Rsk_uin", "Rmr_um"] {
            assert!(!Limit::new(name, 63.0).unwrap_err().contains("did you mean"), "{name}");
        }
        assert!(Limit::new("Ra_nm", 1.0).unwrap_err().contains("convert the value"));
        assert!([0.0, 7.5, 13.0].iter().all(|&number| Limit::new("grade", number).is_err()));
    }
}
