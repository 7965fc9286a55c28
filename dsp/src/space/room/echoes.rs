//! The room's first echoes, from the images of the source in the walls of a box (Allen and Berkley, "Image Method for
//! Efficiently Simulating Small-Room Acoustics", 1979), and the delays through which the tail is fed.

use super::RoomSettings;
use super::tail::LINES;
use crate::base::Config;
use crate::math::{NEPERS_PER_T60, Random, SOUND_M_PER_S, pan_gains};
use crate::model::{ROOM_LISTENER, ROOM_SHAPE};
use crate::space::ambisonics::{Harmonics, MOST_CHANNELS, harmonics};

/// There are so many images after one reflection or two. Each has a tap for each ear.
const IMAGES: usize = 24;

/// A wall leaves this much of the amplitude.
const WALL_GAIN: f32 = 0.8;

/// An echo that is later than this has met rough walls, and is smeared.
const ROUGH_S: f32 = 0.015;

/// In stereo, the room is heard by two microphones that sound takes this long to pass between.
const SPACING_S: f32 = 0.0008;

/// The tail is fed between these delays, for each metre of the room's length.
const FEEDING_S: [f32; 2] = [0.0003, 0.0012];

/// No tap lies further back than this.
pub(super) const LONGEST_S: f32 = 0.7;

/// A delayed copy of the room's input.
#[derive(Clone, Copy, Default)]
pub(super) struct Tap<G> {
    pub delay: usize,
    pub is_smeared: bool,
    pub gains: G,
}

#[derive(Clone)]
pub(super) struct Taps {
    pub echoes: [Tap<Harmonics>; 2 * IMAGES],
    pub lines: [Tap<f32>; LINES],
}

impl Taps {
    pub(super) fn silent() -> Self {
        Self { echoes: [Tap::default(); 2 * IMAGES], lines: Default::default() }
    }

    /// For a source at this position from the listener. `tail_gain` gives the tail the energy of its input.
    pub(super) fn new(
        settings: &RoomSettings,
        source: [f32; 3],
        tail_gain: f32,
        config: &Config,
    ) -> Self {
        let samples =
            |seconds: f32| (seconds.clamp(0.0, LONGEST_S) * config.sample_rate_hz as f32) as usize;
        let decayed = |seconds: f32| (-NEPERS_PER_T60 * seconds / settings.decay_s).exp();
        let mut taps = Self::silent();
        let mut random = Random::new(2, 0);
        for (line, tap) in taps.lines.iter_mut().enumerate() {
            let [first_s, last_s] = FEEDING_S.map(|seconds| seconds * settings.size_m);
            let delay_s =
                first_s + (last_s - first_s) * (line as f32 + random.unit()) / LINES as f32;
            *tap = Tap {
                delay: samples(delay_s) + line,
                is_smeared: true,
                gains: decayed(delay_s - first_s).copysign(random.signed()),
            };
        }
        let power: f32 = taps.lines.iter().map(|tap| tap.gains * tap.gains).sum();
        taps.lines
            .iter_mut()
            .for_each(|tap| tap.gains *= tail_gain * ((1.0 - settings.early) / power).sqrt());

        let images = images(settings.size_m, source);
        let first_s = images.iter().map(|image| image.delay_s).fold(f32::MAX, f32::min);
        let gains = images.each_ref().map(|image| image.gain * decayed(image.delay_s - first_s));
        let scale = (settings.early / gains.iter().map(|gain| gain * gain).sum::<f32>()).sqrt();
        for ((image, gain), pair) in images.iter().zip(gains).zip(taps.echoes.chunks_mut(2)) {
            // Echoes of one sign would pile up in the bass.
            let gain =
                if gain * scale > 1e-5 { (gain * scale).copysign(random.signed()) } else { 0.0 };
            let tap = |delay_s: f32, gains| Tap {
                delay: samples(delay_s),
                is_smeared: image.delay_s > ROUGH_S,
                gains,
            };
            if config.ambisonic_order > 0 {
                pair[0] = tap(image.delay_s, harmonics(image.direction).map(|share| gain * share));
                continue;
            }
            let side = image.direction[0];
            for (channel, (ear, share)) in pair.iter_mut().zip(pan_gains(0.7 * side)).enumerate() {
                let mut gains = [0.0; MOST_CHANNELS];
                gains[channel] = gain * share;
                *ear = tap(
                    image.delay_s
                        + SPACING_S * (1.0 + if channel == 0 { side } else { -side }) / 2.0
                        + SPACING_S / 4.0 * random.unit(),
                    gains,
                );
            }
        }
        taps
    }
}

#[derive(Clone, Copy, Default)]
struct Image {
    direction: [f32; 3],
    /// It comes this long after the direct sound.
    delay_s: f32,
    gain: f32,
}

/// A source beyond the walls counts as lying just inside them.
fn images(length_m: f32, source: [f32; 3]) -> [Image; IMAGES] {
    let sides = ROOM_SHAPE.map(|share| share * length_m);
    let listener: [f32; 3] = std::array::from_fn(|axis| ROOM_LISTENER[axis] * sides[axis]);
    let source: [f32; 3] = std::array::from_fn(|axis| {
        (listener[axis] + source[axis]).clamp(0.05 * sides[axis], 0.95 * sides[axis])
    });
    let from_listener = |cell: [i8; 3]| -> [f32; 3] {
        std::array::from_fn(|axis| {
            let within =
                if cell[axis] % 2 == 0 { source[axis] } else { sides[axis] - source[axis] };
            f32::from(cell[axis]) * sides[axis] + within - listener[axis]
        })
    };
    let length = |[x, y, z]: [f32; 3]| x.hypot(y).hypot(z);
    let direct_m = length(from_listener([0; 3]));
    let order = |cell: &[i8; 3]| cell.iter().map(|steps| i32::from(steps.abs())).sum::<i32>();
    let cells = (0..125).map(|index: i8| [index % 5 - 2, index / 5 % 5 - 2, index / 25 - 2]);
    let mut images = [Image::default(); IMAGES];
    for (image, cell) in images.iter_mut().zip(cells.filter(|cell| (1..=2).contains(&order(cell))))
    {
        let position = from_listener(cell);
        let distance_m = length(position);
        *image = Image {
            direction: position.map(|part| part / distance_m),
            delay_s: (distance_m - direct_m) / SOUND_M_PER_S,
            gain: WALL_GAIN.powi(order(&cell)) / distance_m,
        };
    }
    images
}
