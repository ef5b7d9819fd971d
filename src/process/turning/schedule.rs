//! Plans a trial: which passes shape its trace, and how finely and how long the lathe is stepped.

use super::keys::{FEED, RPM};
use super::lathe::Lathe;
use super::setup::Setup;
use crate::mechanics::direction::RADIAL;
use crate::mechanics::envelope::Cutter;
use crate::mechanics::stepper::Motion;
use crate::mechanics::stepper::direct::MarkResponse;
use crate::mechanics::structure::Structure;
use crate::metrology::Layout;
use crate::process::Invalid;

const MOST_PASSES: f64 = 1e5;
/// Points of the outline that are worked out for one profile, over all of its passes.
const MOST_OUTLINE_POINTS: f64 = 2e8;
const MOST_STEPS_PER_REVOLUTION: f64 = 1e6;
const MOST_STEPS_PER_TRIAL: f64 = 1e8;
/// Marks are drawn only for a cut that settles in this many revolutions, of this many steps.
const MOST_DRAWN_SETTLING: usize = 16;
const MOST_DRAWN_STEPS: usize = 50_000;
/// Passes beyond the trace are allowed for as if chatter went no deeper than this.
const DEEPEST_CHATTER_UM: f64 = 500.0;
/// And as if it reached no further than this, where an edge of under 2° would take thousands.
const FURTHEST_CHATTER_UM: f64 = 15_000.0;

/// How a lathe is stepped. Trials with the same plan can share a vector.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Plan {
    /// Time steps per revolution.
    pub steps: usize,
    /// Revolutions before the first pass.
    pub settling: usize,
    pub noisy: bool,
    /// Whether it has oriented modes or process damping.
    pub coupled: bool,
    /// Whether the marks are drawn directly, for as many of the trials as prove linear.
    pub drawn: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Schedule {
    pub passes: usize,
    /// The passes before the one that runs through the start of the evaluation length.
    pub before: usize,
    /// `None` on a rigid lathe.
    pub plan: Option<Plan>,
    pub chatters: bool,
    /// The work of the envelope.
    pub outline_points: f64,
}

impl Schedule {
    /// `usual` is the nominal cut's plan, unless this is the nominal cut.
    pub(super) fn new(
        setup: &Setup,
        structure: &Structure,
        layout: Layout,
        usual: Option<Plan>,
    ) -> Result<Self, Invalid> {
        let margin = setup.lathe.as_ref().map_or(f64::INFINITY, |lathe| {
            let cut = lathe.cutting_on(structure);
            // The cheap bound clears the plainly steady cuts.
            Some(cut.least_margin()).filter(|&least| least > 2.0).unwrap_or_else(|| cut.margin())
        });
        let chatters = margin < 1.0;

        // A deep pass from beyond either end of the trace can reach into it.
        let feed_um = 1e3 * setup.feed_mm;
        let steady_um = likely_spread_um(setup, structure);
        let spread_um = steady_um + if chatters { DEEPEST_CHATTER_UM } else { 0.0 };
        let cutter =
            Cutter { outline: &setup.outline, depth_um: 1e3 * setup.depth_mm, min_chip_um: 0.0 };
        let mut reach = cutter.reach((feed_um, feed_um), spread_um, -0.5 * spread_um);
        if chatters {
            let steady = cutter.reach((feed_um, feed_um), steady_um, -0.5 * steady_um);
            reach.ahead_um = reach.ahead_um.min(steady.ahead_um.max(FURTHEST_CHATTER_UM));
            reach.behind_um = reach.behind_um.min(steady.behind_um.max(FURTHEST_CHATTER_UM));
        }
        let passes_over = |samples: usize, reach_um: f64| {
            (samples as f64 * layout.spacing_um / feed_um).ceil() + (reach_um / feed_um).floor()
        };
        // One more covers the start at other angles, where the helix has moved on.
        let before = passes_over(layout.start, reach.ahead_um) + 1.0;
        let passes = before + 1.0 + passes_over(layout.points - layout.start, reach.behind_um);
        if passes > MOST_PASSES {
            return Err(Invalid::new(
                &FEED,
                format!(
                    "`{}` puts {passes} passes in one trace; the limit is {MOST_PASSES}",
                    FEED.name
                ),
            ));
        }
        let reach = Cutter { min_chip_um: setup.min_chip_um, ..cutter }.reach(
            (feed_um, feed_um),
            spread_um,
            -0.5 * spread_um,
        );
        let outline_points = passes
            * ((reach.behind_um + reach.ahead_um) / layout.spacing_um).min(layout.points as f64);
        if outline_points > MOST_OUTLINE_POINTS {
            let message = format!(
                "the passes overlap so much that one profile takes {outline_points:.1e} points of the outline; the limit is {MOST_OUTLINE_POINTS:e}. \
                 Raise `{}` or `measurement.spacing_um`, or shorten the trace",
                FEED.name
            );
            return Err(Invalid::new(&FEED, message));
        }
        let plan = setup
            .lathe
            .as_ref()
            .map(|lathe| Plan::new(lathe, structure, margin, passes, usual))
            .transpose()?;
        Ok(Self {
            passes: passes as usize,
            before: before as usize,
            plan,
            chatters,
            outline_points,
        })
    }
}

/// A generous guess at how far the passes of a steady cut differ in height.
fn likely_spread_um(setup: &Setup, structure: &Structure) -> f64 {
    let of_lathe = setup.lathe.as_ref().map_or(0.0, |lathe| {
        let shake = lathe.excitation;
        let whirl_um =
            shake.imbalance_n * structure.cross_receptance(shake.imbalance_rad_s)[0].norm();
        let deflection_um = lathe.cutting.deflection_um(structure)[RADIAL].abs();
        2.0 * whirl_um + 16.0 * shake.force_cv * deflection_um
    });
    let of_harmonics: f64 =
        setup.harmonics.iter().map(|harmonic| 2.0 * harmonic.amplitude_um).sum();
    of_lathe + of_harmonics + 6.0 * setup.spindle_sd_um
}

impl Plan {
    fn new(
        lathe: &Lathe,
        structure: &Structure,
        margin: f64,
        passes: f64,
        usual: Option<Self>,
    ) -> Result<Self, Invalid> {
        let cut = lathe.cutting_on(structure);
        let motion = Motion::new(cut, lathe.excitation);
        let needed = motion.steps_needed() * lathe.step_refinement;
        // Trials keep the usual step unless it is much too long for them. So they share vectors,
        // and a small change of an input leaves the noise in place.
        let mut steps = usual.map_or(needed, |usual| usual.steps as f64);
        while steps < 0.8 * needed {
            steps *= 1.5;
        }
        let settling = 2f64.powf(motion.settling_needed(margin).log2().ceil());
        let total = steps * (settling + passes);
        if steps > MOST_STEPS_PER_REVOLUTION || total > MOST_STEPS_PER_TRIAL {
            let message = format!(
                "a trial would take {total:.1e} time steps, {steps:.1e} per revolution; the limits are {MOST_STEPS_PER_TRIAL:e} and \
                 {MOST_STEPS_PER_REVOLUTION:e}. Raise `{}` or `{}`, or shorten the trace",
                RPM.name, FEED.name
            );
            return Err(Invalid::new(&RPM, message));
        }
        let (steps, settling) = ((steps as usize).next_multiple_of(2), settling as usize);
        let (noisy, coupled) = (motion.is_noisy(), !cut.is_plain());
        let can_draw = noisy && !coupled && margin > 1.0 && !lathe.always_steps;
        let saves_work = settling <= MOST_DRAWN_SETTLING
            && steps <= MOST_DRAWN_STEPS
            && passes >= 2.0 * settling as f64;
        // Trials follow the nominal cut, which again leaves their noise in place.
        let is_linear = || MarkResponse::new(steps, settling, &[motion]).is_linear();
        let drawn = can_draw && saves_work && usual.map_or_else(is_linear, |usual| usual.drawn);
        Ok(Self { steps, settling, noisy, coupled, drawn })
    }
}
