//! The piece in which trials are run and kept.

use std::ops::Range;

use ndarray::{Array2, Axis};

use crate::error::Error;
use crate::process::Status;

/// The results of consecutive trials.
#[derive(Debug, Clone)]
pub(crate) struct Chunk {
    /// By trial: the outputs, then the drawn inputs. NaN is undefined.
    pub values: Array2<f32>,
    pub statuses: Vec<Status>,
}

impl Chunk {
    /// Its first `count` trials.
    pub(crate) fn truncated(mut self, count: usize) -> Self {
        self.values.slice_axis_inplace(Axis(0), (..count).into());
        self.statuses.truncate(count);
        self
    }

    /// Its first trial, `count` times.
    pub(crate) fn repeated(&self, count: usize) -> Self {
        let values = Array2::from_shape_fn((count, self.values.ncols()), |(_, column)| {
            self.values[[0, column]]
        });
        Self { values, statuses: vec![self.statuses[0].clone(); count] }
    }
}

/// The work of one chunk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Job {
    pub case: usize,
    pub first: u64,
    pub count: usize,
}

impl Job {
    /// The jobs that run the first `trials` trials of a case, in chunks of `size`.
    pub(crate) fn all(
        case: usize,
        trials: u64,
        size: u64,
    ) -> impl Iterator<Item = Self> + Clone + Send {
        (0..trials.div_ceil(size)).map(move |index| Self {
            case,
            first: index * size,
            count: size.min(trials - index * size) as usize,
        })
    }

    pub(crate) fn numbers(self) -> Range<u64> {
        self.first..self.first + self.count as u64
    }

    pub(crate) fn missing(self) -> Error {
        Error::Failed(format!("trials {:?} of case {} are not stored", self.numbers(), self.case))
    }
}
