//! The face that the wheel leaves on one part.

use nalgebra::Point3;

use super::face::{Grid, Site};
use super::keys::INFEED;
use super::passage::Passage;
use super::setup::{Setup, Spin, misses_the_wheel};
use crate::numeric::extremes;
use crate::process::Invalid;
use crate::words::figure;

#[derive(Debug)]
pub(super) struct Ground<'a> {
    setup: &'a Setup,
    pub passage: Passage<'a>,
    /// For a fast spin: each ring's radius, and the lowest that the wheel comes on it in the bushing.
    rings_mm: Vec<(f64, f64)>,
    /// The infeed that is added to clean up the face.
    pub added_infeed_mm: f64,
    /// At each site of the grid, over the unground end's centre.
    pub heights_um: Vec<f64>,
    /// The most that is ground off any point.
    pub stock_um: f64,
    /// Whether some of the face keeps its first shape.
    pub is_partial: bool,
}

impl<'a> Ground<'a> {
    pub(super) fn new(setup: &'a Setup, grid: &Grid) -> Result<Self, Invalid> {
        let (wheel, face) = (&setup.wheel, &setup.face);
        let (passage, rings_mm) = match setup.spin {
            Spin::Turns(_) => (
                Passage::new(wheel, setup.bushings().map(|pose| pose * setup.machine.seat)),
                Vec::new(),
            ),
            Spin::Fast => {
                let passage = Passage::new(wheel, setup.bushings());
                let radii_mm = face.radii_mm();
                let lowest_mm = lowest_on_circles(&passage, &radii_mm, face.spokes);
                let rings_mm = radii_mm.into_iter().zip(lowest_mm).collect();
                (passage, rings_mm)
            }
        };
        let mut ground = Self {
            setup,
            passage,
            rings_mm,
            added_infeed_mm: 0.0,
            heights_um: Vec::new(),
            stock_um: 0.0,
            is_partial: false,
        };

        let blanks_mm: Vec<f64> =
            grid.sites.iter().map(|site| setup.blank_mm(site.radius_mm())).collect();
        let mut clearances_mm = ground.wheel_mm(&grid.sites);
        clearances_mm.iter_mut().zip(&blanks_mm).for_each(|(gap, blank)| *gap -= blank);
        let (least_mm, most_mm) =
            extremes(clearances_mm.iter().copied().filter(|gap| gap.is_finite()));
        if least_mm.is_infinite() {
            return Err(misses_the_wheel());
        }
        if setup.cleans_up {
            ground.added_infeed_mm = most_mm;
        } else if least_mm >= 0.0 {
            let message = format!(
                "the part never meets the wheel: `{}` must be above {} for them to touch",
                INFEED.name,
                figure(setup.machine.infeed_mm + least_mm)
            );
            return Err(Invalid::new(&INFEED, message));
        }
        let gaps_mm = clearances_mm.iter().map(|gap| gap - ground.added_infeed_mm);
        ground.is_partial = gaps_mm.clone().any(|gap| gap > 0.0);
        ground.heights_um =
            gaps_mm.zip(blanks_mm).map(|(gap, blank)| 1e3 * (blank + gap.min(0.0))).collect();
        ground.stock_um = 1e3 * (ground.added_infeed_mm - least_mm);
        Ok(ground)
    }

    /// The finished heights at any points of the face.
    pub(super) fn at_um(&self, sites: &[Site]) -> impl Iterator<Item = f64> {
        sites.iter().zip(self.wheel_mm(sites)).map(|(site, wheel_mm)| {
            1e3 * self.setup.blank_mm(site.radius_mm()).min(wheel_mm - self.added_infeed_mm)
        })
    }

    /// The lowest that the wheel comes over each point; infinite if it never does.
    fn wheel_mm(&self, sites: &[Site]) -> Vec<f64> {
        match self.setup.spin {
            Spin::Turns(_) => self.passage.lowest_mm(sites),
            Spin::Fast => sites.iter().map(|&site| self.over_spinning_mm(site)).collect(),
        }
    }

    fn over_spinning_mm(&self, site: Site) -> f64 {
        // The face is round about the bushing's axis, against which the part leans.
        let (machine, rings_mm, radius_mm) =
            (&self.setup.machine, &self.rings_mm, site.radius_mm());
        let next = rings_mm.partition_point(|ring| ring.0 < radius_mm).clamp(1, rings_mm.len() - 1);
        let ((from_mm, inner_mm), (to_mm, outer_mm)) = (rings_mm[next - 1], rings_mm[next]);
        let share = (radius_mm - from_mm) / (to_mm - from_mm);
        let round_mm = match inner_mm.is_finite() && outer_mm.is_finite() {
            true => inner_mm + share * (outer_mm - inner_mm),
            false if share < 0.5 => inner_mm,
            false => outer_mm,
        };
        (round_mm - (machine.seat * Point3::new(site.x_mm, site.y_mm, 0.0)).z)
            / machine.lean_rad.cos()
    }
}

/// A point that spins fast meets all that a fixed part's points meet on its circle.
fn lowest_on_circles(passage: &Passage, radii_mm: &[f64], spokes: usize) -> Vec<f64> {
    // Each circle's best angle so far, and the height there.
    let mut best = vec![(0.0, f64::INFINITY); radii_mm.len()];
    let mut try_turned_by = |turns_rad: &[f64]| {
        let turns: Vec<(f64, f64)> = turns_rad.iter().map(|rad| rad.sin_cos()).collect();
        let around = |(&radius_mm, &(angle_rad, _)): (&f64, &(f64, f64))| {
            let Site { x_mm, y_mm } = Site::polar(radius_mm, angle_rad);
            turns.iter().map(move |(sin, cos)| Site {
                x_mm: x_mm * cos - y_mm * sin,
                y_mm: x_mm * sin + y_mm * cos,
            })
        };
        let sites: Vec<Site> = radii_mm.iter().zip(&best).flat_map(around).collect();
        for (best, found_mm) in best.iter_mut().zip(passage.lowest_mm(&sites).chunks(turns.len())) {
            let tried = turns_rad.iter().zip(found_mm).map(|(rad, &mm)| (best.0 + rad, mm));
            *best = tried.fold(*best, |a, b| if b.1 < a.1 { b } else { a });
        }
    };
    let pitch_rad = std::f64::consts::TAU / spokes as f64;
    try_turned_by(&(0..spokes).map(|spoke| pitch_rad * spoke as f64).collect::<Vec<_>>());
    for halving in 1..=6 {
        let stride_rad = pitch_rad / f64::from(1 << halving);
        try_turned_by(&[-stride_rad, stride_rad]);
    }
    best.into_iter().map(|(_, lowest_mm)| lowest_mm).collect()
}
