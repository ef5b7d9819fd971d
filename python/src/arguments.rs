//! The keyword arguments of a question, in the plain forms that `profilogram._arguments` gives them.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use profilogram::{Calibration, Config, Destination, Input, Measurement, Overrides, Result};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::errors::{InputError, raised};

/// A config or a calibration.
#[derive(FromPyObject)]
enum Document {
    Path(PathBuf),
    #[pyo3(from_item_all)]
    Json {
        json: String,
    },
    #[pyo3(from_item_all)]
    Toml {
        toml: String,
    },
}

/// What a file could hold.
#[derive(FromPyObject)]
pub(crate) enum Data {
    Path(PathBuf),
    /// A name, and the heights as doubles.
    Heights(String, PyBackedBytes),
    /// The same, with the number of rows and the spacings.
    Map(String, PyBackedBytes, usize, [f64; 2]),
    /// It comes last, since empty bytes would pass for a list of no columns.
    Table(String, Vec<(String, Vec<String>)>),
}

impl Data {
    pub(crate) fn input(self) -> Result<Input> {
        let doubles =
            |bytes: &[u8]| bytes.as_chunks().0.iter().map(|&z| f64::from_ne_bytes(z)).collect();
        Ok(match self {
            Self::Path(path) => path.into(),
            Self::Table(name, columns) => Input::table(name, &columns)?,
            Self::Heights(name, z) => Input::heights(name, doubles(&z)),
            Self::Map(name, z, rows, spacing_um) => {
                Input::height_map(name, doubles(&z), rows, spacing_um)
            }
        })
    }
}

#[derive(FromPyObject)]
enum Reading {
    /// As the flag takes it.
    Typed(String),
    Parts(String, Vec<f64>),
    Table((Data,)),
}

/// A config and a calibration that are still to be read, which is work for the pool.
pub(crate) struct Setup {
    config: Option<Document>,
    calibration: Option<Document>,
    overrides: Overrides,
    destination: Destination,
}

impl Setup {
    pub(crate) fn calibration(&self) -> Result<Option<Calibration>> {
        match &self.calibration {
            None => Ok(None),
            Some(Document::Path(path)) => self.destination.calibration(Some(path)),
            Some(Document::Json { json: text } | Document::Toml { toml: text }) => {
                Calibration::load(Input::bytes("calibration", text)).map(Some)
            }
        }
    }

    pub(crate) fn has_config(&self) -> bool {
        self.config.is_some()
    }

    pub(crate) fn load(&self) -> Result<(Config, Option<Calibration>)> {
        let mut calibration = self.calibration()?;
        let mut config = match &self.config {
            Some(Document::Path(path)) => Config::load(path),
            Some(Document::Json { json }) => Config::from_json(json),
            Some(Document::Toml { toml }) => Config::parse(toml),
            None => Config::parse(""),
        }?;
        self.overrides.apply(&mut config, calibration.as_mut())?;
        Ok((config, calibration))
    }
}

#[derive(FromPyObject)]
pub(crate) struct Arguments<'py>(Bound<'py, PyDict>);

impl<'py> Arguments<'py> {
    /// `None` if it is `None` or left out.
    pub(crate) fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.get_item(name)?.filter(|value| !value.is_none());
        let unfit =
            |error: PyErr| InputError::new_err(format!("{name}: {}", error.value(self.0.py())));
        value.map(|value| value.extract::<T>().map_err(|error| unfit(error.into()))).transpose()
    }

    pub(crate) fn or_default<T: FromPyObjectOwned<'py> + Default>(
        &self,
        name: &str,
    ) -> PyResult<T> {
        self.get(name).map(Option::unwrap_or_default)
    }

    pub(crate) fn need<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        self.get(name)?.ok_or_else(|| InputError::new_err(format!("{name} must be given")))
    }

    pub(crate) fn parsed<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        let text: Option<String> = self.get(name)?;
        text.map(|text| text.parse().map_err(|error| unreadable(name, &text, error))).transpose()
    }

    pub(crate) fn input(&self, name: &str) -> PyResult<Input> {
        self.need::<Data>(name)?.input().map_err(raised)
    }

    pub(crate) fn limits(&self) -> PyResult<Vec<(String, f64)>> {
        let parse = |text: &String| {
            profilogram::parse_limit(text).map_err(|error| unreadable("limit", text, error))
        };
        self.or_default::<Vec<String>>("limit")?.iter().map(parse).collect()
    }

    pub(crate) fn measured(&self) -> PyResult<Vec<Measurement>> {
        let read = |reading| match reading {
            Reading::Typed(text) => text.parse(),
            Reading::Parts(output, values) => Measurement::parts(&output, values),
            Reading::Table((data,)) => data.input().map(Measurement::table),
        };
        let readings = self.or_default::<Vec<Reading>>("measured")?;
        readings.into_iter().map(read).collect::<Result<_>>().map_err(raised)
    }

    pub(crate) fn destination(&self) -> PyResult<Destination> {
        let mut destination = Destination::default();
        destination.path = self.get("out")?;
        destination.force = self.or_default("force")?;
        destination.no_report = self.or_default("no_report")?;
        Ok(destination)
    }

    pub(crate) fn setup(&self) -> PyResult<Setup> {
        let mut overrides = Overrides::default();
        overrides.set = self.or_default("set")?;
        (overrides.trials, overrides.seed) = (self.get("trials")?, self.get("seed")?);
        let (config, calibration) = (self.get("config")?, self.get("calibration")?);
        Ok(Setup { config, calibration, overrides, destination: self.destination()? })
    }
}

fn unreadable(name: &str, text: &str, error: impl Display) -> PyErr {
    InputError::new_err(format!("invalid value {text:?} for {name}: {error}"))
}
