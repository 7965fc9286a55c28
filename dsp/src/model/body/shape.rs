//! The ways in which ideal shapes vibrate.

use std::f64::consts::PI;

use super::membrane;
use crate::base::Error;
use crate::math::Random;

/// Decides the ratios of a [`Body`](super::Body)'s modes, and how a strike's position weights them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Harmonic.
    String,
    /// A plain bar with free ends, as in a glockenspiel.
    Bar,
    /// A bar that is undercut, so that its second mode lies two octaves up.
    Marimba,
    /// A tubular chime. Its pitch is the strike note, an octave under its fourth mode.
    Tube,
    /// A round drumhead.
    Membrane,
    /// A rectangle. With thousands of modes it is a cymbal or a gong.
    Plate,
    /// A church bell. Its pitch is the prime, an octave over the hum.
    Bell,
    /// A singing bowl.
    Bowl,
    /// A wine glass.
    Glass,
}

const SHAPES: [(Shape, &str); 9] = [
    (Shape::String, "string"),
    (Shape::Bar, "bar"),
    (Shape::Marimba, "marimba"),
    (Shape::Tube, "tube"),
    (Shape::Membrane, "membrane"),
    (Shape::Plate, "plate"),
    (Shape::Bell, "bell"),
    (Shape::Bowl, "bowl"),
    (Shape::Glass, "glass"),
];

/// A position of 1 lies this part of a string's length from its middle.
const STRING_REACH: f64 = 0.48;

/// One mode of a shape.
pub(super) struct Vibration {
    /// Its frequency over the body's pitch.
    pub ratio: f64,
    pub gain: f64,
    /// A factor on the material's decay, for a mode that radiates well.
    pub loss: f64,
    /// How far it moves at a position from 0 to 1.
    pub motion: Box<dyn Fn(f64) -> f64>,
    /// A plate's half waves along each side, or first a round shape's nodal diameters. They are only drawn.
    pub waves: [f64; 2],
}

impl Vibration {
    pub(super) fn new(ratio: f64, gain: f64, motion: impl Fn(f64) -> f64 + 'static) -> Self {
        Self { ratio, gain, loss: 1.0, motion: Box::new(motion), waves: [0.0; 2] }
    }
}

impl Shape {
    /// Every shape.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        SHAPES.into_iter().map(|(shape, _)| shape)
    }

    /// The shape with this id. The error lists them all.
    pub fn find(id: &str) -> Result<Self, Error> {
        super::find("shape", id, Self::all(), Self::id)
    }

    /// Its name in files.
    pub fn id(self) -> &'static str {
        SHAPES[self as usize].1
    }

    /// How well it turns motion at a frequency into sound. The air slips round a plate's edge at long waves.
    pub(super) fn radiation(self, frequency_hz: f64) -> f64 {
        const SHORT_CIRCUIT_HZ: f64 = 200.0;
        if self == Self::Plate {
            1.0 / (1.0 + (SHORT_CIRCUIT_HZ / frequency_hz).powi(2))
        } else {
            1.0
        }
    }

    /// How its lowest modes move its whole surface, for drawing: a function of two numbers from 0 to 1 for each.
    ///
    /// The first number runs along a string, a bar or a plate, from a membrane's centre to its rim, or from a shell's
    /// rim to its foot. The second runs across a plate, or once round a round shape.
    #[doc(hidden)]
    pub fn patterns(self, count: usize) -> impl Iterator<Item = impl Fn(f64, f64) -> f64> {
        self.vibrations(count).into_iter().map(
            move |Vibration { motion, waves: [m, n], .. }| {
                move |along: f64, across: f64| match self {
                    Self::String => motion((0.5 - along) / STRING_REACH),
                    Self::Bar | Self::Marimba | Self::Tube => motion(1.0 - 2.0 * along),
                    Self::Plate => (m * PI * along).sin() * (n * PI * across).sin(),
                    Self::Membrane => {
                        motion(along / membrane::REACH) * (2.0 * PI * m * across).cos()
                    }
                    Self::Bell | Self::Bowl | Self::Glass => {
                        motion(along) * (2.0 * PI * m * across).cos()
                    }
                }
            },
        )
    }

    /// Its lowest modes.
    pub(super) fn vibrations(self, count: usize) -> Vec<Vibration> {
        let each = |mode: &dyn Fn(usize) -> Vibration| (0..count).map(mode).collect();
        match self {
            Self::String => each(&string),
            Self::Bar => each(&|index| bar(index, bar_ratio(index))),
            Self::Marimba => each(&marimba),
            Self::Tube => each(&tube),
            Self::Membrane => membrane::vibrations(count),
            Self::Plate => plate(count),
            Self::Bell => each(&bell),
            Self::Bowl => each(&|index| shell(index, &[1.0, 2.778, 5.181, 8.163])),
            Self::Glass => each(&|index| shell(index, &[1.0, 2.32, 4.25, 6.63, 9.38])),
        }
    }
}

fn string(index: usize) -> Vibration {
    let harmonic = index as f64 + 1.0;
    Vibration::new(harmonic, harmonic.powf(-0.7), move |x| {
        (harmonic * PI * (0.5 - STRING_REACH * x)).sin()
    })
}

/// Radians of a free bar's bending wave along its length.
fn bar_wavenumber(index: usize) -> f64 {
    [4.730_041, 7.853_205].get(index).copied().unwrap_or((index as f64 + 1.5) * PI)
}

fn bar_ratio(index: usize) -> f64 {
    (bar_wavenumber(index) / bar_wavenumber(0)).powi(2)
}

fn bar(index: usize, ratio: f64) -> Vibration {
    let wavenumber = bar_wavenumber(index);
    let symmetry = [1.0, -1.0][index % 2];
    Vibration::new(ratio, ratio.powf(-0.4), move |x| {
        let angle = wavenumber * (1.0 - x) / 2.0;
        (angle.cos() - angle.sin() + (-angle).exp() + symmetry * (angle - wavenumber).exp()) / 1.4
    })
}

fn marimba(index: usize) -> Vibration {
    let untuned = bar_ratio(index) * 10.65 / bar_ratio(2);
    bar(index, [1.0, 3.99].get(index).copied().unwrap_or(untuned))
}

/// Shear draws the modes together, which brings the fourth to the sixth near 2:3:4.
fn tube(index: usize) -> Vibration {
    let sheared = |index| bar_ratio(index) / (1.0 + 0.0172 * bar_ratio(index)).sqrt();
    let mode = bar(index, 2.0 * sheared(index) / sheared(3));
    // A thin tube hardly radiates its long waves.
    Vibration { gain: mode.gain * (mode.ratio / 2.0).min(1.0).powi(2), ..mode }
}

/// A position runs from the centre towards a corner.
fn plate(count: usize) -> Vec<Vibration> {
    /// Irrational, so that no two modes coincide.
    const SQUARED_ASPECT: f64 = 0.618_034;
    let square = |(m, n): (f64, f64)| m * m + SQUARED_ASPECT * n * n;
    let orders = (1..=2 + 2 * count.isqrt()).map(|order| order as f64);
    let mut pairs: Vec<_> =
        orders.clone().flat_map(|m| orders.clone().map(move |n| (m, n))).collect();
    pairs.sort_by(|a, b| square(*a).total_cmp(&square(*b)));
    let mode = |&(m, n): &(f64, f64)| {
        // Each mode beams its sound in other directions, and loses another share to the supports. So a few
        // stand out and outlast the rest, and a cymbal is not plain noise.
        let mut own = Random::new(m as u64, n as u64);
        let [beam, loss] =
            [own.normal(), own.normal()].map(|stray| (0.7 * f64::from(stray)).exp2());
        let beam = beam.copysign(own.signed().into());
        // No real plate is even. An ideal one's modes come back into step again and again, which buzzes.
        let ideal = square((m, n)) / square((1.0, 1.0));
        let ratio = ideal + (0.02 * (ideal - 1.0)).min(1.0) * f64::from(own.signed());
        let motion =
            move |x: f64| (m * PI * (0.5 - 0.47 * x)).sin() * (n * PI * (0.5 - 0.37 * x)).sin();
        Vibration { loss, waves: [m, n], ..Vibration::new(ratio, beam * ratio.powf(-0.2), motion) }
    };
    pairs.iter().take(count).map(mode).collect()
}

/// A position runs from the sound bow to the crown.
fn bell(index: usize) -> Vibration {
    /// Ratio, gain and nodal circles of hum, prime, tierce, quint, nominal and the partials above.
    const TUNED: [(f64, f64, f64); 12] = [
        (0.5, 0.35, 0.0),
        (1.0, 0.55, 1.0),
        (1.2, 0.8, 1.0),
        (1.5, 0.2, 1.5),
        (2.0, 1.0, 1.0),
        (2.51, 0.25, 1.5),
        (2.66, 0.3, 2.0),
        (3.01, 0.8, 1.0),
        (3.28, 0.15, 2.5),
        (4.15, 0.65, 1.0),
        (5.43, 0.45, 1.0),
        (6.8, 0.3, 1.0),
    ];
    let (ratio, gain, circles) = TUNED.get(index).copied().unwrap_or_else(|| {
        // Above them the modes lie as densely as a plate's, in no order that the ear follows.
        let rank = (index - TUNED.len()) as f64;
        let scatter = (index as f64 * 0.618_034).fract();
        let ratio = 3.6 + 0.42 * (rank + 0.8 * scatter);
        (ratio, (0.3 + scatter) / ratio, 1.0 + (rank + 2.0).sqrt() * scatter)
    });
    const DIAMETERS: [u8; 12] = [2, 2, 3, 3, 4, 4, 2, 5, 3, 6, 7, 8];
    let motion = move |x: f64| (0.8 * PI * circles * x).cos() * (1.0 - 0.5 * x);
    let diameters = DIAMETERS[index % DIAMETERS.len()].into();
    Vibration { waves: [diameters, 0.0], ..Vibration::new(ratio, gain, motion) }
}

/// Past the measured ratios, a shell goes on as a ring does. A position runs from the rim to the foot.
fn shell(index: usize, measured: &[f64]) -> Vibration {
    let ring = |index: usize| {
        let waves = index as f64 + 2.0;
        waves * (waves * waves - 1.0) / waves.hypot(1.0)
    };
    let last = measured.len() - 1;
    let exponent = measured[last].ln() / (ring(last) / ring(0)).ln();
    let ratio = measured.get(index).copied().unwrap_or((ring(index) / ring(0)).powf(exponent));
    let motion = move |x: f64| (1.0 - 0.7 * x).powf(0.5 + 0.5 * index as f64);
    let diameters = index as f64 + 2.0;
    Vibration { waves: [diameters, 0.0], ..Vibration::new(ratio, ratio.powf(-0.3), motion) }
}
