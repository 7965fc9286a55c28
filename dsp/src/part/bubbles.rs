//! Sends the bubbles of the held notes.

use super::setup::gain_ratio;
use super::{Rack, Setup, Voices};
use crate::base::{FRAME_TICKS, cost};
use crate::exciters::{BubbleSettings, Bubbling};
use crate::math::Random;
use crate::rack::Limits;

/// Starts those of the tick that has ended. Past their limit, fewer and louder ones take their place. Returns the work
/// of making them.
pub(super) fn send(
    voices: &Voices,
    random: &mut Random,
    limits: &Limits,
    setup: &Setup,
    rack: &mut Rack,
) -> usize {
    // What is placed has the pan in its place.
    let pan_share = f32::from(!rack.space().places_all);
    let notes = || {
        voices.active().filter(|voice| !voice.is_cut()).filter_map(|voice| {
            let own = setup.settings_of(Some(voice.id));
            (own.bubbles.gain > 0.0).then(|| {
                let gain =
                    own.bubbles.gain * gain_ratio(own.gains.volume, setup.rack_gains().volume);
                let spread = f32::from(voice.note.emitter.is_none());
                let pan = spread * pan_share * own.pan;
                let width = spread * own.bubbles.width;
                (
                    voice,
                    Bubbling::new(
                        voice,
                        &BubbleSettings { gain, pan, width, ..own.bubbles },
                        setup.config.tick_s(),
                    ),
                )
            })
        })
    };
    let wanted: f32 = notes().map(|(_, bubbling)| bubbling.work()).sum();
    let share = (limits.bubbles as f32 / FRAME_TICKS as f32 / wanted).min(1.0);
    let mut count = 0;
    for (voice, bubbling) in notes() {
        for bubble in
            bubbling.draw(share, setup.owner_of(voice), voices.faders.get(voice.channel()), random)
        {
            rack.start_bubble(&bubble, voice.note.emitter);
            count += 1;
        }
        // Working out a note's law takes about as long as a few bubbles.
        count += 4;
    }
    count * cost::BUBBLE_BIRTH
}
