//! The `[measurement]` table: how a simulated trace is taken, evaluated and shown.

use ndarray::{Array2, ArrayViewMut1};

use super::{Inputs, Invalid, Key, Kind, Model, Output, Range, Slot, Trial, keys};
use crate::figure::{Axis, Chart, Figure, Ink, Shape, thinned};
use crate::metrology::{ByLimit, Customary, Gauge, Layout, Parameter, Profile, Settings, Standard};
use crate::numeric::seed::Seed;
use crate::words::plain;

const MOST_POINTS: usize = 2_000_000;
/// The stylus tries every sample under it, so its radius in samples is bounded.
const WIDEST_STYLUS: f64 = 1000.0;
const FROM_TABLE: &str = "the standard's table";

keys! {
    KEYS;

    /// The rules for the parameters.
    STANDARD = Key::new("measurement.standard", "Standard", Kind::Word(&Standard::NAMES))
        .or_word("iso4287");
    /// The cut-off λc, or GOST's base length.
    CUTOFF = Key::number("measurement.cutoff_mm", "Cut-off λc", Range::Within(0.008, 80.0))
        .or_else(FROM_TABLE);
    /// What picks the table's row. By `standard`, ISO 21920 goes by the limit, and the others by the marks.
    CUTOFF_BY = Key::new("measurement.cutoff_by", "Cut-off by", Kind::Word(&["standard", "marks"]))
        .or_else("`standard`");
    /// Sections in the evaluation length.
    SECTIONS = Key::new("measurement.sections", "Sections", Kind::Count(1, 1000)).or_count(5);
    /// The cut-off λs; 0 turns it off.
    SHORT_CUTOFF = Key::number(
        "measurement.short_cutoff_um",
        "Cut-off λs",
        Range::Within(0.0, 1000.0),
    ).or_else(FROM_TABLE);
    /// The distance between samples.
    SPACING = Key::number("measurement.spacing_um", "Sample spacing", Range::Within(0.001, 1000.0))
        .or_else(FROM_TABLE);
    /// The radius of the stylus tip; 0 turns it off.
    STYLUS = Key::number(
        "measurement.stylus_radius_um",
        "Stylus radius",
        Range::Within(0.0, 2000.0),
    ).or_else(FROM_TABLE);
    /// Outputs beyond the usual ones.
    PARAMETERS = Key::new(
        "measurement.parameters",
        "Further parameters",
        Kind::Words(Parameter::NAMES),
    ).or_else("none");
    /// The depth below the highest peak at which Rmr is read.
    RMR_DEPTH = Key::number("measurement.rmr_depth_um", "Depth for Rmr", Range::Within(0.0, 1e4))
        .or_else("half of Rt");
    /// The depth at which tp is read, as a share of Rmax.
    TP_DEPTH = Key::number(
        "measurement.tp_depth_percent",
        "Depth for tp",
        Range::Within(0.0, 100.0),
    ).or(50.0);
}

/// An instrument's settings, and the parameters that it is asked for.
#[derive(Debug, Clone)]
pub(super) struct Measurement {
    settings: Settings,
    pub layout: Layout,
    parameters: Vec<Parameter>,
    stylus_radius_um: f64,
    period_mm: f64,
    /// The limit that set the cut-off, if one did.
    by_limit: Option<ByLimit>,
}

impl Measurement {
    /// Absent lengths follow the standard's table, for the limits or for marks `period_mm` apart.
    pub(super) fn read(inputs: Inputs, period_mm: f64) -> Result<Self, Invalid> {
        let standard = standard(inputs);
        let by_limit = ByLimit::of(limits(inputs)).filter(|_| follows_iso_21920_3(inputs));
        let customary = by_limit.map_or(Customary::for_period(period_mm, standard), |by| by.row);
        let cutoff_mm = inputs.number(&CUTOFF).unwrap_or(customary.cutoff_mm);
        let row = Customary::for_cutoff(cutoff_mm);
        let settings = Settings {
            standard,
            cutoff_mm,
            short_cutoff_um: inputs.number(&SHORT_CUTOFF).unwrap_or(row.short_cutoff_um),
            sections: inputs.count(&SECTIONS)? as usize,
            prefiltered: false,
            rmr_depth_um: inputs.number(&RMR_DEPTH),
            tp_depth_percent: inputs.need(&TP_DEPTH)?,
        };
        let spacing_um = inputs.number(&SPACING).unwrap_or(row.spacing_um);
        let stylus_radius_um = inputs.number(&STYLUS).unwrap_or(row.stylus_radius_um);
        let layout = Layout::simulated(&settings, spacing_um);
        check(&settings, layout, stylus_radius_um)?;

        let mut parameters = Parameter::USUAL.to_vec();
        for asked in inputs
            .list(&PARAMETERS)
            .iter()
            .filter_map(|name| Parameter::of_any_kind(name.as_text()?))
        {
            if !parameters.contains(&asked) {
                parameters.push(asked);
            }
        }
        Ok(Self { settings, layout, parameters, stylus_radius_um, period_mm, by_limit })
    }

    /// The instrument itself. It is costly to make, and serves any number of traces.
    pub(super) fn gauge(&self) -> Gauge {
        Gauge::new(&self.settings, self.layout).with_stylus(self.stylus_radius_um)
    }

    pub(super) fn outputs(&self) -> Vec<Output> {
        self.parameters.iter().map(|&parameter| parameter.into()).collect()
    }

    pub(super) fn cutoff_mm(&self) -> f64 {
        self.settings.cutoff_mm
    }

    /// The parameters that no one trace gives, each with its place among the outputs.
    pub(super) fn of_whole_surface(&self) -> impl Iterator<Item = (usize, Parameter)> {
        self.parameters
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, asked)| !Parameter::ALL.contains(asked))
    }

    /// For a process that simulates traces and no whole surface.
    pub(super) fn of_traces_only(self) -> Result<Self, Invalid> {
        let asked = self.of_whole_surface().next().map(|(_, asked)| asked.name());
        asked.map_or(Ok(self), |name| {
            Err(Invalid::new(
                &PARAMETERS,
                format!("`{}` can hold \"{name}\" only in turning and boring", PARAMETERS.name),
            ))
        })
    }

    /// The lengths that it works with, whether they were given or not.
    pub(super) fn chosen(&self) -> [(Slot, f64); 4] {
        [
            (&CUTOFF, self.settings.cutoff_mm),
            (&SHORT_CUTOFF, self.settings.short_cutoff_um),
            (&SPACING, self.layout.spacing_um),
            (&STYLUS, self.stylus_radius_um),
        ]
        .map(|(key, value)| (key.into(), value))
    }

    pub(super) fn block(&self) -> serde_json::Value {
        serde_json::json!({
            "standard": self.settings.standard.name(),
            "cutoff_mm": self.settings.cutoff_mm,
            "sections": self.settings.sections,
            "short_cutoff_um": self.settings.short_cutoff_um,
            "spacing_um": self.layout.spacing_um,
            "stylus_radius_um": self.stylus_radius_um,
        })
    }

    pub(super) fn in_words(&self) -> String {
        let stylus = match self.stylus_radius_um {
            0.0 => "no stylus".to_owned(),
            radius_um => format!("stylus {radius_um} µm"),
        };
        let origin =
            self.by_limit.map(|by| format!("; λc from the limit on {}", by.parameter.name()));
        let (settings, spacing_um) = (self.settings.describe(), self.layout.spacing_um);
        format!("{settings}, {stylus}, spacing {spacing_um} µm{}", origin.unwrap_or_default())
    }

    pub(super) fn cost_us(&self) -> f64 {
        let extra = (self.parameters.len() - Parameter::USUAL.len()).min(4) as f64;
        let of_stylus = 5e-5 * self.stylus_radius_um / self.layout.spacing_um;
        self.layout.points as f64 * (1e-3 + 5e-3 * extra + of_stylus)
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let (settings, spacing_um) = (&self.settings, self.layout.spacing_um);
        let cutoff_mm = settings.cutoff_mm;
        let mut warnings = Vec::from_iter(self.by_limit.and_then(|by| by.warning()));
        // The standard's own table goes as far as 0.13 mm on 0.25 mm.
        if self.period_mm > 0.521 * cutoff_mm {
            warnings.push(format!(
                "the marks are over half of `{}` apart, so part of them counts as waviness",
                CUTOFF.name
            ));
        }
        if 1e3 * self.period_mm < 8.0 * spacing_um {
            warnings.push(format!("a mark spans under 8 samples; make `{}` finer", SPACING.name));
        }
        if settings.standard == Standard::Gost2789 && 6.0 * self.period_mm > cutoff_mm {
            warnings.push(
                "GOST's Rz needs five peaks in a base length, and this one holds under six marks"
                    .to_owned(),
            );
        }
        warnings
    }

    /// Evaluates the gauge's trace into the first columns of `row`, and returns how many they are.
    pub(super) fn evaluate(&self, gauge: &mut Gauge, row: &mut ArrayViewMut1<f32>) -> usize {
        let mut reading = gauge.read();
        for (value, &parameter) in row.iter_mut().zip(&self.parameters) {
            *value = reading.value(parameter) as f32;
        }
        self.parameters.len()
    }

    /// The gauge's trace as an instrument would save it, and as a figure.
    pub(super) fn exhibit(
        &self,
        gauge: &mut Gauge,
        name: &str,
        title: &str,
        along: &str,
    ) -> (Profile, Figure) {
        let (settings, layout) = (&self.settings, self.layout);
        let mut unfiltered =
            Gauge::new(&Settings { short_cutoff_um: 0.0, ..settings.clone() }, layout)
                .with_stylus(self.stylus_radius_um);
        unfiltered.trace_mut().copy_from_slice(gauge.trace_mut());
        unfiltered.read();
        // GOST filters nothing, so its instruments need no run-in.
        let lead = if settings.standard.is_gost() { 0 } else { layout.section.div_ceil(2) };
        let saved = &unfiltered.primary()[layout.start - lead..layout.evaluated().end + lead];
        let profile = Profile {
            spacing_um: layout.spacing_um,
            heights_um: saved.iter().map(|&z| z.into()).collect(),
        };

        gauge.read();
        let (step_mm, primary) = (layout.spacing_um / 1e3, &gauge.primary()[layout.evaluated()]);
        let mean_line: Vec<f32> =
            primary.iter().zip(gauge.roughness()).map(|(z, rough)| z - rough).collect();
        let length_mm = primary.len() as f64 * step_mm;
        let mut chart =
            Chart::new(Axis::from(format!("{along}, mm")).within(0.0, length_mm), "Height, µm");
        for section in (1..layout.sections).filter(|_| layout.sections <= 20) {
            chart.add(Shape::Vertical((section * layout.section) as f64 * step_mm), Ink::Faint, "");
        }
        chart.add(Shape::Line(thinned(primary, 0.0, step_mm)), Ink::Main, "profile");
        chart.add(Shape::Line(thinned(&mean_line, 0.0, step_mm)), Ink::Second, "mean line");
        let caption =
            format!("{}. Heights are magnified far more than lengths.", settings.describe());
        (profile, chart.figure(name, title, caption))
    }
}

fn standard(inputs: Inputs) -> Standard {
    inputs.text(&STANDARD).and_then(Standard::named).unwrap_or_default()
}

/// Whether the cut-off goes by the limit, or else by the Ra found, whatever the marks are.
fn follows_iso_21920_3(inputs: Inputs) -> bool {
    standard(inputs) == Standard::Iso21920
        && inputs.number(&CUTOFF).is_none()
        && inputs.text(&CUTOFF_BY) != Some("marks")
}

/// The limits on heights, with those that hold in one direction only.
fn limits(inputs: Inputs) -> impl Iterator<Item = (Parameter, f64)> {
    Parameter::ALL.iter().flat_map(move |&parameter| {
        ["", "_across", "_along"].into_iter().filter_map(move |direction| {
            Some((parameter, inputs.limit(&format!("{}{direction}_um", parameter.name()))?))
        })
    })
}

/// Prepares a process at the cut-off that its own surface calls for.
///
/// Without a limit, ISO 21920-3 goes by the Ra found, so one nominal part is traced until its Ra
/// and its row agree. `prepare` lays the values that it is given over the `inputs`.
pub(crate) fn at_own_cutoff(
    inputs: Inputs,
    prepare: impl Fn(&[(Slot, f64)]) -> Result<Box<dyn Model>, Invalid>,
) -> Result<Box<dyn Model>, Invalid> {
    if !follows_iso_21920_3(inputs) || ByLimit::of(limits(inputs)).is_some() {
        return prepare(&[]);
    }
    let part = Trial { inputs, noise: Some(Seed::new(0).named("cut-off")) };
    let mut tried_mm = Vec::new();
    let mut cutoff_mm = Settings::default().cutoff_mm;
    loop {
        let model = prepare(&[((&CUTOFF).into(), cutoff_mm)])?;
        let mut values = Array2::from_elem((1, model.outputs().len()), f32::NAN);
        model.simulate(&[part], values.view_mut());
        let ra_um = f64::from(values[[0, Parameter::Ra as usize]]);
        tried_mm.push(cutoff_mm);
        cutoff_mm = Customary::for_ra(ra_um).cutoff_mm;
        if ra_um.is_nan() || tried_mm.contains(&cutoff_mm) {
            return Ok(model);
        }
    }
}

fn check(settings: &Settings, layout: Layout, stylus_radius_um: f64) -> Result<(), Invalid> {
    let (spacing, cutoff) =
        (format!("`{}` = {}", SPACING.name, plain(layout.spacing_um)), CUTOFF.name);
    if layout.points > MOST_POINTS {
        let message = format!(
            "{spacing} with `{cutoff}` and `{}` gives {} points per profile; the limit is {MOST_POINTS}",
            SECTIONS.name, layout.points
        );
        return Err(Invalid::new(&SPACING, message));
    }
    if layout.section < Layout::LEAST_SECTION {
        let message = format!(
            "{spacing} leaves {} points in `{cutoff}`; the filter needs {}",
            layout.section,
            Layout::LEAST_SECTION
        );
        return Err(Invalid::new(&SPACING, message));
    }
    if settings.short_cutoff_um >= 1e3 * settings.cutoff_mm {
        return Err(Invalid::new(
            &SHORT_CUTOFF,
            format!("`{}` must be shorter than `{cutoff}`", SHORT_CUTOFF.name),
        ));
    }
    if stylus_radius_um > WIDEST_STYLUS * layout.spacing_um {
        let message = format!("`{}` may be at most {WIDEST_STYLUS} times {spacing}", STYLUS.name);
        return Err(Invalid::new(&STYLUS, message));
    }
    Ok(())
}
