//! What a mesh's file does not say: its material, its size, and how finely it is computed.

use anyhow::{Context, Result, ensure};
use fracas_dsp::Material;

use crate::Remarks;

/// A mesh longer than this is taken to be in millimetres.
const LONGEST_IN_METRES: f64 = 5.0;

/// Density in kg/m³, Young's modulus in GPa, and Poisson's ratio. The first six are from Wang and James,
/// "KleinPAT" (2019). The others are typical figures.
const ELASTICITIES: [(&str, f64, f64, f64); 10] = [
    ("ceramic", 2700.0, 72.0, 0.19),
    ("glass", 2600.0, 62.0, 0.20),
    ("wood", 750.0, 11.0, 0.25),
    ("plastic", 1070.0, 1.4, 0.35),
    ("iron", 8000.0, 210.0, 0.28),
    ("steel", 7850.0, 200.0, 0.29),
    ("bronze", 8700.0, 100.0, 0.34),
    ("brass", 8500.0, 105.0, 0.34),
    ("stone", 2700.0, 50.0, 0.25),
    ("skin", 1100.0, 0.5, 0.40),
];

/// How a mesh is imported.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MeshOptions {
    /// With `None`, it is steel.
    pub material: Option<Material>,
    /// The metres in one unit of the file. With `None`, it is a metre or a millimetre, whichever is likelier.
    pub unit_m: Option<f64>,
    /// The longest side of its box, whatever the unit.
    pub size_m: Option<f64>,
    /// Cells along that side. With `None`, as many as take some seconds.
    pub resolution: Option<usize>,
}

impl MeshOptions {
    /// The units that files come in, and the metres in each.
    pub const UNITS: [(&str, f64); 4] = [("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254)];

    /// The most cells along the longest side.
    pub const MAX_RESOLUTION: usize = 256;

    pub(super) fn material(&self, remarks: &mut Remarks) -> Result<Material> {
        if self.material.is_none() {
            remarks.add("No material was given, so it is steel.");
        }
        Ok(self.material.map_or_else(|| Material::find("steel"), Ok)?)
    }

    /// The longest side in metres, from that in the file.
    pub(super) fn longest_m(&self, longest: f64, remarks: &mut Remarks) -> Result<f64> {
        let (name, likely_m) =
            if longest > LONGEST_IN_METRES { ("millimetres", 1e-3) } else { ("metres", 1.0) };
        if self.size_m.or(self.unit_m).is_none() {
            remarks.add(format!("No unit or size was given, so it is in {name}."));
        }
        let longest_m = self.size_m.unwrap_or(longest * self.unit_m.unwrap_or(likely_m));
        ensure!(
            (1e-3..=1e3).contains(&longest_m),
            "the mesh is {longest_m} m long; it must be from 0.001 to 1000. Give its unit or its size"
        );
        Ok(longest_m)
    }
}

/// The speed of sound in a rod, in metres a second, and Poisson's ratio.
pub(super) fn elasticity(material: Material) -> Result<(f64, f64)> {
    let known = ELASTICITIES.into_iter().find(|row| row.0 == material.id());
    let (_, density, modulus_gpa, poisson_ratio) =
        known.context("the material's stiffness is not known")?;
    Ok(((modulus_gpa * 1e9 / density).sqrt(), poisson_ratio))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_material_has_a_stiffness() {
        assert!(Material::all().all(|material| elasticity(material).is_ok()));
    }
}
