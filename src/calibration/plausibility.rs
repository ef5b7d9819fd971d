//! Readings so far from the simulated roughness that they are probably in another unit.

use std::collections::BTreeSet;

use super::Fit;
use super::cuts::{Measured, Series};
use super::simulation::{Simulation, row_list};
use crate::error::Result;
use crate::formats::cuts::CutTable;
use crate::words::{plain, with_digits};

/// Published cuts stay within this ratio of the floored simulation. Microinches are 39 times off.
const DOUBTED_RATIO: f64 = 15.0;
/// A reading this many times too small is refused, because it would prove any cut.
const REFUSED_RATIO: f64 = 40.0;
/// Fine feeds and wipers simulate far under any real surface, which has about this Ra.
const FLOOR_UM: f64 = 0.5;

struct Reading<'a> {
    output: &'a str,
    value_um: f64,
    simulated_um: f64,
}

impl Reading<'_> {
    fn usual_um(&self) -> f64 {
        self.simulated_um.hypot(FLOOR_UM * Fit::ratio_to_ra(self.output))
    }

    /// How many times it is over or under the usual value.
    fn ratio(&self) -> f64 {
        (self.value_um / self.usual_um()).ln().abs().exp()
    }

    /// A polished edge can beat the floor, but hardly its own feed marks.
    fn is_too_smooth(&self) -> bool {
        DOUBTED_RATIO * self.value_um < self.simulated_um
    }

    fn doubt(&self) -> String {
        format!(
            "{} = {} µm is {:.0} times {} the {} µm that is usual for its cut; check the units and the nose radius",
            self.output,
            plain(self.value_um),
            self.ratio(),
            if self.value_um > self.usual_um() { "over" } else { "under" },
            with_digits(self.usual_um(), 2),
        )
    }
}

/// Refuses the first reading that is far too small, unless the simulation's chatter explains the gap.
pub(super) fn check(table: &CutTable, simulation: &Simulation) -> Result<()> {
    for (index, entry) in table.entries.iter().enumerate() {
        let outcome = simulation.of_entry(index);
        for (output, simulated) in outcome.outputs.iter().filter(|_| !outcome.chatters) {
            for value_um in table.readings(entry, output) {
                let reading = Reading { output, value_um, simulated_um: simulated.median_um };
                if reading.is_too_smooth() && reading.ratio() > REFUSED_RATIO {
                    return Err(table.fault(entry, reading.doubt()));
                }
            }
        }
    }
    Ok(())
}

/// Names the reading that is furthest off, and the rows of all that are doubted.
pub(super) fn warning(output: &str, series: &Series) -> Option<String> {
    let readings = series.parts().flat_map(|(part, measured)| {
        let simulated_um = measured.simulated.median_um;
        measured
            .readings(part)
            .map(move |(row, value_um)| (row, Reading { output, value_um, simulated_um }))
    });
    let doubted: Vec<_> = readings.filter(|(_, reading)| reading.ratio() > DOUBTED_RATIO).collect();
    let (_, worst) = doubted.iter().max_by(|a, b| a.1.ratio().total_cmp(&b.1.ratio()))?;
    let rows: BTreeSet<usize> = doubted.iter().map(|&(row, _)| row).collect();
    Some(format!("{}: {}", row_list(&Vec::from_iter(rows)), worst.doubt()))
}

/// Whether so many parts are too smooth to be true that they set the fit's level.
pub(super) fn is_too_smooth(output: &str, series: &Series) -> bool {
    let reading = |part: &Measured| Reading {
        output,
        value_um: part.mean_um(),
        simulated_um: part.simulated.median_um,
    };
    let doubted = series.parts().filter(|(_, part)| reading(part).is_too_smooth()).count();
    doubted > 0 && 2 * doubted >= series.parts().count()
}
