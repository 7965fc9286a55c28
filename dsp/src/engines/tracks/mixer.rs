//! The notes' tracks with their releases and levels, added to the output.

use super::players::{
    TrackBanks, TrackControl, TrackLimits, TrackRequest, TrackSettings, TrackState,
};
use crate::base::{Config, EmitterSlot, Error, FRAME_TICKS, Owner};
use crate::bus::Faders;
use crate::math::resample::Sinc;
use crate::math::{NEPERS_PER_T60, Ramp};
use crate::model::Partials;

/// This is the shortest release, and that of a stolen note. A shorter one would click.
const CUT_S: f32 = 0.01;

/// A released note ends here, 100 dB down.
const FLOOR: f32 = 1e-5;

pub(crate) struct TrackMixer {
    pub settings: TrackSettings,
    banks: TrackBanks,
    /// The banks of the patch before fade out, and then rest here until the next change.
    old_banks: TrackBanks,
    sinc: &'static Sinc,
    gain: Ramp,
    /// A tick of one note.
    samples: Vec<f32>,
    sample_rate_hz: f32,
}

impl TrackMixer {
    pub(crate) fn new(config: &Config, banks: TrackBanks) -> Result<Self, Error> {
        Ok(Self {
            settings: TrackSettings::default(),
            banks,
            old_banks: TrackBanks::new(config, &Partials::default())?,
            sinc: Sinc::shared(),
            gain: Ramp::new(config.ramp_samples()),
            samples: vec![0.0; config.tick_samples()],
            sample_rate_hz: config.sample_rate_hz as f32,
        })
    }

    /// The banks that new notes play.
    pub(crate) fn banks(&self) -> &TrackBanks {
        &self.banks
    }

    /// Those banks, and the ones that are fading out.
    pub(crate) fn all_banks(&self) -> impl Iterator<Item = &TrackBanks> {
        [&self.banks, &self.old_banks].into_iter()
    }

    /// Takes `banks` if they have other partials, and leaves in their place some that are done with.
    pub(crate) fn load(&mut self, banks: &mut TrackBanks) {
        if !banks.is_copy_of(&self.banks) {
            self.banks.cut();
            std::mem::swap(&mut self.banks, &mut self.old_banks);
            std::mem::swap(&mut self.banks, banks);
            self.banks.clear();
        }
    }

    pub(crate) fn reset(&mut self) {
        self.banks.clear();
        self.old_banks.clear();
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.all_banks().all(|banks| banks.sounding().next().is_none())
    }

    pub(crate) fn set_gain(&mut self, gain: f32) {
        self.gain.move_to(gain);
    }

    /// Where the newest note is in the tracks or the texture.
    pub(crate) fn position_s(&self) -> Option<f64> {
        let player = self.banks.sounding().max_by_key(|player| player.owner.note)?;
        match player.cursor.places(self.banks.duration_s).next() {
            Some((time_s, _)) if self.banks.is_endless(&self.settings) => Some(time_s),
            _ => Some(player.bank().position_s()),
        }
    }

    /// The bins that the banks have taken since the last call.
    pub(crate) fn take_work(&mut self) -> usize {
        self.banks.take_work() + self.old_banks.take_work()
    }

    /// The bins that the notes' noise takes in a tick.
    pub(crate) fn noise_work(&self) -> usize {
        self.all_banks().map(|banks| banks.sounding().count() * banks.noise_work()).sum()
    }

    /// The bins that bends add to a tick.
    pub(crate) fn bend_work(&self) -> usize {
        self.all_banks().map(TrackBanks::bend_work).sum::<usize>() / FRAME_TICKS
    }

    pub(crate) fn start(&mut self, request: &TrackRequest, faders: &Faders, limits: TrackLimits) {
        // The first note's attack would be softened by a level that is still on its way.
        if self.is_silent() {
            self.gain.settle();
        }
        self.banks.start(request, faders, limits, &self.settings);
    }

    /// Follows the notes and the settings.
    pub(crate) fn steer(
        &mut self,
        control: impl Fn(Owner) -> TrackControl,
        faders: &Faders,
        limits: TrackLimits,
    ) {
        self.banks.steer(control, faders, limits, &self.settings);
    }

    /// Moves the textures on by a tick, and keeps the notes within the limits.
    pub(crate) fn end_tick(&mut self, limits: TrackLimits) {
        self.banks.end_tick(limits);
        let tick_s = self.samples.len() as f64 / f64::from(self.sample_rate_hz);
        for banks in [&mut self.banks, &mut self.old_banks] {
            if banks.is_endless(&self.settings) {
                banks.advance_cursors(tick_s * f64::from(self.settings.speed));
            }
        }
    }

    /// Lets so many samples pass in silence.
    pub(crate) fn rest(&mut self, samples: usize) {
        self.gain.skip(samples);
    }

    /// Adds to both channels, which lie within one tick. The samples of an emitter's note go to `at_emitter` instead.
    pub(crate) fn process(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        mut at_emitter: impl FnMut(EmitterSlot, &[f32]),
    ) {
        let fall = |t60_s: f32| (-NEPERS_PER_T60 / t60_s.max(CUT_S) / self.sample_rate_hz).exp();
        let samples = &mut self.samples[..left.len()];
        for player in self.banks.players.iter_mut().chain(&mut self.old_banks.players) {
            let fall = match player.state {
                TrackState::Free => continue,
                TrackState::Cut => fall(CUT_S),
                TrackState::Released => fall(self.settings.release_s),
                TrackState::Held => 1.0,
            };
            player.bent.process(self.sinc, samples);
            player.has_begun = true;
            let mut gain = self.gain;
            for ((left, right), sample) in left.iter_mut().zip(right.iter_mut()).zip(&mut *samples)
            {
                player.level = if player.level < FLOOR { 0.0 } else { player.level * fall };
                *sample = *sample * player.level * gain.advance();
                let gains = player.gains.advance();
                if player.emitter.is_some() {
                    *sample *= (gains.left + gains.right) / 2.0;
                } else {
                    *left += *sample * gains.left;
                    *right += *sample * gains.right;
                }
            }
            if let Some(slot) = player.emitter.filter(|_| player.bank().lines() > 0) {
                at_emitter(slot, samples);
            }
            if player.level == 0.0 || !player.bank().is_playing() {
                player.state = TrackState::Free;
            }
        }
        self.gain.skip(left.len());
    }
}
