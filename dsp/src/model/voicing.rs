//! Changes to an object's modes that a body and the knobs can both make.

use super::mode::Mode;

/// At full inharmonicity, every interval from the fundamental is wider by this share.
const FULL_STRETCH: f32 = 0.3;

/// The gains of a beating pair. They are unequal, so that a beat does not fall to silence.
const PAIR: [f32; 2] = [0.7, 0.3];

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Voicing {
    /// The modes above the fundamental gain so many dB an octave.
    pub brightness: f32,
    pub inharmonicity: f32,
    pub beating_hz: f32,
}

impl Voicing {
    /// The modes that each one becomes.
    pub(crate) fn twins(self) -> usize {
        if self.beating_hz > 0.0 { 2 } else { 1 }
    }

    /// One twin of a mode that lies `octaves` over the fundamental.
    pub(crate) fn apply(self, mut mode: Mode, octaves: f32, twin: usize) -> Mode {
        if self.brightness != 0.0 {
            mode.gain *= (self.brightness / 6.0206 * octaves).exp2();
        }
        if self.inharmonicity != 0.0 {
            mode.frequency_hz *= f64::from((self.inharmonicity * FULL_STRETCH * octaves).exp2());
        }
        if self.beating_hz > 0.0 {
            // Each pair has its own rate, or the whole sound would throb as one.
            let unevenness = 1.0 + 0.4 * (17.0 * octaves).sin();
            let split_hz = self.beating_hz * unevenness * (1.0 + 0.5 * octaves.max(0.0));
            mode.frequency_hz += twin as f64 * f64::from(split_hz);
            mode.gain *= PAIR[twin];
        }
        mode
    }
}
