//! The factory patches, as a player steps through them.

use ebur128::{EbuR128, Mode};
use fracas_dsp::{Config, Event, Instrument, Knob, Note, Notes, Patch, Source};

const RATE: usize = 48_000;

struct Player(Instrument);

impl Player {
    fn new() -> Self {
        Self(Instrument::new(&fracas_assets::init(), &Config::new(RATE as f64)).unwrap())
    }

    fn start(&mut self, patch: &Patch, events: impl IntoIterator<Item = Event>) -> &mut Self {
        let mut prepared = self.0.preparer().prepare(patch).unwrap();
        self.0.load(&mut prepared);
        self.0.reset();
        self.send(events)
    }

    fn send(&mut self, events: impl IntoIterator<Item = Event>) -> &mut Self {
        events.into_iter().for_each(|event| self.0.handle(event));
        self
    }

    fn play(&mut self, samples: usize) -> [Vec<f32>; 2] {
        let [mut left, mut right] = [vec![0.0; samples], vec![0.0; samples]];
        self.0.process(&mut left, &mut right);
        [left, right]
    }
}

fn on(key: u8, velocity: f32) -> Event {
    Event::NoteOn(Note::new(key.into(), velocity))
}

fn has(patch: &Patch, tag: &str) -> bool {
    patch.tags.iter().any(|own| own == tag)
}

fn energy<'a>(samples: impl IntoIterator<Item = &'a f32>) -> f64 {
    samples.into_iter().map(|sample| f64::from(*sample).powi(2)).sum()
}

fn released() -> impl Iterator<Item = Patch> {
    let files =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/released/patches"));
    files.unwrap().map(|file| {
        Patch::from_toml(&std::fs::read_to_string(file.unwrap().path()).unwrap()).unwrap()
    })
}

/// The loudest 400 ms, in LUFS.
fn momentary_loudness([left, right]: &[Vec<f32>; 2]) -> f64 {
    let mut meter = EbuR128::new(2, RATE as u32, Mode::M).unwrap();
    let tenths = left.chunks(RATE / 10).zip(right.chunks(RATE / 10));
    let loudness = |(left, right)| {
        meter.add_frames_planar_f32(&[left, right]).unwrap();
        meter.loudness_momentary().unwrap()
    };
    tenths.map(loudness).fold(f64::MIN, f64::max)
}

#[test]
fn the_patches_are_many_distinct_even_in_loudness_and_need_no_limiter() {
    let mut player = Player::new();
    let mut heard = Vec::new();
    for mut patch in fracas_assets::all() {
        patch.set("limiter", "off").unwrap();
        let [left, right] = player.start(&patch, [on(60, 1.0)]).play(6 * RATE);
        let peak = left.iter().chain(&right).fold(0.0, |peak, sample| sample.abs().max(peak));
        let loudness = momentary_loudness(&[left, right]);
        assert!(
            peak < 0.89 && (-27.0..-19.0).contains(&loudness),
            "{}: {peak}, {loudness}",
            patch.name
        );
        assert!(!heard.contains(&loudness), "{} is there twice", patch.name);
        heard.push(loudness);
        assert!(patch.partials.tracks.is_empty() && patch.partials.envelopes.frames.is_empty());
    }
    assert!(heard.len() >= 160);
}

/// A script that renders a factory patch by name gets the same sound from every release. It may gain macros that rest at 0.
#[test]
fn each_released_name_still_gives_its_sound() {
    let mut player = Player::new();
    for then in released() {
        let mut now = fracas_assets::find(&then.name).unwrap();
        let [got, wanted] = [&now, &then].map(|patch| {
            let first = player.start(patch, [on(60, 0.9)]).play(RATE / 2);
            [first, player.send([on(38, 0.6), Event::NoteOff(Notes::on_key(60))]).play(RATE / 2)]
        });
        assert!(got == wanted, "{}", then.name);
        now.modulation.retain(|route| !matches!(route.source, Source::Macro(_)));
        now.macro_names = then.macro_names.clone();
        now.description = then.description.clone();
        now.tags = then.tags.clone();
        assert_eq!(now, then);
    }
}

/// `init` is left plain, and a released patch answers the wheel only as far as it did.
#[test]
fn four_named_macros_and_the_wheel_change_each_patch() {
    const HALVES: usize = 16;
    let released: Vec<_> = released().map(|patch| patch.name).collect();
    let mut player = Player::new();
    let mut idle = Vec::new();
    for patch in fracas_assets::all().skip(1) {
        let keys: &[u8] = if has(&patch, "kit") { &[36, 38, 40, 48, 60] } else { &[60] };
        let named = patch.macro_names.iter().take_while(|name| !name.is_empty()).count();
        assert!(named >= 4, "{}", patch.name);
        let ends = |number| {
            [1.0, 0.0]
                .map(|end| Event::Knob(Knob::find(&format!("macro_{number}")).unwrap(), end))
                .to_vec()
        };
        let wheel = Event::from_midi([0xB0, 1, 127]).filter(|_| !released.contains(&patch.name));
        let notes = || keys.iter().map(|key| on(*key, 0.9));
        // The keys come up after six seconds. Nearly every change is heard long before.
        let half_second = |player: &mut Player, index: usize| {
            player.send((index == 12).then_some(Event::AllNotesOff)).play(RATE / 2).concat()
        };
        let mut plain = Player::new();
        plain.start(&patch, notes());
        let mut usual = Vec::new();
        let mut is_heard = |change: &Event| {
            player.start(&patch, [*change].into_iter().chain(notes()));
            (0..HALVES).any(|index| {
                if usual.len() == index {
                    usual.push(half_second(&mut plain, index));
                }
                let difference: Vec<_> = half_second(&mut player, index)
                    .iter()
                    .zip(&usual[index])
                    .map(|(a, b)| a - b)
                    .collect();
                energy(&difference) > 1e-3 + 0.01 * energy(&usual[index])
            })
        };
        for control in (1..=named).map(ends).chain(wheel.map(|wheel| vec![wheel])) {
            if !control.iter().any(&mut is_heard) {
                idle.push(format!("{}: {:?}", patch.name, control[0]));
            }
        }
    }
    assert!(idle.is_empty(), "{idle:#?}");
}

#[test]
fn the_studio_kit_has_its_own_sound_on_each_general_midi_key_and_its_hats_choke() {
    let kit = fracas_assets::find("studio-kit").unwrap();
    let mut player = Player::new();
    for key in 34..=82 {
        let loudness = momentary_loudness(&player.start(&kit, [on(key, 1.0)]).play(RATE / 2));
        assert_eq!(
            (-38.0..-16.0).contains(&loudness),
            (35..=81).contains(&key),
            "{key}: {loudness}"
        );
    }
    let objects = || kit.parts().flat_map(|part| &part.objects);
    let toms = [41, 43, 45, 47, 48, 50]
        .map(|key| objects().find(|object| object.key == Some(key)).unwrap().modes[0].frequency_hz);
    assert!(toms.is_sorted());
    let [open, closed, pedal] = [34, 42, 44].map(|key| {
        player.start(&kit, [on(46, 1.0)]).play(RATE / 20);
        energy(&player.send([on(key, 0.3)]).play(RATE)[0][RATE / 3..])
    });
    assert!(closed < open / 100.0 && pedal < open / 100.0, "{open} {closed} {pedal}");
}

/// The mean frequency, by power, within a quarter tone of a pitch. It returns that in cents from the pitch, and the power.
fn line(samples: &[f32], hz: f64) -> (f64, f64) {
    // Every 16th sample of the sound, brought down to 0 Hz, is enough.
    let turn = |hz: f64, n: usize| (std::f64::consts::TAU * hz * n as f64 / RATE as f64).sin_cos();
    let mut lowered = vec![(0.0, 0.0); samples.len().div_ceil(16)];
    for (n, sample) in samples.iter().enumerate() {
        let windowed = f64::from(*sample)
            * (std::f64::consts::PI * n as f64 / samples.len() as f64).sin().powi(2);
        let ((sine, cosine), sum) = (turn(hz, n), &mut lowered[n / 16]);
        *sum = (sum.0 + windowed * cosine, sum.1 - windowed * sine);
    }
    let power = |cents: i32| {
        let off_hz = hz * ((f64::from(cents) / 1200.0).exp2() - 1.0);
        let (re, im) = lowered.iter().enumerate().fold((0.0, 0.0), |sum, (n, (re, im))| {
            let (sine, cosine) = turn(off_hz, 16 * n);
            (sum.0 + re * cosine + im * sine, sum.1 + im * cosine - re * sine)
        });
        re * re + im * im
    };
    let (moment, total) = (-50..=50)
        .map(|cents| (cents, power(cents)))
        .fold((0.0, 0.0), |sum, (cents, power)| (sum.0 + f64::from(cents) * power, sum.1 + power));
    (moment / total, total)
}

#[test]
fn pitched_patches_are_in_tune_even_over_three_octaves_and_brighter_when_played_hard() {
    let mut player = Player::new();
    let mut faults = Vec::new();
    for mut patch in fracas_assets::all().filter(|patch| has(patch, "pitched")) {
        patch.set("room_level", "off").unwrap();
        let notes = [48, 60, 72, 84].map(|key| {
            let sound = player.start(&patch, [on(key, 1.0)]).play(3 * RATE);
            let hz = 440.0 * ((f64::from(key) - 69.0) / 12.0).exp2();
            let octaves = [0.5, 1.0, 2.0].map(|octave| line(&sound[0][RATE / 10..], octave * hz));
            (
                octaves.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0,
                momentary_loudness(&sound),
            )
        });
        let [soft, hard] = [0.3, 1.0].map(|velocity| {
            let [left, _] = player.start(&patch, [on(60, velocity)]).play(RATE / 4);
            let bends: Vec<_> =
                left.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]).collect();
            energy(&bends) / energy(&left)
        });
        let mean = notes.iter().map(|(_, loudness)| loudness).sum::<f64>() / 4.0;
        if hard < 1.5 * soft
            || notes
                .iter()
                .any(|(cents, loudness)| cents.abs() > 5.0 || (loudness - mean).abs() > 3.0)
        {
            faults.push(format!("{}: {notes:.1?}, {:.1}", patch.name, hard / soft));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_classics_come_last() {
    let classics: Vec<_> = fracas_assets::all().map(|patch| has(&patch, "classic")).collect();
    assert!(classics.is_sorted() && classics.contains(&true));
}
