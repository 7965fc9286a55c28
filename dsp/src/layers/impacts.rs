//! Hits on the patch's objects, through the modal pool.

use super::RAMP_TICKS;
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{Blur, Mallet};
use crate::prepared::Sound;
use crate::{Config, Error, Hit, ImpactPool, Knob, ModalWindow, Strike, space};

/// In the order of the knob's choices.
const WINDOWS: [ModalWindow; 2] = [ModalWindow::Optimal, ModalWindow::Exact];

pub(crate) struct ImpactLayer {
    pub pool: ImpactPool,
    gain: Ramp,
}

impl ImpactLayer {
    pub(crate) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self { pool: ImpactPool::new(config)?, gain: Ramp::new(RAMP_TICKS * config.tick()) })
    }

    /// Follows a knob that has moved.
    pub(crate) fn follow(&mut self, knob: Knob, knobs: &Values) {
        if let knobs::VOLUME | knobs::IMPACT_LEVEL = knob {
            self.gain.move_to(knobs.gain(knobs::VOLUME) * knobs.gain(knobs::IMPACT_LEVEL));
        }
    }

    /// `left` is the part of the tick that is still to come.
    pub(crate) fn hit(&mut self, hit: &Hit, sound: &Sound, blur: &mut Blur, left: f32) {
        let knobs = &sound.knobs;
        let Some(object) = sound.objects.get(hit.object.unwrap_or(0)) else { return };
        let gains = hit.position.map_or_else(|| space::pan(knobs.get(knobs::PAN)), space::place);
        if !knobs.is_on(knobs::IMPACT_LEVEL) || !(hit.pitch + gains[0] + gains[1]).is_finite() {
            return;
        }
        if self.pool.is_silent() {
            self.gain.settle();
        }
        let (mallet, blurred) = (Mallet::new(hit, knobs), knobs.get(knobs::BLUR));
        if blurred < 1.0 {
            let window = WINDOWS[knobs.get(knobs::MODAL_WINDOW) as usize];
            self.pool
                .strike(mallet.strike(object, (1.0 - blurred).sqrt()), Strike { gains, window });
        }
        if blurred > 0.0 {
            blur.strike(mallet.strike(object, blurred.sqrt()), gains, left);
        }
    }

    /// Overwrites both channels.
    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.pool.process(left, right);
        for (left, right) in left.iter_mut().zip(right) {
            let gain = self.gain.advance();
            *left *= gain;
            *right *= gain;
        }
    }
}
