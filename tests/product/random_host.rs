//! A host that plays every factory patch at random, for a minute in all, and for an hour under `cargo xtask soak`.

use fracas_dsp::{Config, Knob, Modulation, Patch, Source};
use fracas_lab::host::{Cue, Host, MAX_BLOCK};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::effort::rounds;
use crate::hosting::{saved_patch, started, state_of};
use crate::measure::peak;

const ROUND_S: f64 = 60.0;

/// All-sound-off may take so long, with the room's fade and the latency.
const FADE_S: f64 = 0.15;

/// A note lasts while its strikes ring, and those may be of an earlier patch, which the plugin's tail does not count.
const LONGEST_RING_S: f64 = 600.0;

const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;

struct RandomHost {
    host: Host,
    random: Xoshiro256PlusPlus,
    /// For each knob, what turns it to a value.
    turns: Vec<Box<dyn Fn(f64) -> Cue>>,
    rate_hz: f64,
    /// The ids of the notes that the plugin has yet to end.
    notes: Vec<u32>,
    next_id: u32,
    /// A note-off for each note that has been played.
    note_offs: Vec<Cue>,
}

impl RandomHost {
    fn new(seed: u64) -> Self {
        let mut host = started();
        let ids = host.parameters().unwrap().into_iter().map(|(_, id)| id);
        let turns = ids.map(|id| Box::new(move |value| Cue::Set(id, value)) as _).collect();
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            host,
            random,
            turns,
            rate_hz: crate::hosting::RATE,
            notes: Vec::new(),
            next_id: 0,
            note_offs: Vec::new(),
        }
    }

    fn change_rate(&mut self) {
        let odd_hz = 8000.0 * 48_f64.powf(self.random.random());
        let rates_hz = [44_100.0, 48_000.0, 96_000.0, odd_hz, odd_hz];
        self.rate_hz = *rates_hz.choose(&mut self.random).unwrap();
        self.host.start(self.rate_hz).unwrap();
        self.notes.clear();
    }

    fn load(&mut self, mut patch: Patch) {
        for _ in 0..self.random.random_range(0..6) {
            let random = &mut self.random;
            let source = Source::all().take(22).choose(random).unwrap();
            let target = Knob::all().filter(|knob| knob.is_continuous()).choose(random).unwrap();
            let index = random.random_range(0..patch.part_count());
            let part = patch.part_mut(if target.is_global() { 0 } else { index }).unwrap();
            part.modulation.push(Modulation::new(source, target, random.random_range(-1.0..1.0)));
        }
        self.host.restore(&state_of(&patch)).unwrap();
        assert_eq!(saved_patch(&mut self.host).name, patch.name);
    }

    fn cue(&mut self) -> Cue {
        let random = &mut self.random;
        let key = *[36, 38, 42, 60, 60, random.random_range(0..128)].choose(random).unwrap();
        let [channel, byte] = [random.random_range(0..2), random.random_range(0..128)];
        match random.random_range(0..12) {
            0 | 1 => {
                self.next_id += 1;
                self.notes.push(self.next_id);
                Cue::NamedNoteOn(key, self.next_id)
            }
            2 => Cue::Midi([0x90 + channel, key as u8, byte]),
            3 => Cue::NoteOff(key),
            4 => Cue::NoteBend(key, random.random_range(-24.0..24.0)),
            5 => Cue::Midi([0xB0 + channel, *[1, 64, 66, 74].choose(random).unwrap(), byte]),
            6 => Cue::Midi([random.random_range(0xA0..0xF0), key as u8, byte]),
            7 => Cue::Transport(300.0 * random.random::<f64>(), Some(random.random())),
            _ => self.turns.choose(random).unwrap()(random.random()),
        }
    }

    /// Plays blocks of any length, the first of them with these cues. Returns the highest peak of all outputs.
    fn play(&mut self, seconds: f64, mut cues: Vec<Cue>, cues_per_s: f64) -> f32 {
        let mut loudest = 0.0_f32;
        let mut rest = (seconds * self.rate_hz) as usize;
        while rest > 0 {
            let length = ((MAX_BLOCK as f64).powf(self.random.random()) as usize).min(rest);
            let count = cues_per_s * length as f64 / self.rate_hz + self.random.random::<f64>();
            let mut timed: Vec<_> = cues.drain(..).map(|cue| (0, cue)).collect();
            for _ in 0..count as usize {
                timed.push((self.random.random_range(0..length), self.cue()));
            }
            timed.sort_by_key(|(sample, _)| *sample);
            self.note_offs.extend(timed.iter().filter_map(|(_, cue)| match *cue {
                Cue::NoteOn(key, _) | Cue::NamedNoteOn(key, _) => Some(Cue::NoteOff(key)),
                Cue::Midi([status @ 0x90..0xA0, key, _]) => {
                    Some(Cue::Midi([status - 0x10, key, 0]))
                }
                _ => None,
            }));
            let player = self.host.player().unwrap();
            let outputs: [_; Config::MAX_OUTPUTS] =
                player.block_of_outputs(timed, &vec![0.0; length]).unwrap();
            for channel in outputs.as_flattened() {
                assert!(channel.iter().all(|sample| *sample == 0.0 || sample.is_normal()));
                loudest = loudest.max(peak(channel));
            }
            self.notes.retain(|id| !player.ended.contains(&(*id as i32)));
            player.ended.clear();
            rest -= length;
        }
        loudest
    }

    /// Switches the drone off, and sends this controller on every channel.
    fn ending(&mut self, controller: u8) -> Vec<Cue> {
        let messages = (0..16).map(|channel| Cue::Midi([0xB0 + channel, controller, 0]));
        [self.host.setting("Drone", "off").unwrap()].into_iter().chain(messages).collect()
    }

    /// Lifts the pedals and the keys. Returns whether every note then ends.
    fn notes_end(&mut self) -> bool {
        let mut cues = self.ending(RESET_CONTROLLERS);
        cues.append(&mut self.note_offs);
        self.play(FADE_S, cues, 0.0);
        (0..(LONGEST_RING_S / FADE_S) as usize).any(|_| {
            self.play(FADE_S, Vec::new(), 0.0);
            self.notes.is_empty()
        })
    }

    fn falls_silent(&mut self) -> bool {
        let cues = self.ending(ALL_SOUND_OFF);
        self.note_offs.clear();
        // Under 44.1 kHz, the fades and the latency take as many samples as they do there.
        let fade_s = FADE_S * (44_100.0 / self.rate_hz).max(1.0);
        self.play(fade_s, cues, 0.0);
        self.play(fade_s / 4.0, Vec::new(), 0.0) == 0.0 && self.notes.is_empty()
    }
}

#[test]
fn survival_of_every_factory_patch_under_a_random_host() {
    let patches: Vec<_> = fracas_assets::all().collect();
    let seconds = ROUND_S / patches.len() as f64;
    for seed in 0..rounds(1) {
        let mut host = RandomHost::new(seed);
        let mut heard = 0;
        for patch in &patches {
            println!("seed {seed}, {}", patch.name);
            if host.random.random_ratio(1, 10) {
                host.change_rate();
            }
            host.load(patch.clone());
            let chord = [36, 60].map(|key| Cue::NoteOn(key, 1.0)).into();
            heard += usize::from(host.play(seconds / 2.0, chord, 100.0) > 1e-4);
            if host.random.random() {
                let saved = host.host.save().unwrap();
                host.host.restore(&saved).unwrap();
            }
            host.play(seconds / 2.0, Vec::new(), 100.0);
            match host.random.random_range(0..10) {
                0 => assert!(host.notes_end(), "stuck: {:?}", host.notes),
                1..6 => assert!(host.falls_silent(), "{:?} at {} Hz", host.notes, host.rate_hz),
                // The next patch comes while this one sounds.
                _ => {}
            }
        }
        assert!(heard > patches.len() * 9 / 10, "only {heard} were heard");
    }
}
