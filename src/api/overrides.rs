//! Changes to a config for one question, as the flags type them.

use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::number;

/// What `--set`, `--trials` and `--seed` do.
///
/// ```
/// use profilogram::{Config, Overrides};
///
/// let mut config = Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8")?;
/// let mut overrides = Overrides::default();
/// overrides.set.push("cut.feed_mm=0.1".to_owned());
/// overrides.trials = Some("50".to_owned());
/// overrides.apply(&mut config, None)?;
/// assert_eq!(profilogram::run(&config)?.cases()[0].trials(), 50);
/// # Ok::<(), profilogram::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// Each is `KEY=VALUE`, with the value as [`Config::set`] takes it.
    pub set: Vec<String>,
    /// In place of `batch.trials`.
    pub trials: Option<String>,
    /// In place of `batch.seed`.
    pub seed: Option<String>,
}

impl Overrides {
    /// A key that is one of the calibration's further factors, such as wear, fixes that factor.
    pub fn apply(
        &self,
        config: &mut Config,
        mut calibration: Option<&mut Calibration>,
    ) -> Result<()> {
        for assignment in &self.set {
            let (key, value) = assignment.split_once('=').ok_or_else(|| {
                Error::Request(format!(
                    "--set takes KEY=VALUE, as in cut.feed_mm=0.2; found {assignment:?}"
                ))
            })?;
            match calibration.as_deref_mut().filter(|open| open.has_further_factor(config, key)) {
                Some(open) => *open = open.fixing(key.trim(), value.trim())?,
                None => config.set(key, value)?,
            }
        }
        for (name, value) in [("trials", &self.trials), ("seed", &self.seed)] {
            if let Some(value) = value {
                config.set_by(&format!("--{name} {value}"), &format!("batch.{name}"), value)?;
            }
        }
        Ok(())
    }
}

/// Reads `Ra=1.6`, `Ra_uin=63` or `N7` as one of the `limits` of `measure` or `capability`.
///
/// ```
/// assert_eq!(profilogram::parse_limit("Ra=1,6")?, ("Ra".to_owned(), 1.6));
/// assert_eq!(profilogram::parse_limit("N7")?, ("grade".to_owned(), 7.0));
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn parse_limit(text: &str) -> Result<(String, f64)> {
    let (name, value) = text.split_once('=').unwrap_or(("grade", text));
    let number = match name.trim().eq_ignore_ascii_case("grade") {
        true => value
            .trim()
            .strip_prefix(['N', 'n'])
            .and_then(number::parse)
            .ok_or("write it as NAME=VALUE, such as Ra=1.6, or as a grade, such as N7"),
        false => number::parse(value).ok_or("expected a number"),
    };
    Ok((name.to_owned(), number.map_err(|problem| Error::Request(problem.to_owned()))?))
}
