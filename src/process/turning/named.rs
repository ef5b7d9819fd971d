//! What a config gives by name, and what was made of it: insert, holder, material and preset.

use serde_json::{Value, json};

use super::insert::Insert;
use super::keys::*;
use super::materials::Material;
use super::operation::Operation;
use super::setup::Setup;
use super::supports::Supports;
use super::tooling::Codes;
use crate::process::{Fact, Inputs, Invalid, Key, Slot};
use crate::words::{listed, plain, printable};

#[derive(Debug, Clone)]
pub(super) struct Named {
    pub codes: Codes,
    /// Its name in the config, and its class.
    material: Option<(String, &'static str)>,
    preset: Option<Assumed>,
}

/// What a preset stands in for.
#[derive(Debug, Clone)]
struct Assumed {
    name: String,
    springs: Vec<(&'static Key, [f64; 2])>,
    /// The nominal values of those springs, and the chuck's mass.
    nominal: Vec<(Slot, f64)>,
    /// What holds the part; `None` if it is no beam.
    support: Option<&'static str>,
}

impl Named {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let supports = Supports::read(inputs)?;
        let assumed = |name: &str| {
            let springs: Vec<_> = supports.assumed().collect();
            let medians =
                springs.iter().filter_map(|&(key, _)| Some((key.into(), supports.spring(key)?)));
            let support = if supports.tailstock_n_m() > 0.0 { "tailstock" } else { "chuck" };
            Assumed {
                name: name.to_owned(),
                nominal: medians
                    .chain([((&CHUCK_MASS).into(), supports.chuck_mass_kg())])
                    .collect(),
                springs,
                support: supports.holds_beam().then_some(support),
            }
        };
        let material = |name: &str| Some((name.to_owned(), Material::named(name)?.class));
        Ok(Self {
            codes: Codes::read(inputs)?,
            material: inputs.text(&MATERIAL).and_then(material),
            preset: inputs.text(&PRESET).map(assumed),
        })
    }

    pub(super) fn chosen(&self) -> impl Iterator<Item = (Slot, f64)> {
        self.preset.iter().flat_map(|preset| preset.nominal.iter().copied())
    }

    pub(super) fn assumed(&self) -> Vec<(Slot, [f64; 2])> {
        let springs = self.preset.iter().flat_map(|preset| &preset.springs);
        springs.map(|&(key, range)| (key.into(), range)).collect()
    }

    /// A block for each name that is given.
    pub(super) fn blocks(
        &self,
        operation: Operation,
    ) -> impl Iterator<Item = (&'static str, Value)> {
        let insert = self.codes.insert.as_ref().map(|insert| {
            json!({
                "code": insert.code,
                "standard": insert.standard,
                "suffix": insert.suffix,
                "nose_radius_mm": insert.radius_mm,
                "corner_angle_deg": self.codes.corner_deg(),
                "edge_length_mm": insert.edge_mm,
            })
        });
        let holder = self.codes.holder.as_ref().map(
            |holder| json!({ "code": holder.code, "major_angle_deg": holder.major_deg(operation) }),
        );
        let material =
            self.material.as_ref().map(|(name, class)| json!({ "name": name, "class": class }));
        let preset = self.preset.as_ref().map(|preset| {
            let ranges = preset.springs.iter().map(|(key, range)| (key.name, json!(range)));
            json!({
                "name": preset.name,
                "support": preset.support,
                "assumed": ranges.collect::<Value>(),
            })
        });
        let blocks =
            [("insert", insert), ("holder", holder), ("material", material), ("preset", preset)];
        blocks.into_iter().filter_map(|(name, block)| Some((name, block?)))
    }

    pub(super) fn facts(&self, operation: Operation) -> Vec<Fact> {
        let insert = self.codes.insert.as_ref().map(|insert| self.insert_in_words(insert));
        let holder = self.codes.holder.as_ref().map(|holder| match holder.major_deg(operation) {
            Some(deg) => format!("{}: major edge at {}°", holder.code, plain(deg)),
            None => holder.code.clone(),
        });
        let material = self.material.as_ref().map(|(name, class)| match name == class {
            true => name.clone(),
            false => format!("{name}, of the class {class}"),
        });
        let lathe = self.preset.as_ref().map(|preset| {
            let held = match preset.support {
                Some("tailstock") => ", with a tailstock",
                Some(_) => ", with the part in the chuck alone",
                None => ", for the tool holder only",
            };
            format!("the {} preset, an assumption{held}", preset.name)
        });
        let facts =
            [("Insert", insert), ("Holder", holder), ("Material", material), ("Lathe", lathe)];
        facts.into_iter().filter_map(|(name, fact)| Some((name, fact?))).collect()
    }

    fn insert_in_words(&self, insert: &Insert) -> String {
        let corner = self
            .codes
            .corner_deg()
            .map_or("round".to_owned(), |deg| format!("corner {}°", plain(deg)));
        let radius = insert.radius_mm.map(|mm| format!(", radius {} mm", plain(mm)));
        let suffix =
            (!insert.suffix.is_empty()).then(|| format!("; suffix {}", printable(&insert.suffix)));
        let (radius, suffix) = (radius.unwrap_or_default(), suffix.unwrap_or_default());
        format!("{} ({}): {corner}{radius}{suffix}", insert.code, insert.standard)
    }

    pub(super) fn warnings(&self, inputs: Inputs, setup: &Setup) -> Vec<String> {
        let is_faced = setup.operation == Operation::Turning && !inputs.has(&MAJOR_ANGLE);
        let facing =
            self.codes.holder.as_ref().filter(|holder| is_faced && holder.cuts_with_its_end());
        let facing = facing.map(|holder| {
            format!(
                "holder style {} is for facing, and its edge angles are taken to that feed; the \
                 speed and any vibration are still those of turning along the axis",
                holder.style
            )
        });
        let is_unheld =
            inputs.text(&SUPPORT) == Some("tailstock") && inputs.given(&TAILSTOCK) == Some(0.0);
        let unheld = is_unheld.then(|| {
            format!(
                "`{}` = 0 takes precedence over `{}`, and leaves the end free",
                TAILSTOCK.name, SUPPORT.name
            )
        });
        [self.codes.radius_conflict(inputs), facing, unheld].into_iter().flatten().collect()
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let drawing = self.preset.iter().filter(|preset| !preset.springs.is_empty());
        let note = |preset: &Assumed| {
            let labels = preset.springs.iter().map(|(key, _)| key.label.to_lowercase());
            format!(
                "The {} preset is an assumption of the order of magnitude, not a measurement of \
                 your lathe. Each trial draws its {}; `profilogram sensitivity` shows whether that \
                 matters.",
                preset.name,
                listed(labels, "and")
            )
        };
        drawing.map(note).collect()
    }
}
