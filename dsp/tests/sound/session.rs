//! Patches and performances that several tests use.

use fracas_dsp::{
    Body, Clip, Config, Curve, Event, Hit, Hrtf, Instrument, Knob, Material, Mode, Note, Notes,
    Object, Partials, Patch, Residual, Shape, Take, Track, TrackPoint,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) const RATE: f64 = 48_000.0;

/// What a mode with a gain of one gives in each channel.
pub(crate) const UNIT: f32 = 0.25 * std::f32::consts::FRAC_1_SQRT_2;

/// Events with their samples, in order.
pub(crate) type Score = [(usize, Event)];

pub(crate) fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// From 100 Hz to 16 kHz, with decays from 3 to 400 per second.
pub(crate) fn random_modes(seed: u64, count: usize) -> Vec<Mode> {
    let mut random = random(seed);
    let mode = |_| {
        let decay_per_s = 3.0 * (400.0_f32 / 3.0).powf(random.random());
        Mode::new(random.random_range(100.0..16_000.0), random.random_range(0.1..1.0), decay_per_s)
    };
    (0..count).map(mode).collect()
}

/// Short tracks that leap about, with noise of their own and noise envelopes.
pub(crate) fn busy_partials(seed: u64) -> Partials {
    let mut partials = Partials::default();
    let mut random = random(seed);
    for _ in 0..40 {
        let mut track = Track::default();
        let mut time_s = random.random_range(0.0..0.3);
        track.phase_rad = random.random();
        for _ in 0..8 {
            time_s += random.random_range(0.0001..0.03);
            let mut point = TrackPoint::new(
                time_s,
                random.random_range(0.0..30_000.0),
                random.random_range(0.0..0.1),
            );
            point.noise = random.random_range(-0.1..0.1_f32).max(0.0);
            track.points.push(point);
        }
        partials.tracks.push(track);
    }
    partials.envelopes.frequencies_hz = vec![100.0, 900.0, 8000.0];
    partials.envelopes.frames = (0..9)
        .map(|n| (f64::from(n) * 0.05, (0..3).map(|_| random.random_range(-120.0..0.0)).collect()))
        .collect();
    partials
}

/// Some modes, recorded at a pitch and a velocity, with half a second of noise.
pub(crate) fn random_take(seed: u64, pitch: f32, velocity: u8) -> Object {
    let mut object = Object::new("take", random_modes(seed, 9));
    object.take = Some(Take::new(pitch, velocity));
    object.residual = Residual::new(Curve::default(), busy_partials(seed).envelopes).ok();
    object
}

/// A quarter of a second of noise.
pub(crate) fn random_clip(seed: u64) -> Clip {
    let mut random = random(seed);
    let samples: Vec<_> = (0..12_000).map(|_| random.random_range(-0.5..0.5)).collect();
    Clip::new(RATE, &samples).unwrap()
}

/// Thirty directions, whose responses are noise.
pub(crate) fn random_hrtf(seed: u64) -> Hrtf {
    let mut random = random(seed);
    let mut values = |count| (0..count).map(|_| random.random_range(-1.0..1.0)).collect::<Vec<_>>();
    let measurement = |_| (values(3).try_into().unwrap(), [values(99), values(99)]);
    Hrtf::new("'noise'", 44_100.0, (0..30).map(measurement)).unwrap()
}

/// `settings` is a list such as `"drone=on width=0"`.
pub(crate) fn patch(modes: &[Mode], settings: &str) -> Patch {
    let mut patch = Patch::default();
    patch.objects.push(Object::new("test", modes.to_vec()));
    for (id, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap()) {
        patch.set(id, value).unwrap();
    }
    patch
}

/// Plays one sample at full scale, so its output is an impulse response.
pub(crate) fn click(settings: &str) -> Patch {
    let mut patch = patch(&[], &format!("noise_level=off limiter=off {settings}"));
    patch.objects[0] = Object::from_clip("click", Clip::new(RATE, &[1.0]).unwrap());
    patch
}

/// A patch of one shape, without noise.
pub(crate) fn shaped(
    shape: Shape,
    material: &str,
    frequency_hz: f64,
    modes: usize,
    settings: &str,
) -> Patch {
    let mut body = Body::new(shape, Material::find(material).unwrap());
    body.frequency_hz = frequency_hz;
    body.mode_count = modes;
    body.beating = 0.0;
    let mut patch = patch(&[], &format!("noise_level=off limiter=off {settings}"));
    patch.objects = vec![Object::from_body("test", body)];
    patch
}

pub(crate) fn on(key: u8) -> Event {
    Event::NoteOn(Note::new(key.into(), 1.0))
}

pub(crate) fn off(key: u8) -> Event {
    Event::NoteOff(Notes::on_key(key))
}

pub(crate) fn hit_at(position: [f32; 3]) -> Event {
    let mut hit = Hit::new(60.0, 1.0);
    hit.position = Some(position);
    Event::Hit(hit)
}

pub(crate) fn turn(id: &str, value: f32) -> Event {
    Event::Knob(Knob::find(id).unwrap(), value)
}

pub(crate) fn midi(bytes: [u8; 3]) -> Event {
    Event::from_midi(bytes).unwrap()
}

/// Notes, hits, moves, wheels, pedals and turns of every knob, about one in a hundred samples.
pub(crate) fn random_score(seed: u64, length: usize) -> Vec<(usize, Event)> {
    random_score_of(Knob::all().len(), seed, length)
}

/// The same with only so many of the first knobs.
pub(crate) fn random_score_of(knobs: usize, seed: u64, length: usize) -> Vec<(usize, Event)> {
    let mut random = random(seed);
    let mut times: Vec<_> = (0..length / 100).map(|_| random.random_range(0..length)).collect();
    times.sort_unstable();
    let mut event = || match random.random_range(0..100) {
        0..25 => Event::NoteOn(Note::new(random.random_range(50..70) as f32, random.random())),
        25..45 => off(random.random_range(50..70)),
        45..53 => {
            let mut hit = Hit::new(random.random_range(20.0..110.0), random.random());
            hit.object = Some(random.random_range(0..4)).filter(|&object| object < 2);
            hit.source = Some(random.random_range(0..8)).filter(|&source| source < 4);
            Event::Hit(hit)
        }
        53..55 => Event::Move {
            source: random.random_range(0..4),
            position: [(); 3].map(|()| random.random_range(-3.0..3.0)),
        },
        55 => Event::AllSoundOff,
        56 => Event::AllNotesOff,
        57..60 => midi([0xE0, random.random_range(0..128), random.random_range(0..128)]),
        60..63 => midi([0xB0, [1, 64][random.random_range(0..2)], random.random_range(0..128)]),
        63 => Event::NoteBend(
            Notes::on_key(random.random_range(50..70)),
            random.random_range(-48.0..48.0),
        ),
        _ => {
            let knob = Knob::all().nth(random.random_range(0..knobs)).unwrap();
            Event::Knob(knob, random.random_range(knob.range()[0]..=knob.range()[1]))
        }
    };
    times.into_iter().map(|time| (time, event())).collect()
}

/// Fills both channels in blocks of at most `block`. It does not allocate.
pub(crate) fn perform(
    instrument: &mut Instrument,
    score: &Score,
    block: usize,
    [left, right]: &mut [Vec<f32>; 2],
) {
    let mut events = score.iter().peekable();
    let mut now = 0;
    while now < left.len() {
        while let Some((_, event)) = events.next_if(|(time, _)| *time <= now) {
            instrument.handle(*event);
        }
        let end = (now / block * block + block)
            .min(left.len())
            .min(events.peek().map_or(usize::MAX, |(time, _)| *time));
        instrument.process(&mut left[now..end], &mut right[now..end]);
        now = end;
    }
}

pub(crate) fn run(instrument: &mut Instrument, score: &Score, length: usize) -> [Vec<f32>; 2] {
    let mut channels = [vec![0.0; length], vec![0.0; length]];
    perform(instrument, score, 512, &mut channels);
    channels
}

/// Both channels from a new instrument, without its latency.
pub(crate) fn play_at(rate_hz: f64, patch: &Patch, score: &Score, length: usize) -> [Vec<f32>; 2] {
    let mut instrument = Instrument::new(patch, &Config::new(rate_hz)).unwrap();
    let latency = instrument.latency_samples();
    run(&mut instrument, score, length + latency).map(|mut channel| channel.split_off(latency))
}

/// One instrument for many short renders, which loads each patch as a plugin does.
pub(crate) struct Player(pub Instrument);

impl Player {
    pub(crate) fn new() -> Self {
        Self(Instrument::new(&Patch::default(), &Config::new(RATE)).unwrap())
    }

    /// As [`play_at`].
    pub(crate) fn stereo(&mut self, patch: &Patch, score: &Score, length: usize) -> [Vec<f32>; 2] {
        let mut prepared = self.0.preparer().prepare(patch).unwrap();
        self.0.load(&mut prepared);
        self.0.reset();
        let latency = self.0.latency_samples();
        run(&mut self.0, score, length + latency).map(|mut channel| channel.split_off(latency))
    }

    /// As [`play`].
    pub(crate) fn left(&mut self, patch: &Patch, score: &Score, length: usize) -> Vec<f32> {
        let [left, _] = self.stereo(patch, score, length);
        left
    }
}

/// The left channel at [`RATE`].
pub(crate) fn play(patch: &Patch, score: &Score, length: usize) -> Vec<f32> {
    let [left, _] = play_at(RATE, patch, score, length);
    left
}
