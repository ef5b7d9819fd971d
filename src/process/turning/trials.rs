//! Runs trials: steps the lathe for sixteen at once, then cuts and measures each one's profile.

use std::borrow::Cow;
use std::cell::OnceCell;

use ndarray::{ArrayViewMut1, ArrayViewMut2};

use super::Turning;
use super::schedule::{Plan, Schedule};
use super::setup::Setup;
use super::surface::Surface;
use crate::mechanics::coupled::CoupledStepper;
use crate::mechanics::direction::RADIAL;
use crate::mechanics::stepper::direct::{DirectDraw, MarkResponse};
use crate::mechanics::stepper::{Excitation, Motion, Revolution, Stepper, Stepping};
use crate::mechanics::structure::Structure;
use crate::metrology::Gauge;
use crate::numeric::extremes;
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::normal::Normals;
use crate::numeric::seed::Seed;
use crate::process::measurement::Measurement;
use crate::process::{Invalid, Status, Trial};
use crate::stats::mean_and_sd;

/// However deep the cut, a linear structure means nothing past this displacement.
const RUNAWAY_UM: f64 = 1e4;

/// A trial whose draws are valid.
pub(super) struct Ready<'a> {
    pub setup: Cow<'a, Setup>,
    pub structure: Cow<'a, Structure>,
    pub schedule: Schedule,
    pub noise: Option<Seed>,
}

impl Ready<'_> {
    /// The static deflection; 0 on a rigid lathe.
    pub(super) fn deflection_um(&self) -> f64 {
        let lathe = self.setup.lathe.as_ref();
        lathe.map_or(0.0, |lathe| lathe.cutting.deflection_um(&self.structure)[RADIAL])
    }

    /// Whether the force pulls the tool in by more than the depth, or without end.
    fn digs_in(&self) -> bool {
        let deflection_um = self.deflection_um();
        !deflection_um.is_finite() || deflection_um < -1e3 * self.setup.depth_mm
    }
}

impl Turning {
    pub(super) fn ready(&self, trial: &Trial) -> Result<Ready<'_>, Invalid> {
        let (mut setup, mut structure) =
            (Cow::Borrowed(&self.setup), Cow::Borrowed(&self.structure));
        let mut schedule = self.schedule;
        if !trial.inputs.is_nominal() {
            setup = Cow::Owned(Setup::read(self.setup.operation, trial.inputs)?);
            structure = setup.lathe.as_ref().map_or(structure, |lathe| self.structure_of(lathe));
            schedule =
                Schedule::new(&setup, &structure, self.measurement.layout, self.schedule.plan)?;
        }
        schedule.plan =
            schedule.plan.map(|plan| Plan { noisy: plan.noisy && trial.noise.is_some(), ..plan });
        Ok(Ready { setup, structure, schedule, noise: trial.noise })
    }

    pub(super) fn run(&self, trials: &[Trial], mut values: ArrayViewMut2<f32>) -> Vec<Status> {
        let mut statuses = vec![Status::default(); trials.len()];
        let mut queue = Vec::with_capacity(trials.len());
        for (row, trial) in trials.iter().enumerate() {
            match self.ready(trial) {
                Ok(ready) => queue.push((row, ready)),
                Err(invalid) => statuses[row] = invalid.into(),
            }
        }
        let mut order: Vec<&(usize, Ready)> = queue.iter().collect();
        order.sort_by_key(|(_, ready)| ready.schedule.plan);

        let mut workspace = Workspace {
            measurement: &self.measurement,
            gauge: self.measurement.gauge(),
            surface: Surface::default(),
            marks: Vec::new(),
            axial_marks: Vec::new(),
            first_turn: Vec::new(),
        };
        let nominal_response = OnceCell::new();
        for block in order
            .chunk_by(|a, b| a.1.schedule.plan == b.1.schedule.plan)
            .flat_map(|alike| alike.chunks(LANES))
        {
            workspace.marks.clear();
            workspace.axial_marks.clear();
            let lanes: Vec<&Ready> = block.iter().map(|(_, ready)| ready).collect();
            self.step(&lanes, Detail::Marks(&nominal_response), |revolution| {
                if workspace.marks.is_empty() {
                    workspace.keep_first_turn(revolution.radial_um);
                }
                workspace.marks.push(revolution.radial_um[0]);
                workspace.axial_marks.extend(revolution.axial_um.first());
            });
            for (lane, (row, ready)) in block.iter().enumerate() {
                let chatters = ready.schedule.chatters;
                statuses[*row] = match workspace.finish(ready, lane, values.row_mut(*row)) {
                    Ok(Swing::WithinCut) => Status { chatters, failure: None },
                    Ok(Swing::BeyondCut) => Status { chatters: true, failure: None },
                    Err(invalid) => Status { chatters, ..invalid.into() },
                };
            }
        }
        statuses
    }

    /// Steps trials that share a plan, and hands over each revolution of their traces.
    pub(super) fn step(
        &self,
        block: &[&Ready],
        detail: Detail,
        mut each_revolution: impl FnMut(Revolution),
    ) {
        let Some(plan) = block[0].schedule.plan else { return };
        let motions = block.iter().filter_map(|ready| {
            let lathe = ready.setup.lathe.as_ref()?;
            let force_cv = if plan.noisy { lathe.excitation.force_cv } else { 0.0 };
            Some(Motion::new(
                lathe.cutting_on(&ready.structure),
                Excitation { force_cv, ..lathe.excitation },
            ))
        });
        let seeds = |name| -> [Seed; LANES] {
            let noise = |lane: usize| block.get(lane).and_then(|ready| ready.noise);
            std::array::from_fn(|lane| noise(lane).unwrap_or(Seed::new(0)).named(name))
        };
        let passes = block.iter().map(|ready| ready.schedule.passes).max().unwrap_or(0);
        let own_response;
        let stepper: &mut dyn Stepping = if plan.coupled {
            &mut CoupledStepper::new(plan.steps, motions)
        } else if plan.drawn && plan.noisy {
            let respond =
                || MarkResponse::new(plan.steps, plan.settling, &motions.collect::<Vec<_>>());
            let is_nominal = |ready: &&Ready| matches!(ready.setup, Cow::Borrowed(_));
            let response = match detail {
                Detail::Marks(nominal) if block.len() == LANES && block.iter().all(is_nominal) => {
                    nominal.get_or_init(respond)
                }
                _ => {
                    own_response = respond();
                    &own_response
                }
            };
            let every_step = matches!(detail, Detail::EveryStep);
            &mut DirectDraw::new(response, seeds("marks"), passes, every_step)
        } else {
            &mut Stepper::new(plan.steps, motions)
        };
        // The trace has its own stream, so it does not depend on how long the settling took.
        let stream = |name| plan.noisy.then(|| Normals::per_lane(seeds(name)));
        let mut noise = stream("settling");
        for number in -(plan.settling as i64)..0 {
            stepper.revolve(number, noise.as_mut());
        }
        let mut noise = stream("force");
        for number in 0..passes {
            each_revolution(stepper.revolve(number as i64, noise.as_mut()));
        }
    }
}

/// What is wanted of the revolutions after the first.
#[derive(Clone, Copy)]
pub(super) enum Detail<'a> {
    /// The cell keeps the response of a whole vector of nominal cuts, for the next such vector.
    Marks(&'a OnceCell<MarkResponse>),
    EveryStep,
}

/// How a trial's vibration, from peak to peak, compares with the depth of cut.
enum Swing {
    WithinCut,
    /// The force law no longer holds, so the trial has no outputs.
    BeyondCut,
}

/// The buffers in which one thread turns displacements into outputs.
struct Workspace<'a> {
    measurement: &'a Measurement,
    gauge: Gauge,
    surface: Surface,
    /// u at the trace's angle in each revolution; empty on a rigid lathe.
    marks: Vec<Lanes>,
    /// The same along the axis; empty where nothing moves that way.
    axial_marks: Vec<Lanes>,
    /// u at every step of the first revolution, one trial after the other.
    first_turn: Vec<f32>,
}

impl Workspace<'_> {
    /// Sorts the steps by trial while they are in the cache, from which each profile drives them.
    fn keep_first_turn(&mut self, steps_um: &[Lanes]) {
        self.first_turn.clear();
        (0..LANES).for_each(|lane| self.first_turn.extend(steps_um.iter().map(|u| u.0[lane])));
    }

    fn finish(
        &mut self,
        ready: &Ready,
        lane: usize,
        mut row: ArrayViewMut1<f32>,
    ) -> Result<Swing, Invalid> {
        let (surface, gauge, setup) = (&mut self.surface, &mut self.gauge, &*ready.setup);
        surface.draw(setup, &ready.schedule, ready.noise, gauge.layout());
        let [marks, axial_marks] = [&self.marks, &self.axial_marks]
            .map(|marks| marks.iter().take(ready.schedule.passes).map(|mark| mark.0[lane]));
        let is_bounded = |u: f32| f64::from(u).abs() < RUNAWAY_UM;
        if !marks.clone().chain(axial_marks.clone()).all(is_bounded) || ready.digs_in() {
            return Ok(Swing::BeyondCut);
        }
        surface.place_passes(setup, 0.0, marks);
        surface.hold_back(axial_marks.clone());
        let runout_um = ready.schedule.plan.map(|Plan { steps, .. }| {
            let first_turn = self.first_turn[lane * steps..][..steps].iter().copied();
            peak_to_peak(surface.with_harmonics(setup, steps, first_turn))
        });
        // With the rest position, since marks that meet a vibration in step can all lie to one side.
        let range = |(lowest_um, highest_um): (f64, f64)| highest_um - lowest_um;
        let radial_um = range(extremes(surface.heights_um().chain([0.0])));
        let axial_um = range(extremes(axial_marks.map(f64::from).chain([0.0])));
        if runout_um.unwrap_or(0.0).max(radial_um).max(axial_um) > 1e3 * setup.depth_mm {
            return Ok(Swing::BeyondCut);
        }
        surface.cut(setup, 0, gauge.trace_mut())?;
        let filled = self.measurement.evaluate(gauge, &mut row);
        if let Some(runout_um) = runout_um {
            row[filled] = mean_and_sd(surface.heights_um()).1 as f32;
            row[filled + 1] = runout_um as f32;
        }
        Ok(Swing::WithinCut)
    }
}

/// The range of a smooth signal. A parabola through each extreme sample finds the true extreme.
fn peak_to_peak(samples: &[f32]) -> f64 {
    let (low, high) = crate::numeric::kernels::range(samples);
    let refined = |extreme: f64| {
        // `contains` is vectorised, and `position` is not.
        let from = LANES
            * samples.chunks(LANES).take_while(|part| !part.contains(&(extreme as f32))).count();
        let within = samples.iter().skip(from).position(|&sample| sample == extreme as f32);
        let at = within.map_or(0, |within| from + within);
        let Some(&[before, _, after]) = samples.get(at.wrapping_sub(1)..at + 2) else {
            return extreme;
        };
        let bend = 2.0 * extreme - f64::from(before) - f64::from(after);
        if bend == 0.0 {
            extreme
        } else {
            extreme + f64::from(after - before).powi(2) / (8.0 * bend)
        }
    };
    refined(high) - refined(low)
}
