//! The answer to any question, as one Python class.

use std::path::PathBuf;
use std::sync::Arc;

use profilogram::{Answer, Column, Destination, Report, Result, Run};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arguments::Arguments;
use crate::work::Work;

/// What takes further work of an [`Answer`], in a form that can stand behind a pointer.
trait Kept: Send + Sync {
    fn text(&self) -> String;
    fn files(&self) -> Result<Vec<(&'static str, String)>>;
    fn drawn(&self) -> Result<Report>;
    fn write(&self, destination: &Destination) -> Result<PathBuf>;
}

impl<A: Answer + Send + Sync> Kept for A {
    fn text(&self) -> String {
        self.to_text()
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        self.own_files()
    }

    fn drawn(&self) -> Result<Report> {
        self.report()
    }

    fn write(&self, destination: &Destination) -> Result<PathBuf> {
        self.save(destination)
    }
}

/// The name of a NumPy type, and values of it.
type Array<'py> = (&'static str, Bound<'py, PyByteArray>);
/// The heights, their shape and the spacing along each axis.
type Map<'py> = (Array<'py>, [usize; 2], [f64; 2]);
/// A name, a title, the SVG and the PNG.
type Plot = (String, String, String, Vec<u8>);

fn array<'py, T, const N: usize>(
    py: Python<'py>,
    kind: &'static str,
    values: impl IntoIterator<Item = T>,
    bytes: impl Fn(T) -> [u8; N],
) -> Array<'py> {
    let words: Vec<[u8; N]> = values.into_iter().map(bytes).collect();
    (kind, PyByteArray::new(py, words.as_flattened()))
}

/// The answer to a question.
#[pyclass(frozen, module = "profilogram._native")]
pub(crate) struct Outcome {
    answer: Arc<dyn Kept>,
    run: Option<Arc<Run>>,
    #[pyo3(get)]
    json: String,
    /// The rule of `--fail-on-limit`.
    #[pyo3(get)]
    pub passes: bool,
    /// The rule of `--fail-unless-proven`.
    #[pyo3(get)]
    pub is_proven: bool,
    /// As JSON.
    #[pyo3(get)]
    pub calibration: Option<String>,
}

impl Outcome {
    pub(crate) fn of(answer: impl Answer + Send + Sync + 'static) -> Result<Self> {
        Self::sharing(Arc::new(answer))
    }

    fn sharing(answer: Arc<impl Answer + Send + Sync + 'static>) -> Result<Self> {
        let json = answer.to_json()?;
        Ok(Self { answer, run: None, json, passes: true, is_proven: true, calibration: None })
    }

    pub(crate) fn of_run(run: Run) -> Result<Self> {
        let run = Arc::new(run);
        Ok(Self {
            run: Some(run.clone()),
            passes: run.is_shown_to_pass(),
            is_proven: run.summary().cases().iter().all(|case| case.verdict().is_met()),
            calibration: run.calibration().map(|calibration| calibration.to_json()).transpose()?,
            ..Self::sharing(run.clone())?
        })
    }
}

#[pymethods]
impl Outcome {
    fn text(&self, work: Work) -> PyResult<String> {
        let answer = self.answer.clone();
        work.on(move |_| Ok(answer.text()))
    }

    fn files(&self, work: Work) -> PyResult<Vec<(&'static str, String)>> {
        let answer = self.answer.clone();
        work.on(move |_| answer.files())
    }

    fn report(&self, work: Work) -> PyResult<(String, Vec<Plot>)> {
        let answer = self.answer.clone();
        let report = work.on(move |_| answer.drawn())?;
        let plots = report.plots().iter().cloned();
        let plots = plots.map(|plot| (plot.name, plot.title, plot.svg, plot.png));
        Ok((report.html().to_owned(), plots.collect()))
    }

    fn save(&self, work: Work, arguments: Arguments) -> PyResult<PathBuf> {
        let (answer, destination) = (self.answer.clone(), arguments.destination()?);
        work.on(move |_| answer.write(&destination))
    }

    /// Each column's header and values, and the labels that those count among, if they do.
    fn trials<'py>(&self, py: Python<'py>, work: Work) -> PyResult<Bound<'py, PyAny>> {
        let run = self.run.clone();
        let table = work.on(move |_| run.map_or(Ok(Vec::new()), |run| run.table()))?;
        let convert = |(name, column)| match column {
            Column::Indices(all) => Some((name, array(py, "i8", all, u64::to_ne_bytes), None)),
            Column::Values(all) => Some((name, array(py, "f4", all, f32::to_ne_bytes), None)),
            Column::Settings(all) => Some((name, array(py, "f8", all, f64::to_ne_bytes), None)),
            Column::Labels(labels, all) => {
                Some((name, array(py, "u4", all, u32::to_ne_bytes), Some(labels)))
            }
            _ => None,
        };
        table.into_iter().filter_map(convert).collect::<Vec<_>>().into_bound_py_any(py)
    }

    fn height_map<'py>(&self, py: Python<'py>, work: Work) -> PyResult<Option<Map<'py>>> {
        let Some(run) = self.run.clone() else { return Ok(None) };
        let map = work.on(move |_| Ok(run.height_map()?.cloned()))?;
        Ok(map.map(|map| {
            (array(py, "f4", map.heights_um(), f32::to_ne_bytes), map.shape(), map.spacing_um())
        }))
    }
}
