//! A patch of several parts. The patch itself is the first, and holds the others.

use std::ops::RangeInclusive;

use super::Patch;
use super::modulation::{Modulation, Source};
use super::settings::Setting;
use crate::base::{Error, PartId, ensure};
use crate::knobs::{self, Knob, Scope, Taper};
use crate::model::Tuning;

impl Patch {
    /// The most parts.
    pub const MAX_PARTS: usize = PartId::COUNT;

    /// Every part, beginning with the patch itself. Of the others, only what a part has for itself counts: not the
    /// [global](Knob::is_global) knobs, the seed, the noise engine or the HRTF.
    pub fn parts(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.further_parts)
    }

    /// How many parts it has: at least one.
    pub fn part_count(&self) -> usize {
        1 + self.further_parts.len()
    }

    /// A part to change. The patch itself has index 0.
    pub fn part_mut(&mut self, index: usize) -> Option<&mut Self> {
        match index.checked_sub(1) {
            None => Some(self),
            Some(further) => self.further_parts.get_mut(further),
        }
    }

    /// What this part is called. The first may have a name beside that of the whole patch.
    pub fn part_name(&self) -> &str {
        if self.first_part_name.is_empty() { &self.name } else { &self.first_part_name }
    }

    /// Renames the part with this index, and leaves the name of the whole patch as it is.
    #[doc(hidden)]
    pub fn name_part(&mut self, index: usize, name: String) {
        match self.part_mut(index) {
            Some(first) if index == 0 => first.first_part_name = name,
            Some(part) => part.name = name,
            None => {}
        }
    }

    /// Gives every part this tuning.
    #[doc(hidden)]
    pub fn tune_parts(&mut self, tuning: &Tuning) {
        for index in 0..self.part_count() {
            self.part_mut(index).into_iter().for_each(|part| part.tuning = tuning.clone());
        }
    }

    /// The keys that play this part.
    pub fn keys(&self) -> RangeInclusive<u8> {
        self.zone.keys.clone()
    }

    /// The velocities that play this part.
    pub fn velocities(&self) -> RangeInclusive<u8> {
        self.zone.velocities.clone()
    }

    /// Adds the parts of another sound after its own. Each sounds as it did there, and follows this patch's macros. If
    /// this patch has no room, it takes the other's.
    ///
    /// ```
    /// use fracas_dsp::Patch;
    ///
    /// let mut patch = Patch::default();
    /// patch.add_parts(Patch::default())?;
    /// patch.set("part2.keys", "60-127")?;
    /// assert_eq!(patch.part_count(), 2);
    /// # Ok::<(), fracas_dsp::Error>(())
    /// ```
    pub fn add_parts(&mut self, mut sound: Self) -> Result<(), Error> {
        let first = self.part_count();
        let count = first + sound.part_count();
        ensure!(
            count <= Self::MAX_PARTS,
            TooLarge,
            "that makes {count} parts; the limit is {}",
            Self::MAX_PARTS
        );
        sound.move_volume_to_parts();
        self.take_space_from(&mut sound);
        let moved = |part: PartId| PartId::new(first + part.index());
        let further = std::mem::take(&mut sound.further_parts);
        let its_knobs = sound.knobs.clone();
        for (index, mut part) in std::iter::once(sound).chain(further).enumerate() {
            for (_, knob) in knobs::strip(PartId::new(index)).named() {
                self.knobs.set(knob.on_strip(moved(PartId::new(index))), its_knobs.get(knob));
            }
            for mut route in std::mem::take(&mut part.modulation) {
                let strip = route.target.strip_part().filter(|part| first + part.index() < count);
                let is_global_source =
                    matches!(route.source, Source::Macro(_) | Source::Controller(_));
                // The difference between the two patches' macros goes into the knob itself.
                let offset = match (route.source, route.times) {
                    (Source::Macro(index), None) => {
                        let knob = knobs::macro_knob(index.into());
                        route.amount * (its_knobs.get(knob) - self.knobs.get(knob))
                    }
                    _ => 0.0,
                };
                if let Some(strip) = strip
                    .filter(|_| is_global_source && self.modulation.len() < Modulation::MAX_ROUTES)
                {
                    route.target = route.target.on_strip(moved(strip));
                    self.nudge(route.target, offset);
                    self.modulation.push(route);
                } else if route.target.scope() != Scope::Instrument {
                    let level = knobs::strip(moved(PartId::new(index))).level;
                    if route.target == knobs::VOLUME {
                        self.nudge(level, offset)
                    } else {
                        part.nudge(route.target, offset)
                    }
                    part.modulation.push(route);
                }
            }
            if part.zone.cause.is_some() {
                part.zone.by += first as u8;
            }
            part.forget_globals();
            self.further_parts.push(part);
        }
        let volume = self.knobs.get(knobs::VOLUME);
        if volume > knobs::VOLUME.range()[0] {
            (first..count).for_each(|index| self.raise_level(index, -volume));
        }
        Ok(())
    }

    /// Takes a part out, unless it is the only one. The parts that it set off go back to the keys.
    #[doc(hidden)]
    pub fn remove_part(&mut self, index: usize) {
        let count = self.part_count();
        if count == 1 || index >= count {
            return;
        }
        let old = self.knobs.clone();
        let mut global_routes = self.modulation.clone();
        global_routes.retain(|route| route.target.scope() == Scope::Instrument);
        if index == 0 {
            let mut further = std::mem::take(&mut self.further_parts);
            let mut next = further.remove(0);
            next.further_parts = further;
            next.first_part_name = next.name.clone();
            next.take_globals_from(self);
            *self = next;
        } else {
            self.further_parts.remove(index - 1);
            self.modulation.retain(|route| route.target.scope() != Scope::Instrument);
        }
        for mut route in global_routes {
            match route.target.strip_part().map(PartId::index) {
                Some(part) if part == index => continue,
                Some(part) if part > index => {
                    route.target = route.target.on_strip(PartId::new(part - 1))
                }
                _ => {}
            }
            self.modulation.push(route);
        }
        self.modulation.truncate(Modulation::MAX_ROUTES);
        for part in index..count {
            for (_, knob) in knobs::strip(PartId::new(part)).named() {
                let next = knob.on_strip(PartId::new(part + 1));
                self.knobs
                    .set(knob, if part + 1 < count { old.get(next) } else { knob.default_value() });
            }
        }
        for part in 0..count - 1 {
            let Some(Self { zone, .. }) = self.part_mut(part) else { continue };
            if usize::from(zone.by) == index {
                zone.cause = None;
                zone.by = 0;
            } else if usize::from(zone.by) > index {
                zone.by -= 1;
            }
        }
    }

    /// Sets the volume to 0 dB, and each part's level so that it is as loud as before.
    #[doc(hidden)]
    pub fn move_volume_to_parts(&mut self) {
        let volume = self.knobs.get(knobs::VOLUME);
        (0..self.part_count()).for_each(|index| self.raise_level(index, volume));
        self.knobs.set(knobs::VOLUME, 0.0);
    }

    fn raise_level(&mut self, part: usize, db: f32) {
        let level = knobs::strip(PartId::new(part)).level;
        if self.knobs.is_on(level) {
            self.knobs.set(level, self.knobs.get(level) + db);
        }
    }

    /// Moves a knob by a share of its travel.
    fn nudge(&mut self, knob: Knob, share: f32) {
        if share != 0.0 {
            let taper = Taper::of(knob);
            self.knobs.set(knob, taper.value(taper.travel(self.knobs.get(knob)) + share));
        }
    }

    /// Takes what it lacks of another sound's space.
    fn take_space_from(&mut self, other: &mut Self) {
        let takes_room =
            !self.knobs.is_on(knobs::ROOM_LEVEL) && other.knobs.is_on(knobs::ROOM_LEVEL);
        for knob in Knob::all().filter(|knob| knob.is_of_space()) {
            if if knob.is_continuous() { takes_room } else { other.knobs.is_on(knob) } {
                self.knobs.set(knob, other.knobs.get(knob));
            }
        }
        if takes_room {
            self.impulse_response = other.impulse_response.take();
        }
    }

    fn forget_globals(&mut self) {
        let name = self.part_name().into();
        self.first_part_name.clear();
        self.take_globals_from(&mut Self { name, ..Self::default() });
    }

    fn take_globals_from(&mut self, other: &mut Self) {
        for knob in Knob::all().filter(|knob| knob.is_global()) {
            self.knobs.set(knob, other.knobs.get(knob));
        }
        self.name = std::mem::take(&mut other.name);
        self.description = std::mem::take(&mut other.description);
        self.tags = std::mem::take(&mut other.tags);
        self.macro_names = std::mem::take(&mut other.macro_names);
        self.hrtf = other.hrtf.take();
        self.impulse_response = other.impulse_response.take();
        self.seed = other.seed;
        self.noise_engine = other.noise_engine;
        self.is_binaural = other.is_binaural;
    }

    /// Sets a knob or a setting of a part from text. `level` and `mute` are those of its strip in the mixer.
    pub(super) fn set_in_part(&mut self, index: usize, id: &str, text: &str) -> Result<(), Error> {
        let count = self.part_count();
        ensure!(index < count, "there is no part {}; the patch has {count}", index + 1);
        let strip = knobs::strip(PartId::new(index));
        match id {
            "level" => return self.set(strip.level.id(), text),
            "volume" if index > 0 => return self.set(strip.level.id(), text),
            // Any part may ask for these, and all then have them.
            "place_all" | "air" | "doppler" => return self.set_own(id, text),
            "mute" => return self.set(strip.mute.id(), text),
            _ => {}
        }
        let is_global = Setting::all().any(|setting| setting.id() == id && setting.is_global())
            || id == "room"
            || Knob::find(id).is_ok_and(Knob::is_global);
        ensure!(
            index == 0 || !is_global,
            "{id} belongs to the whole instrument, and not to part {}",
            index + 1
        );
        self.part_mut(index).map_or(Ok(()), |part| part.set_own(id, text))
    }

    /// Says why the parts do not fit together, if they do not.
    pub(super) fn check_parts(&self) -> Result<(), Error> {
        let count = self.part_count();
        ensure!(
            count <= Self::MAX_PARTS,
            TooLarge,
            "the patch has {count} parts; the limit is {}",
            Self::MAX_PARTS
        );
        ensure!(
            self.further_parts.iter().all(|part| part.further_parts.is_empty()),
            "a part has parts of its own; add them to the patch"
        );
        let causes: Vec<_> =
            self.parts().map(|part| part.zone.cause.map(|_| usize::from(part.zone.by))).collect();
        for (index, by) in causes.iter().enumerate() {
            let number = index + 1;
            ensure!(
                by.is_none_or(|by| by < count),
                "part {number} is set off by part {}, but the patch has {count}",
                by.unwrap_or(0) + 1
            );
        }
        for index in 0..count {
            let chain =
                std::iter::successors(Some(index), |part| causes[*part].filter(|by| by != part));
            ensure!(
                chain.take(count + 1).count() <= count,
                "part {} is set off by parts that set each other off in a circle",
                index + 1
            );
        }
        Ok(())
    }
}
