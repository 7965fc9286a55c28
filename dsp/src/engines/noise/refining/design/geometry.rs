//! The numbers that tell the papers' designs apart.

use super::BINS_PER_CHANNEL;
use crate::engines::noise::BANDS;
use crate::engines::noise::pulses::{self, sinc};

/// Without S_p, the band's pulse is cut this far from its centre.
const LONG_PULSE_REACH: usize = 8192;

/// The sizes of one design, in samples at 44.1 or 48 kHz.
#[derive(Clone, Copy, Debug)]
pub(in crate::engines::noise) struct Geometry {
    pub channels: usize,
    pub hop: usize,
    pub knots_per_update: usize,
    /// The length of the dual window, which is even.
    pub window_taps: usize,
    /// This is the roll-off of a band's root raised cosine.
    pub roll_off: f64,
    /// Seeds must come at least as often as a band is wide, or its power pulses at their rate.
    pub seeds_per_hop: usize,
}

impl Geometry {
    pub(in crate::engines::noise) const ONLINE: Self = Self {
        channels: 256,
        hop: 224,
        knots_per_update: 3,
        window_taps: 2176,
        roll_off: 1.0,
        seeds_per_hop: 1,
    };
    pub(in crate::engines::noise) const OFFLINE: Self = Self {
        channels: 1024,
        hop: 996,
        knots_per_update: 16,
        window_taps: 16_384,
        roll_off: 1.0,
        seeds_per_hop: 2,
    };
    pub(in crate::engines::noise) const OFFLINE_SHORT: Self = Self {
        channels: 512,
        hop: 367,
        knots_per_update: 10,
        window_taps: 3072,
        roll_off: 1.0,
        seeds_per_hop: 1,
    };
    pub(in crate::engines::noise) const OFFLINE_2010: Self = Self {
        channels: 1024,
        hop: 768,
        knots_per_update: 12,
        window_taps: 6144,
        roll_off: 1.0 / 3.0,
        seeds_per_hop: 1,
    };

    pub(in crate::engines::noise) fn span(self) -> usize {
        BINS_PER_CHANNEL * self.channels
    }

    pub(in crate::engines::noise) fn classes(self) -> usize {
        2 * BANDS / self.channels
    }

    pub(in crate::engines::noise) fn seed_hop(self) -> usize {
        self.hop / self.seeds_per_hop
    }

    /// h: a raised cosine spectrum that reaches the neighbouring channels, cut to the span. Eq. 20 prints
    /// half this width, for which no usable dual window exists.
    pub(super) fn prototype(self, t: f64) -> f64 {
        let x = 2.0 * t / self.channels as f64;
        if 2.0 * t.abs() < self.span() as f64 {
            sinc(x) + (sinc(x - 1.0) + sinc(x + 1.0)) / 2.0
        } else {
            0.0
        }
    }

    /// f: the prototype again; or, where every band has its own channel, that band's pulse (section IV-D).
    pub(super) fn atom(self, t: f64) -> f64 {
        match self.classes() {
            1 if t.abs() < LONG_PULSE_REACH as f64 => pulses::band(self.roll_off, t),
            _ => self.prototype(t),
        }
    }

    /// How far an atom reaches from its centre.
    pub(super) fn atom_reach(self) -> usize {
        if self.classes() == 1 { LONG_PULSE_REACH } else { self.span() / 2 }
    }
}
