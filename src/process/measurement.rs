//! The `[measurement]` table: how a simulated trace is taken, evaluated and shown.

use ndarray::ArrayViewMut1;

use super::{Inputs, Invalid, Key, Kind, Nominal, Output, Range, keys};
use crate::figure::{Axis, Chart, Figure, Ink, Shape, thinned};
use crate::metrology::{Customary, Gauge, Layout, Parameter, Profile, Settings, Standard};
use crate::words::plain;

const MOST_POINTS: usize = 2_000_000;
/// The stylus tries every sample under it, so its radius in samples is bounded.
const WIDEST_STYLUS: f64 = 1000.0;
const FROM_TABLE: &str = "the standard's table";

keys! {
    KEYS;
    STANDARD = Key::new("measurement.standard", Kind::Word(&Standard::NAMES), "The rules for the parameters.").or_word("iso4287");
    CUTOFF = Key::number("measurement.cutoff_mm", Range::Within(0.008, 80.0), "The cut-off λc, or GOST's base length.").or_else(FROM_TABLE);
    SECTIONS = Key::new("measurement.sections", Kind::Count(1, 1000), "Sections in the evaluation length.").or_count(5);
    SHORT_CUTOFF = Key::number("measurement.short_cutoff_um", Range::Within(0.0, 1000.0), "The cut-off λs; 0 turns it off.").or_else(FROM_TABLE);
    SPACING = Key::number("measurement.spacing_um", Range::Within(0.001, 1000.0), "The distance between samples.").or_else(FROM_TABLE);
    STYLUS = Key::number("measurement.stylus_radius_um", Range::Within(0.0, 2000.0), "The radius of the stylus tip; 0 turns it off.").or_else(FROM_TABLE);
    PARAMETERS = Key::new("measurement.parameters", Kind::Words(Parameter::NAMES), "Outputs beyond the usual ones.").or_else("none");
    RMR_DEPTH = Key::number("measurement.rmr_depth_um", Range::Within(0.0, 1e4), "The depth below the highest peak at which Rmr is read.").or_else("half of Rt");
    TP_DEPTH = Key::number("measurement.tp_depth_percent", Range::Within(0.0, 100.0), "The depth at which tp is read, as a share of Rmax.").or(50.0);
}

/// An instrument's settings, and the parameters that it is asked for.
#[derive(Debug, Clone)]
pub(super) struct Measurement {
    settings: Settings,
    pub layout: Layout,
    parameters: Vec<Parameter>,
    stylus_radius_um: f64,
    period_mm: f64,
}

impl Measurement {
    /// Absent lengths follow the standard's table for marks that repeat every `period_mm`.
    pub(super) fn read(inputs: Inputs, period_mm: f64) -> Result<Self, Invalid> {
        let standard = inputs.text(&STANDARD).and_then(Standard::named).unwrap_or_default();
        let cutoff_mm =
            inputs.number(&CUTOFF).unwrap_or(Customary::for_period(period_mm, standard).cutoff_mm);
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
        for asked in
            inputs.list(&PARAMETERS).iter().filter_map(|name| Parameter::named(name.as_text()?))
        {
            if !parameters.contains(&asked) {
                parameters.push(asked);
            }
        }
        Ok(Self { settings, layout, parameters, stylus_radius_um, period_mm })
    }

    /// The instrument itself. It is costly to make, and serves any number of traces.
    pub(super) fn gauge(&self) -> Gauge {
        Gauge::new(&self.settings, self.layout).with_stylus(self.stylus_radius_um)
    }

    pub(super) fn outputs(&self) -> Vec<Output> {
        self.parameters.iter().map(|&parameter| parameter.into()).collect()
    }

    /// Adds the settings, the cost and any doubts about them to a case's description.
    pub(super) fn describe(&self, nominal: &mut Nominal) {
        let (settings, layout) = (&self.settings, self.layout);
        let (cutoff_mm, spacing_um, stylus_um) =
            (settings.cutoff_mm, layout.spacing_um, self.stylus_radius_um);
        let chosen = [
            (&CUTOFF, cutoff_mm),
            (&SHORT_CUTOFF, settings.short_cutoff_um),
            (&SPACING, spacing_um),
            (&STYLUS, stylus_um),
        ];
        nominal.derived.extend(chosen.map(|(key, value)| (key.into(), value)));
        let stylus = if stylus_um > 0.0 {
            format!("stylus {stylus_um} µm")
        } else {
            "no stylus".to_owned()
        };
        nominal.facts.push((
            "Evaluation",
            format!("{}, {stylus}, spacing {spacing_um} µm", settings.describe()),
        ));
        let block = serde_json::json!({
            "standard": settings.standard.name(), "cutoff_mm": cutoff_mm, "sections": settings.sections,
            "short_cutoff_um": settings.short_cutoff_um, "spacing_um": spacing_um, "stylus_radius_um": stylus_um,
        });
        nominal.blocks.insert("measurement".to_owned(), block);
        let extra = (self.parameters.len() - Parameter::USUAL.len()).min(4) as f64;
        nominal.cost_us +=
            layout.points as f64 * (1e-3 + 5e-3 * extra + 5e-5 * stylus_um / spacing_um);

        // The standard's own table goes as far as 0.13 mm on 0.25 mm.
        if self.period_mm > 0.521 * cutoff_mm {
            nominal.warnings.push(format!(
                "the marks are over half of `{}` apart, so part of them counts as waviness",
                CUTOFF.name
            ));
        }
        if 1e3 * self.period_mm < 8.0 * spacing_um {
            nominal
                .warnings
                .push(format!("a mark spans under 8 samples; make `{}` finer", SPACING.name));
        }
        if settings.standard == Standard::Gost2789 && 6.0 * self.period_mm > cutoff_mm {
            nominal.warnings.push(
                "GOST's Rz needs five peaks in a base length, and this one holds under six marks"
                    .to_owned(),
            );
        }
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
        let lead =
            if settings.standard == Standard::Gost2789 { 0 } else { layout.section.div_ceil(2) };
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
