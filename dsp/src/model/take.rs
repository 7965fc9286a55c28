//! What makes an object one of several recordings of an instrument.

use std::sync::Arc;

use super::curve::Curve;
use super::partials::NoiseEnvelopes;
use crate::base::{Error, ensure};

/// How an object was played when it was recorded.
///
/// Of a patch's takes, a note strikes the one that is nearest in pitch, and of those the nearest in velocity.
/// Takes that are equal in both are played in turn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Take {
    /// The MIDI pitch, from 0 to 127, at which it sounds untransposed. An object with a key does not use it.
    pub pitch: f32,
    /// From 1 to 127. It only chooses the take: the note's own velocity sets the level.
    pub velocity: u8,
}

impl Take {
    /// A take of this pitch and velocity.
    pub fn new(pitch: f32, velocity: u8) -> Self {
        Self { pitch, velocity }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let Self { pitch, velocity } = self;
        ensure!(
            (0.0..=127.0).contains(pitch),
            "its take has pitch {pitch}; it must be from 0 to 127"
        );
        ensure!(
            (1..=127).contains(velocity),
            "its take has velocity {velocity}; it must be from 1 to 127"
        );
        Ok(())
    }
}

/// The noise that goes with each strike on an object: what its modes leave of a recording. A copy shares it.
#[derive(Clone, Debug)]
pub struct Residual(Arc<(Curve, NoiseEnvelopes, Curve)>);

impl Residual {
    /// The `curve` is its spectrum, on the scale of a patch's noise curve. The `envelopes` add to that.
    pub fn new(curve: Curve, envelopes: NoiseEnvelopes) -> Result<Self, Error> {
        envelopes.check().map_err(|error| error.at("the residual's envelopes"))?;
        ensure!(envelopes.frames.len() >= 2, "a residual needs envelopes of at least two frames");
        Ok(Self(Arc::new((curve, envelopes, Curve::default()))))
    }

    /// The same, but each frequency also falls by 60 dB in the seconds that this curve gives it. They must be at least
    /// 0.001. A curve without points adds no decay.
    pub fn decaying(self, t60_curve: Curve) -> Result<Self, Error> {
        for [frequency_hz, t60_s] in t60_curve.points() {
            ensure!(
                *t60_s >= 1e-3,
                "the residual's T60 at {frequency_hz} Hz is {t60_s} s; it must be at least 0.001"
            );
        }
        let (curve, envelopes, _) = Arc::unwrap_or_clone(self.0);
        Ok(Self(Arc::new((curve, envelopes, t60_curve))))
    }

    /// What [`decaying`](Self::decaying) gave it.
    pub fn t60_curve(&self) -> &Curve {
        &self.0.2
    }

    /// Its spectrum.
    pub fn curve(&self) -> &Curve {
        &self.0.0
    }

    /// Its level over time, from the strike.
    pub fn envelopes(&self) -> &NoiseEnvelopes {
        &self.0.1
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.envelopes().frames.last().map_or(0.0, |(time_s, _)| *time_s)
    }
}

impl PartialEq for Residual {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}
