//! T^(c) of eq. 17: what the analysis sees of one atom of the synthesis.

use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};
use std::sync::Arc;

use super::{BINS_PER_CHANNEL, Geometry};
use crate::engines::noise::pulses;

/// Takes the spectrum of a real signal seen through the prototype.
pub(super) struct Analysis {
    plan: Arc<dyn RealToComplex<f64>>,
    /// Each time in the span, in the FFT's order, with the prototype there.
    window: Vec<(f64, f64)>,
}

impl Analysis {
    pub(super) fn new(geometry: Geometry) -> Self {
        let span = geometry.span();
        let times = (0..span).map(|index| ((index + span / 2) % span) as f64 - (span / 2) as f64);
        Self {
            plan: RealFftPlanner::new().plan_fft_forward(span),
            window: times.map(|t| (t, geometry.prototype(t))).collect(),
        }
    }

    /// The spectrum of `product(t, h(t))` over the span.
    pub(super) fn of(&self, product: impl Fn(f64, f64) -> f64) -> Spectrum {
        let mut signal: Vec<_> = self.window.iter().map(|&(t, h)| product(t, h)).collect();
        let mut bins = self.plan.make_output_vec();
        self.plan.process(&mut signal, &mut bins).expect("the plan gave both lengths");
        Spectrum(bins)
    }
}

/// The spectrum of a real signal.
pub(super) struct Spectrum(Vec<Complex64>);

impl Spectrum {
    pub(super) fn get(&self, bin: isize) -> Complex64 {
        let value = self.0[bin.unsigned_abs()];
        if bin < 0 { value.conj() } else { value }
    }
}

/// All the T^(c) at once. By remark 4 they are shifts of each other, so one table over bin and lag
/// holds them.
pub(super) struct Transfer {
    geometry: Geometry,
    /// For each lag from −`reach` to `reach`, the spectrum of an atom at channel 0.
    spectra: Vec<Spectrum>,
    reach: isize,
}

impl Transfer {
    pub(super) fn new(geometry: Geometry) -> Self {
        let analysis = Analysis::new(geometry);
        let reach = ((geometry.span() / 2 + geometry.atom_reach()) / geometry.seed_hop()) as isize;
        let spectrum = |lag: isize| {
            let shift = (lag * geometry.seed_hop() as isize) as f64;
            analysis.of(|t, h| h * geometry.atom(t + shift))
        };
        Self { geometry, spectra: (-reach..=reach).map(spectrum).collect(), reach }
    }

    /// The value at `bin` of an atom at `channel` that lies `lag` seeds earlier.
    pub(super) fn get(&self, channel: isize, bin: isize, lag: isize) -> Complex64 {
        if lag.abs() > self.reach {
            return Complex64::ZERO;
        }
        let turns = (channel * lag * self.geometry.seed_hop() as isize) as f64
            / self.geometry.channels as f64;
        self.spectra[(lag + self.reach) as usize].get(bin - BINS_PER_CHANNEL as isize * channel)
            * pulses::turn(turns)
    }
}
