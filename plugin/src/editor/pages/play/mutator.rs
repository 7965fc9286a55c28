//! The Mutate button, with its amount and its locks.

use std::hash::{BuildHasher, RandomState};

use egui::{Button, RichText, Ui, vec2};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::editor::audition::Audition;
use crate::editor::mutate::{Aspect, mutated};
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Number, chip};

const USUAL_PERCENT: f64 = 50.0;

pub(super) struct Mutator {
    percent: f64,
    /// For each aspect. Until the user says, the pitch of a tuned patch is locked.
    locks: [Option<bool>; Aspect::ALL.len()],
    random: Xoshiro256PlusPlus,
}

impl Default for Mutator {
    fn default() -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(RandomState::new().hash_one(()));
        Self { percent: USUAL_PERCENT, locks: Default::default(), random }
    }
}

impl Mutator {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, audition: &mut Audition) {
        let is_tuned = session.patch.tags.iter().any(|tag| tag == "pitched");
        let locks = Aspect::ALL.map(|aspect| {
            self.locks[aspect as usize].unwrap_or(is_tuned && aspect == Aspect::Pitch)
        });
        let button = Button::new(RichText::new("Mutate").color(theme::WELL))
            .fill(theme::SET)
            .min_size(vec2(84.0, 22.0));
        if ui
            .add(button)
            .on_hover_text("Makes a neighbour of this sound, and plays it. Undo goes back.")
            .clicked()
        {
            let is_locked =
                |aspect, knob| locks[aspect as usize] || session.selection.locked.contains(&knob);
            let neighbour = mutated(
                &session.shared.patch(),
                self.percent as f32 / 100.0,
                is_locked,
                &mut self.random,
            );
            session.revoice(neighbour);
            audition.start(session);
        }
        ui.label(theme::note("by"));
        let amount = Number {
            about: ["Mutate amount", "How far a neighbour may lie from the sound."],
            range: 1.0..=100.0,
            speed: 0.5,
            decimals: 0,
            unit: " %",
            usual: Some(USUAL_PERCENT),
        };
        self.percent = amount.show(ui, 56.0, self.percent).unwrap_or(self.percent);
        ui.label(theme::note("   and lock"));
        for (aspect, is_locked) in Aspect::ALL.into_iter().zip(locks) {
            let [name, what] = aspect.about();
            let about = [
                &format!("Lock {name}"),
                &format!("Keeps {what}. A right click on a dial locks that alone."),
            ];
            let (_, area) = ui.allocate_space(vec2(58.0, 20.0));
            if chip(ui, area, name, about.map(String::as_str), is_locked.then_some(theme::TEXT)) {
                self.locks[aspect as usize] = Some(!is_locked);
            }
        }
    }
}
