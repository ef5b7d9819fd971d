//! One areal file, evaluated as a whole.

use super::{MOST_PLOTTED, Request, Specimen};
use crate::error::{Error, Result};
use crate::figure::{Axis, Chart, Frame};
use crate::formats::Input;
use crate::formats::profile::Map;
use crate::metrology::{FLAT_UM, Layout, Parameter, Settings, areal};
use crate::numeric::round_significant;
use crate::words::{plain, with_digits};

/// A picture shows at most this many points each way.
const MOST_PIXELS: usize = 2000;

impl Specimen {
    pub(super) fn of_map(
        map: Map,
        input: &Input,
        number: usize,
        request: &Request,
    ) -> Result<Self> {
        let Map { heights_um, x_spacing_um, y_spacing_um, format, mut warnings } = map;
        let ((rows, points), choices) = (heights_um.dim(), &request.choices);
        let refuse = |problem: &str| {
            let choice = format!("choose a line of it with --row, from 1 to {rows}");
            Err(Error::file(
                input.name(),
                None,
                format!("is an areal map of {points} × {rows} points, {problem}; {choice}"),
            ))
        };
        if let Some(limit) =
            request.limits.iter().find(|limit| !Parameter::AREAL.contains(&limit.parameter))
        {
            return refuse(&format!("and {} needs a profile", limit.parameter.name()));
        }
        let cutoff_mm = choices.cutoff_mm.unwrap_or(Settings::default().cutoff_mm);
        if !choices.prefiltered
            && 1e3 * cutoff_mm < Layout::LEAST_SECTION as f64 * x_spacing_um.min(y_spacing_um)
        {
            return refuse(&format!("too far apart for a cut-off of {} mm", plain(cutoff_mm)));
        }
        let roughness_um = match choices.prefiltered {
            true => heights_um,
            false => areal::roughness(heights_um.view(), [y_spacing_um, x_spacing_um], cutoff_mm),
        };
        let values = areal::heights(roughness_um.view());
        if values[1].is_nan() || values[1] <= FLAT_UM {
            return refuse("that is dead flat, as no real surface is");
        }

        let [width_mm, length_mm] =
            [points as f64 * x_spacing_um, rows as f64 * y_spacing_um].map(|um| um / 1e3);
        let mut doubts = Vec::new();
        if !choices.prefiltered && choices.cutoff_mm.is_none() {
            doubts.push(format!("no table gives a map's cut-off, so {cutoff_mm} mm is assumed; give the drawing's with --cutoff-mm"));
        }
        if !choices.prefiltered && width_mm.max(length_mm) < cutoff_mm {
            doubts.push(format!(
                "the map is only {} mm across, less than the cut-off, so the heights may read low",
                with_digits(width_mm.max(length_mm), 3)
            ));
        }
        let in_doubt = request
            .limits
            .iter()
            .filter(|_| !doubts.is_empty())
            .map(|limit| limit.parameter.name())
            .collect();
        warnings.extend(doubts);
        let figure = (request.with_figures && number <= MOST_PLOTTED).then(|| {
            let shown = roughness_um.slice_each_axis(|axis| {
                ndarray::Slice::new(0, None, axis.len.div_ceil(MOST_PIXELS) as isize)
            });
            Chart::new(
                Axis::from("Along the rows, mm").within(0.0, width_mm),
                Axis::from("Across the rows, mm").within(0.0, length_mm),
            )
            .framed(Frame::Tall)
            .heated(shown.to_owned(), "Height, µm", None)
            .figure(format!("{number}_map"), "Height map", "As it is evaluated.")
        });
        let settings = Settings {
            cutoff_mm,
            short_cutoff_um: 0.0,
            sections: 1,
            prefiltered: choices.prefiltered,
            ..Settings::default()
        };
        Ok(Self {
            file: input.name().display().to_string(),
            file_format: format,
            points,
            rows: Some(rows),
            spacing_um: x_spacing_um,
            standard: "iso25178",
            filter: if choices.prefiltered { "prefiltered" } else { "gaussian" },
            cutoff_mm,
            short_cutoff_um: settings.short_cutoff_um,
            sections: settings.sections,
            evaluation_length_mm: round_significant(width_mm, 7),
            rmr_depth_um: None,
            tp_depth_percent: settings.tp_depth_percent,
            parameters: Parameter::AREAL
                .map(Parameter::name)
                .into_iter()
                .zip(values.map(|um| round_significant(um, 7)))
                .collect(),
            outlier_in: Vec::new(),
            in_doubt,
            marks: None,
            warnings,
            notes: vec![format!(
                "This is an areal map of {points} × {rows} points. For Ra, choose a line of it with --row, from 1 to {rows}."
            )],
            number,
            settings,
            figures: figure.into_iter().collect(),
        })
    }
}
