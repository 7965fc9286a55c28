//! Where each anchor lies now.

use crate::bus::{AHEAD, Anchor, Bearing, Fader, Faders, NEAREST_M};

/// A strike on a channel that is turned right down still starts, 120 dB down, since the fader may rise again.
const LEAST_FADER_GAIN: f32 = 1e-6;

/// Where the place knobs put a sound.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
    pub distance_m: f32,
}

pub(crate) struct Sources {
    /// Whether any has changed since the last frame began.
    pub(super) have_moved: bool,
    sources: Vec<[f32; 3]>,
    /// Each as its sine and its cosine.
    azimuth: (f32, f32),
    elevation: (f32, f32),
    distance_m: f32,
    faders: Faders,
}

impl Sources {
    pub(super) fn new() -> Self {
        Self {
            have_moved: false,
            sources: vec![AHEAD; usize::from(u16::MAX) + 1],
            azimuth: (0.0, 1.0),
            elevation: (0.0, 1.0),
            distance_m: NEAREST_M,
            faders: Faders::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.sources.fill(AHEAD);
    }

    pub(crate) fn set_placement(&mut self, placement: Placement) {
        self.azimuth = placement.azimuth_deg.to_radians().sin_cos();
        self.elevation = placement.elevation_deg.to_radians().sin_cos();
        self.distance_m = placement.distance_m;
        self.have_moved = true;
    }

    pub(crate) fn set_faders(&mut self, faders: &Faders) {
        self.have_moved |= *faders != self.faders;
        self.faders = *faders;
    }

    /// A position that is not finite is ignored.
    pub(crate) fn move_source(&mut self, source: u16, position: [f32; 3]) {
        if position.iter().all(|part| part.is_finite()) {
            self.sources[usize::from(source)] = position;
            self.have_moved = true;
        }
    }

    pub(crate) fn bearing(&self, anchor: Anchor) -> Bearing {
        match anchor {
            Anchor::Fixed(position) => Bearing::of(position),
            Anchor::Source(source) => Bearing::of(self.sources[usize::from(source)]),
            Anchor::Knobs { pan, channel } => {
                let Fader { gain, pan } = self.faders.get(channel).then(Fader { gain: 1.0, pan });
                let gain = gain.max(LEAST_FADER_GAIN) * NEAREST_M / self.distance_m;
                let (sine, cosine) = self.azimuth;
                let (up, level) = self.elevation;
                let ahead = (1.0 - pan * pan).sqrt();
                let x = pan * cosine + ahead * sine;
                let y = ahead * cosine - pan * sine;
                Bearing { direction: [x * level, y * level, up], gain }
            }
        }
    }
}
