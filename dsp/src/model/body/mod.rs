//! An object whose modes follow from a shape and a material.

mod material;
mod membrane;
mod shape;

pub use material::Material;
pub use shape::Shape;

use super::mode::Mode;
use super::resonance::{POINTS, Resonance};
use super::voicing::Voicing;
use crate::base::{Error, ErrorKind, ensure};
use crate::knobs;

/// No note transposes a mode above this into hearing.
const HIGHEST_HZ: f64 = 200_000.0;

/// A shape in a material. Unlike a mode table, it decays faster on higher notes.
///
/// ```
/// use fracas_dsp::{Body, Material, Object, Shape};
///
/// let mut body = Body::new(Shape::Marimba, Material::find("wood")?);
/// body.ring = 6.0;
/// let bar = Object::from_body("bar", body);
/// assert_eq!(bar.table()[0].frequency_hz, body.frequency_hz);
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// Gives the ratios of the modes.
    pub shape: Shape,
    /// Gives their decays.
    pub material: Material,
    /// Its size, as its pitch at note 60: from 1 to 20,000.
    pub frequency_hz: f64,
    /// From 1 to [`MAX_MODES`](Self::MAX_MODES), counted from the lowest.
    pub mode_count: usize,
    /// From −80 to 24. At 0, its modes together have the power of one with a gain of one.
    pub level_db: f32,
    /// This and the next three have the range and the meaning of the knobs of the same names.
    pub ring: f32,
    /// In dB an octave.
    pub brightness: f32,
    /// From −1 to 1.
    pub inharmonicity: f32,
    /// In hertz. Above zero, each mode is a pair.
    pub beating: f32,
}

impl Body {
    /// The most modes, or pairs of them.
    pub const MAX_MODES: usize = 2048;

    /// A body at middle C. Bells, bowls and glasses beat slowly, as none is quite round.
    pub fn new(shape: Shape, material: Material) -> Self {
        let is_shell = matches!(shape, Shape::Bell | Shape::Bowl | Shape::Glass);
        Self {
            shape,
            material,
            frequency_hz: super::tuning::MIDDLE_C_HZ,
            mode_count: 48,
            level_db: 0.0,
            ring: 1.0,
            brightness: 0.0,
            inharmonicity: 0.0,
            beating: if is_shell { 0.8 } else { 0.0 },
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let values = [
            ("frequency_hz", self.frequency_hz as f32, [1.0, 20_000.0]),
            ("mode_count", self.mode_count as f32, [1.0, Self::MAX_MODES as f32]),
            ("level_db", self.level_db, knobs::VOLUME.range()),
            ("ring", self.ring, knobs::RING.range()),
            ("brightness", self.brightness, knobs::BRIGHTNESS.range()),
            ("inharmonicity", self.inharmonicity, knobs::INHARMONICITY.range()),
            ("beating", self.beating, knobs::BEATING.range()),
        ];
        for (key, value, [lowest, highest]) in values {
            ensure!(
                (lowest..=highest).contains(&value),
                "{key} is {value}; it must be from {lowest} to {highest}"
            );
        }
        Ok(())
    }

    pub(super) fn resonances(&self) -> Vec<Resonance> {
        let Self { brightness, inharmonicity, beating, .. } = *self;
        let voicing = Voicing { brightness, inharmonicity, beating_hz: beating };
        let mut resonances = Vec::new();
        for vibration in self.shape.vibrations(self.mode_count.min(Self::MAX_MODES)) {
            let points: [f32; POINTS] = std::array::from_fn(|point| {
                (vibration.motion)(point as f64 / (POINTS - 1) as f64) as f32
            });
            let frequency_hz = self.frequency_hz * vibration.ratio;
            let gain = vibration.gain * self.shape.radiation(frequency_hz);
            let plain = Mode::new(frequency_hz, gain as f32, 0.0);
            for twin in 0..voicing.twins() {
                let mut mode = voicing.apply(plain, vibration.ratio.log2() as f32, twin);
                let [rest, whole] = [0.0, mode.frequency_hz].map(|frequency_hz| {
                    (self.material.decay_per_s(frequency_hz) * vibration.loss) as f32 / self.ring
                });
                mode.decay_per_s = whole;
                resonances.push(Resonance { mode, friction_per_s: whole - rest, points });
            }
        }
        resonances.retain(|each| each.mode.frequency_hz < HIGHEST_HZ);
        self.normalise(&mut resonances);
        resonances
    }

    /// Modes past hearing are held down, and do not count.
    fn normalise(&self, resonances: &mut [Resonance]) {
        let struck = |each: &Resonance| each.gain_at(knobs::POSITION.default_value());
        let heard = resonances.iter().filter(|each| each.mode.frequency_hz < 21_000.0);
        let power: f32 = heard.map(|each| struck(each).powi(2)).sum();
        let factor = power.max(1e-12).sqrt().recip();
        for Resonance { mode, .. } in resonances {
            mode.gain = (mode.gain * factor).clamp(-4.0, 4.0) * 10_f32.powf(self.level_db / 20.0);
        }
    }
}

fn find<T: Copy>(
    kind: &str,
    wanted: &str,
    all: impl Iterator<Item = T> + Clone,
    id: fn(T) -> &'static str,
) -> Result<T, Error> {
    all.clone().find(|&each| id(each).eq_ignore_ascii_case(wanted.trim())).ok_or_else(|| {
        let ids: Vec<_> = all.map(id).collect();
        Error::new(
            ErrorKind::InvalidValue,
            format!("there is no {kind} {wanted:?}; there are {}", ids.join(", ")),
        )
    })
}
