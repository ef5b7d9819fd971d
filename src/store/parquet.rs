//! Trials as Parquet, with the columns of `trials.csv`.

use std::io;
use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, FloatType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::Type;

use super::folder::Folder;
use super::tables::{Columns, Swept, status_text};
use crate::batch::ledger::Trials;
use crate::batch::sweep::Sweep;
use crate::error::{Error, Result};

const NAME: &str = "trials.parquet";
const ROWS_PER_GROUP: usize = 250_000;

/// The rows of one group, by column.
#[derive(Default)]
struct Group {
    cases: Vec<i64>,
    trials: Vec<i64>,
    statuses: Vec<ByteArray>,
    values: Vec<Vec<f32>>,
}

pub(crate) fn write_trials(folder: &Folder, sweep: &Sweep, all: &[Trials]) -> Result<()> {
    let failed =
        |error: ParquetError| Error::io("write", &folder.file(NAME))(io::Error::other(error));
    let columns = Columns::of(all);
    let swept = Swept::all(sweep, &columns);
    folder.write_with(NAME, |file| {
        let mut writer = SerializedFileWriter::new(
            file,
            schema(&columns, &swept).map_err(failed)?,
            Arc::default(),
        )
        .map_err(failed)?;
        let mut group = Group::default();
        for trials in all {
            let sources = columns.sources(trials);
            for job in trials.jobs() {
                if group.cases.len() >= ROWS_PER_GROUP {
                    std::mem::take(&mut group).write(&mut writer, &swept).map_err(failed)?;
                }
                let chunk = trials.ledger.get(job)?;
                group.cases.extend(job.numbers().map(|_| job.case as i64));
                group.trials.extend(job.numbers().map(|number| number as i64));
                group.statuses.extend(
                    chunk.statuses.iter().map(|status| ByteArray::from(&*status_text(status))),
                );
                group.values.resize(sources.len(), Vec::new());
                for (values, source) in group.values.iter_mut().zip(&sources) {
                    let value = |row| {
                        source
                            .and_then(|column| chunk.values.get((row, column)).copied())
                            .unwrap_or(f32::NAN)
                    };
                    values.extend((0..job.count).map(value));
                }
            }
        }
        group.write(&mut writer, &swept).and_then(|()| writer.close()).map(drop).map_err(failed)
    })
}

fn schema(columns: &Columns, swept: &[Swept]) -> Result<Arc<Type>, ParquetError> {
    let required =
        |name, kind| Type::primitive_type_builder(name, kind).with_repetition(Repetition::REQUIRED);
    let text =
        |name| required(name, Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String));
    let leading =
        [required("case", Physical::INT64), required("trial", Physical::INT64), text("status")];
    let values = columns.names.iter().map(|name| {
        Type::primitive_type_builder(name, Physical::FLOAT).with_repetition(Repetition::OPTIONAL)
    });
    let settings = swept.iter().map(|column| match column.numbers {
        Some(_) => required(&column.name, Physical::DOUBLE),
        None => text(&column.name),
    });
    let fields =
        leading.into_iter().chain(values).chain(settings).map(|field| field.build().map(Arc::new));
    Type::group_type_builder("trials")
        .with_fields(fields.collect::<Result<_, _>>()?)
        .build()
        .map(Arc::new)
}

impl Group {
    fn write<W: io::Write + Send>(
        self,
        writer: &mut SerializedFileWriter<W>,
        swept: &[Swept],
    ) -> Result<(), ParquetError> {
        let mut group = writer.next_row_group()?;
        column::<Int64Type, W>(&mut group, &self.cases, None)?;
        column::<Int64Type, W>(&mut group, &self.trials, None)?;
        column::<ByteArrayType, W>(&mut group, &self.statuses, None)?;
        for mut values in self.values {
            let defined: Vec<i16> = values.iter().map(|value| i16::from(!value.is_nan())).collect();
            values.retain(|value| !value.is_nan());
            column::<FloatType, W>(&mut group, &values, Some(&defined))?;
        }
        let cases = || self.cases.iter().map(|&case| case as usize);
        for Swept { texts, numbers, .. } in swept {
            if let Some(numbers) = numbers {
                let values: Vec<f64> = cases().map(|case| numbers[case]).collect();
                column::<DoubleType, W>(&mut group, &values, None)?;
            } else {
                let values: Vec<ByteArray> =
                    cases().map(|case| texts[case].as_str().into()).collect();
                column::<ByteArrayType, W>(&mut group, &values, None)?;
            }
        }
        group.close().map(drop)
    }
}

fn column<T: DataType, W: io::Write + Send>(
    group: &mut SerializedRowGroupWriter<W>,
    values: &[T::T],
    defined: Option<&[i16]>,
) -> Result<(), ParquetError> {
    let mut column = group
        .next_column()?
        .ok_or_else(|| ParquetError::General("more columns than the schema has".to_owned()))?;
    column.typed::<T>().write_batch(values, defined, None)?;
    column.close()
}
