//! Reads a distribution, such as `{ normal = { mean = 0.8, sd = 0.02 } }`.

use toml::de::DeTable;

use super::value::{Item, Reader};
use crate::error::ConfigError;
use crate::process::Range;
use crate::stats::distribution::{Distribution, Law};
use crate::words::{listed, percent, suggestion};

/// A distribution may give impossible values this often. Each such draw is then a failed trial.
const TOLERATED_SHARE: f64 = 1e-3;
const LAWS: [&str; 7] =
    ["normal", "lognormal", "uniform", "loguniform", "triangular", "weibull", "choice"];

impl Reader<'_> {
    pub(super) fn distribution(
        &self,
        item: &Item,
        table: &DeTable,
        range: Range,
    ) -> Result<Distribution, ConfigError> {
        let is_cut = |name: &str| name == "min" || name == "max";
        let mut laws = table
            .iter()
            .map(|(name, value)| (name.get_ref().as_ref(), value))
            .filter(|(name, _)| !is_cut(name));
        let (Some((name, body)), None) = (laws.next(), laws.next()) else {
            return Err(self.mismatch(
                item,
                "a number or one distribution, such as { normal = { mean = 1.0, sd = 0.1 } }",
            ));
        };
        let field =
            |field: Option<&Item>, label: &str| match field
                .map(|field| self.number(field))
                .transpose()?
            {
                // Weibull's shape is the one parameter without a unit.
                Some(number) if number.is_finite() && label == "shape" => Ok(number),
                Some(number) if self.metric(number).is_finite() => Ok(self.metric(number)),
                _ => Err(self
                    .error(body, format!("needs a finite `{label}` in its {name} distribution"))),
            };
        let demand = |holds: bool, rule: &str| {
            if holds {
                Ok(())
            } else {
                Err(self.error(body, format!("needs {rule} in its {name} distribution")))
            }
        };

        // `min` and `max` may stand beside an unbounded law, or within it.
        let mut cuts = ["min", "max"].map(|name| table.get(name));
        let mut unbounded = |first, second| {
            let [a, b, min, max] = self.fields(body, [first, second, "min", "max"])?;
            demand(min.and(cuts[0]).or(max.and(cuts[1])).is_none(), "`min` and `max` only once")?;
            cuts = [min.or(cuts[0]), max.or(cuts[1])];
            let (a, b) = (field(a, first)?, field(b, second)?);
            demand(a > 0.0 || name == "normal", &format!("`{first}` above 0"))?;
            demand(b > 0.0 || b == 0.0 && second == "sd", &format!("`{second}` above 0"))
                .map(|()| (a, b))
        };
        let law = match name {
            "normal" | "lognormal" => match unbounded("mean", "sd")? {
                (mean, 0.0) => Law::Choice(vec![mean]),
                (mean, sd) if name == "normal" => Law::Normal { mean, sd },
                (mean, sd) => Law::Lognormal { mean, sd },
            },
            "weibull" => {
                unbounded("scale", "shape").map(|(scale, shape)| Law::Weibull { scale, shape })?
            }
            "uniform" => {
                let [min, max] = self.fields(body, ["min", "max"])?;
                let (min, max) = (field(min, "min")?, field(max, "max")?);
                demand(min < max, "`min` under `max`").map(|()| Law::Uniform { min, max })?
            }
            "loguniform" => {
                let [min, max] = self.fields(body, ["min", "max"])?;
                let (min, max) = (field(min, "min")?, field(max, "max")?);
                demand(0.0 < min && min < max, "`min` above 0 and under `max`")?;
                Law::LogUniform { min, max }
            }
            "triangular" => {
                let [min, mode, max] = self.fields(body, ["min", "mode", "max"])?;
                let (min, mode, max) =
                    (field(min, "min")?, field(mode, "mode")?, field(max, "max")?);
                demand(
                    min < max && (min..=max).contains(&mode),
                    "`min` ≤ `mode` ≤ `max`, and `min` under `max`",
                )?;
                Law::Triangular { min, mode, max }
            }
            "choice" => {
                let values: Vec<f64> = self
                    .items(body)?
                    .iter()
                    .map(|item| self.number_in(item, range))
                    .collect::<Result<_, _>>()?;
                Law::Choice(crate::stats::sorted(values))
            }
            _ => {
                let problem = format!(
                    "has no distribution `{name}`, only {}{}",
                    listed(LAWS, "and"),
                    suggestion(name, LAWS)
                );
                return Err(self.error(item, problem));
            }
        };
        if !["normal", "lognormal", "weibull"].contains(&name) && cuts.iter().any(Option::is_some) {
            return Err(self.error(
                item,
                format!(
                    "has `min` or `max` beside a {name} distribution, which is bounded already"
                ),
            ));
        }
        let [min, max] =
            cuts.map(|cut| cut.map(|cut| Ok(self.metric(self.number(cut)?))).transpose());
        let distribution = Distribution::new(law, min?, max?).ok_or_else(|| {
            self.error(item, "has a `min` and `max` that leave nothing of its distribution")
        })?;
        let outside = distribution.share_outside(range.ends().0, range.ends().1);
        if outside > TOLERATED_SHARE || !range.holds(distribution.median()) {
            let problem = format!(
                "must be {}, and {} of its draws would not be; narrow the distribution, or truncate it with `min` and `max`",
                range.shown_in(self.unit),
                percent(outside)
            );
            return Err(self.error(item, problem));
        }
        Ok(distribution)
    }
}
