//! The config keys of enveloping: the same five in each direction.

use crate::process::Range::{Radius, Within};
use crate::process::traces::Direction;
use crate::process::{Key, keys};

keys! {
    KEYS;

    /// Distance between passes, along the part's surface.
    ACROSS_STEP = Key::physical("across.step_mm", "Step across", Within(1e-4, 50.0));
    /// The tool's radius in this section: negative if it encloses the part, `inf` if straight.
    ACROSS_TOOL = Key::physical("across.tool_radius_mm", "Tool radius across", Radius);
    /// The part's radius in this section: negative if concave.
    ACROSS_PART = Key::physical("across.part_radius_mm", "Part radius across", Radius)
        .or(f64::INFINITY);
    /// SD of each tool position along the part.
    ACROSS_STEP_SD = Key::physical("across.step_sd_um", "Step scatter across", Within(0.0, 1e4))
        .or(0.0);
    /// SD of each tool position's height.
    ACROSS_HEIGHT_SD = Key::physical(
        "across.height_sd_um",
        "Height scatter across",
        Within(0.0, 1000.0),
    ).or(0.0);

    /// Distance between cuts within a pass, along the part's surface.
    ALONG_STEP = Key::physical("along.step_mm", "Step along", Within(1e-4, 50.0));
    /// The tool's radius in this section: negative if it encloses the part, `inf` if straight.
    ALONG_TOOL = Key::physical("along.tool_radius_mm", "Tool radius along", Radius);
    /// The part's radius in this section: negative if concave.
    ALONG_PART = Key::physical("along.part_radius_mm", "Part radius along", Radius)
        .or(f64::INFINITY);
    /// SD of each tool position along the part.
    ALONG_STEP_SD = Key::physical("along.step_sd_um", "Step scatter along", Within(0.0, 1e4))
        .or(0.0);
    /// SD of each tool position's height.
    ALONG_HEIGHT_SD = Key::physical(
        "along.height_sd_um",
        "Height scatter along",
        Within(0.0, 1000.0),
    ).or(0.0);
}

/// The keys of one direction.
#[derive(Debug)]
pub(super) struct Table {
    pub direction: Direction,
    pub step: &'static Key,
    pub tool: &'static Key,
    pub part: &'static Key,
    pub step_sd: &'static Key,
    pub height_sd: &'static Key,
}

pub(super) static TABLES: [Table; 2] = [
    Table {
        direction: Direction::Across,
        step: &ACROSS_STEP,
        tool: &ACROSS_TOOL,
        part: &ACROSS_PART,
        step_sd: &ACROSS_STEP_SD,
        height_sd: &ACROSS_HEIGHT_SD,
    },
    Table {
        direction: Direction::Along,
        step: &ALONG_STEP,
        tool: &ALONG_TOOL,
        part: &ALONG_PART,
        step_sd: &ALONG_STEP_SD,
        height_sd: &ALONG_HEIGHT_SD,
    },
];
