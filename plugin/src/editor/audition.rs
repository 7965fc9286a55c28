//! Plays a few notes that show a patch off.

use std::collections::VecDeque;

use egui::Ui;
use fracas_dsp::{Event, Note, Notes, Patch};

use super::session::Session;
use super::zones;

const VELOCITY: f32 = 0.8;
const STEP_S: f64 = 0.3;
const MOST_NOTES: usize = 4;

/// A note is held so long, or that of a texture so long.
const HOLD_S: f64 = 0.8;
const TEXTURE_HOLD_S: f64 = 3.0;

#[derive(Default)]
pub(super) struct Audition {
    is_wanted: bool,
    /// What is still to be played, with its time.
    score: VecDeque<(f64, Event)>,
}

/// A kit's first drums, a chord for what is tuned, or else one note.
fn keys(patch: &Patch) -> Vec<u8> {
    let mut keys = Vec::new();
    for key in zones::played(patch).flat_map(|(_, part)| zones::usual_keys(part)) {
        if !keys.contains(&key) && keys.len() < MOST_NOTES {
            keys.push(key);
        }
    }
    match keys[..] {
        [key] if patch.tags.iter().any(|tag| tag == "pitched") => {
            [0, 4, 7].map(|step| (key + step).min(127)).into()
        }
        _ => keys,
    }
}

impl Audition {
    /// It begins once the audio thread has the newest patch.
    pub(super) fn start(&mut self, session: &Session) {
        self.stop(session);
        self.is_wanted = true;
    }

    pub(super) fn stop(&mut self, session: &Session) {
        self.is_wanted = false;
        for (_, event) in self.score.drain(..) {
            if matches!(event, Event::NoteOff(_)) {
                session.send(event);
            }
        }
    }

    pub(super) fn update(&mut self, ui: &Ui, session: &Session, is_delivered: bool) {
        let now_s = session.live.now_s;
        if self.is_wanted && is_delivered {
            self.is_wanted = false;
            let is_texture = session.patch.tags.iter().any(|tag| tag == "loop");
            let hold_s = if is_texture { TEXTURE_HOLD_S } else { HOLD_S };
            for (index, key) in keys(&session.patch).into_iter().enumerate() {
                let time_s = now_s + STEP_S * index as f64;
                self.score.push_back((time_s, Event::NoteOn(Note::new(key.into(), VELOCITY))));
                self.score.push_back((time_s + hold_s, Event::NoteOff(Notes::on_key(key))));
            }
            self.score.make_contiguous().sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        while let Some((_, event)) = self.score.pop_front_if(|(time_s, _)| *time_s <= now_s) {
            session.send(event);
        }
        if let Some((time_s, _)) = self.score.front() {
            ui.ctx().request_repaint_after_secs((time_s - now_s) as f32);
        }
    }
}
