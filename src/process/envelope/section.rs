//! One direction of one trial: its inputs, checked against each other, and its profile.

use super::contact::Contact;
use super::keys::{ACROSS_STEP, TABLES, Table};
use crate::metrology::Layout;
use crate::numeric::kernels::range;
use crate::numeric::seed::Seed;
use crate::process::traces::{Direction, Stepping, Traced};
use crate::process::{Inputs, Invalid};
use crate::words::plain;

const MOST_PASSES: usize = 100_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Section {
    pub keys: &'static Table,
    pub contact: Contact,
    pub stepping: Stepping,
    noise: Option<Seed>,
}

impl Section {
    /// The sections that the config has, which are at least one.
    pub(super) fn read_all(inputs: Inputs, noise: Option<Seed>) -> Result<Vec<Self>, Invalid> {
        let given = TABLES.iter().filter(|keys| inputs.first_in(keys.direction.name()).is_some());
        let sections: Vec<Self> =
            given.map(|keys| Self::read(keys, inputs, noise)).collect::<Result<_, _>>()?;
        if sections.is_empty() {
            let message = "give `step_mm` and `tool_radius_mm` under [across], [along] or both";
            return Err(Invalid::new(&ACROSS_STEP, message));
        }
        Ok(sections)
    }

    fn read(keys: &'static Table, inputs: Inputs, noise: Option<Seed>) -> Result<Self, Invalid> {
        let (step_mm, tool_mm, part_mm) =
            (inputs.need(keys.step)?, inputs.need(keys.tool)?, inputs.need(keys.part)?);
        let radii = || {
            let (tool, part) = (keys.tool.name, keys.part.name);
            format!("`{tool}` = {} on `{part}` = {}", plain(tool_mm), plain(part_mm))
        };
        let contact = Contact::new(tool_mm, part_mm).ok_or_else(|| {
            let fault = if part_mm < 0.0 { "gouges the part" } else { "does not fit the part" };
            let message =
                format!("{} {fault}: the sum of their reciprocals must be above 0", radii());
            Invalid::new(keys.tool, message)
        })?;
        let stepping = Stepping {
            step_um: 1e3 * step_mm,
            step_sd_um: inputs.need(keys.step_sd)?,
            height_sd_um: inputs.need(keys.height_sd)?,
        };
        if contact.ridge_um(stepping.step_um).is_infinite() {
            let message = format!(
                "`{}` = {} is too long for {}: neighbouring cuts do not meet",
                keys.step.name,
                plain(step_mm),
                radii()
            );
            return Err(Invalid::new(keys.step, message));
        }
        let noise = noise.map(|noise| noise.named(keys.direction.name()));
        Ok(Self { keys, contact, stepping, noise })
    }

    pub(super) fn ridge_um(&self) -> f64 {
        self.contact.ridge_um(self.stepping.step_um)
    }

    pub(super) fn small_step_ridge_um(&self) -> f64 {
        self.contact.small_step_ridge_um(self.stepping.step_um)
    }

    /// The tool positions under a trace, if they are not too many.
    pub(super) fn pass_count(&self, layout: Layout) -> Result<usize, Invalid> {
        let (count, step) = (self.stepping.pass_count(layout), self.keys.step);
        if count > MOST_PASSES {
            let message = format!(
                "`{}` puts {count} cuts in one trace; the limit is {MOST_PASSES}, so shorten `measurement.cutoff_mm`",
                step.name
            );
            return Err(Invalid::new(step, message));
        }
        Ok(count)
    }

    /// Heights over the nominal part, from `first_um` on, of the surface under the trace `layout`.
    pub(super) fn cut(
        &self,
        layout: Layout,
        first_um: f64,
        spacing_um: f64,
        heights_um: &mut [f32],
    ) -> Result<(), Invalid> {
        self.pass_count(layout)?;
        self.contact.cut(
            &self.stepping.passes(layout, self.noise),
            first_um,
            spacing_um,
            heights_um,
        );
        if range(heights_um).1.is_finite() {
            return Ok(());
        }
        let message = format!(
            "`{}` sets two cuts so far apart that they do not meet; lower it or `{}`",
            self.keys.step_sd.name, self.keys.step.name
        );
        Err(Invalid::new(self.keys.step_sd, message))
    }
}

impl Traced for Vec<Section> {
    fn trace(
        &self,
        direction: Direction,
        layout: Layout,
        heights_um: &mut [f32],
    ) -> Result<(), Invalid> {
        self.iter()
            .filter(|section| section.keys.direction == direction)
            .try_for_each(|section| section.cut(layout, 0.0, layout.spacing_um, heights_um))
    }
}
