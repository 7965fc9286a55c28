//! The costliest playing that we know of. None of it may take a whole core.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use fracas_dsp::{
    Body, Clip, Curve, Event, Instrument, Knob, Material, Mode, Note, Notes, Object, Patch, Shape,
    Track, TrackPoint,
};
use rand::RngExt;

use super::{RATE, config, random, usual_simd};

/// A wheel or a knob moves once in each block.
const BLOCK: usize = 64;
const BLOCKS: usize = 3000;

/// The costliest stretch of so many blocks is reported too: a tenth of a second.
const STRETCH: usize = 75;

const NOISE: &str = "noise_level=0 key_track=1 sweep=12 tilt=-2 gusts=1 whistle_level=0";
const CRACKLES: &str = "noise_level=0 crackle_level=0 crackle_density=2000 gusts=1";
const RAIN: &str = "scatter=rain scatter_density=4000 size_spread=0.5 variation=1";
const LONG: &str = "ring=50 beating=3";
const REACTING: &str = "mallet_weight=1 bow_level=0 tension=1 bloom=1 rattle=1 coupling=1 wash=1";
const RUBBING: &str = "contact_level=0";

#[derive(Clone, Copy)]
enum Sound {
    Nothing,
    /// A plate of so many modes.
    Plate(usize),
    /// The largest mode table.
    Table,
    Sample,
    /// So many tracks at once, which leap about and have noise of their own.
    Tracks(usize),
    /// A large plate, a sample and tracks.
    Everything,
}

#[derive(Clone, Copy)]
enum Playing {
    /// 128 keys with the mod wheel up.
    Held,
    /// The same, while the pitch wheel sweeps over four octaves.
    Bent,
    /// The same, while the hardness is automated.
    Automated,
    /// A key goes down in each block, under the pitch wheel and the automation.
    Mashed,
}

const CASES: &[(&str, Sound, Playing, &[&str])] = &[
    ("noise and whistles", Sound::Nothing, Playing::Bent, &[NOISE]),
    ("crackles", Sound::Nothing, Playing::Held, &[CRACKLES]),
    ("rain on 8 modes", Sound::Plate(8), Playing::Held, &[RAIN, "click_level=0"]),
    ("rain on 2,048 modes", Sound::Plate(2048), Playing::Held, &[RAIN, LONG]),
    ("the same, exact", Sound::Plate(2048), Playing::Held, &[RAIN, LONG, "modal_window=exact"]),
    (
        "the same, hann",
        Sound::Plate(2048),
        Playing::Held,
        &[RAIN, LONG, "modal_window=hann modal_bins=15"],
    ),
    ("the same, blurred", Sound::Plate(2048), Playing::Held, &[RAIN, LONG, "blur=0.5"]),
    ("the same, gliding", Sound::Plate(2048), Playing::Held, &[RAIN, LONG, "glide=12"]),
    ("rain on 8 modes, gliding", Sound::Plate(8), Playing::Held, &[RAIN, LONG, "glide=12"]),
    (
        "rain on one mode, gliding",
        Sound::Plate(1),
        Playing::Held,
        &[RAIN, "ring=50 glide=12 place_spread=1"],
    ),
    (
        "bouncing on 2,048 modes",
        Sound::Plate(2048),
        Playing::Mashed,
        &["scatter=bounce scatter_density=4000 scatter_time=30"],
    ),
    ("rain on a sample, binaural", Sound::Sample, Playing::Held, &[RAIN, "space=binaural"]),
    ("bent strikes", Sound::Plate(2048), Playing::Bent, &[LONG]),
    ("rubbing under automation", Sound::Plate(2048), Playing::Automated, &[LONG, RUBBING]),
    ("750 notes a second on 65,536 modes", Sound::Table, Playing::Mashed, &[LONG]),
    ("the same, rubbed", Sound::Table, Playing::Mashed, &[LONG, RUBBING]),
    ("reacting bodies, bent", Sound::Plate(2048), Playing::Bent, &[LONG, REACTING]),
    ("the same, 750 notes a second", Sound::Plate(2048), Playing::Mashed, &[LONG, REACTING]),
    ("the same, on 16 modes", Sound::Plate(16), Playing::Mashed, &[LONG, REACTING]),
    (
        "20,000 large bubbles on each key",
        Sound::Nothing,
        Playing::Held,
        &["bubble_level=0 bubble_density=20000 bubble_size=30"],
    ),
    ("16 tracks, bent", Sound::Tracks(16), Playing::Bent, &["loop=on"]),
    ("5,000 tracks, bent", Sound::Tracks(5000), Playing::Bent, &["loop=on speed=8"]),
    ("the same, 750 notes a second", Sound::Tracks(5000), Playing::Mashed, &["loop=on speed=8"]),
    ("everything, held", Sound::Everything, Playing::Bent, EVERYTHING),
    ("everything, 750 notes a second", Sound::Everything, Playing::Mashed, EVERYTHING),
];

const EVERYTHING: &[&str] = &[
    NOISE,
    CRACKLES,
    RAIN,
    LONG,
    RUBBING,
    "loop=on blur=0.5 click_level=0 space=binaural noise_engine=offline-2010 modal_window=exact",
];

pub(super) fn run() -> Result<()> {
    let simd = usual_simd();
    println!(
        "\n{:<52}{:>9}{:>14}",
        format!("Worst cases, {}", simd.name()),
        "% of core",
        "worst 0.1 s"
    );
    for &(name, sound, playing, settings) in CASES {
        let mut instrument = Instrument::new(&patch(sound, settings)?, &config(simd))?;
        // The work is the same in each round, so the least time of a stretch is the one without interruptions.
        let mut loads = play(&mut instrument, playing)?;
        for _ in 0..2 {
            instrument.reset();
            let again = play(&mut instrument, playing)?;
            loads.iter_mut().zip(again).for_each(|(load, again)| *load = load.min(again));
        }
        let mean = loads.iter().sum::<f64>() / loads.len() as f64;
        println!("  {name:<50}{mean:>9.0}{:>14.0}", loads.into_iter().fold(0.0, f64::max));
    }
    Ok(())
}

/// The load of each stretch, in per cent.
fn play(instrument: &mut Instrument, playing: Playing) -> Result<Vec<f64>> {
    let hardness = Knob::find("hardness")?;
    let mut left = [0.0; BLOCK];
    let mut right = [0.0; BLOCK];
    let key = |number: usize| 24 + (number % 73) as u8;
    let mut loads = vec![0.0; BLOCKS / STRETCH];
    for block in 0..BLOCKS {
        let start = Instant::now();
        let is_mashed = matches!(playing, Playing::Mashed);
        if block == 0 {
            instrument.handle(Event::Controller { channel: 0, number: 1, value: 127 });
        }
        for number in if is_mashed { block..block + 1 } else { 0..if block == 0 { 128 } else { 0 } }
        {
            instrument.handle(Event::NoteOn(Note::new(key(number).into(), 1.0)));
        }
        let wave = 0.5 - 0.5 * (block as f32 / 100.0).cos();
        if is_mashed {
            instrument.handle(Event::NoteOff(Notes::on_key(key(block + 1))));
        }
        if is_mashed || matches!(playing, Playing::Bent) {
            instrument.handle(Event::Bend { channel: 0, amount: wave });
        }
        if is_mashed || matches!(playing, Playing::Automated) {
            instrument.handle(Event::Knob(hardness, 1.0 - 0.1 * wave));
        }
        instrument.process(black_box(&mut left), &mut right);
        loads[block / STRETCH] +=
            100.0 * start.elapsed().as_secs_f64() * RATE / (STRETCH * BLOCK) as f64;
    }
    Ok(loads)
}

fn patch(sound: Sound, settings: &[&str]) -> Result<Patch> {
    let mut patch = Patch::default();
    patch.decay_curve = Curve::new(vec![[100.0, 1.0], [9000.0, -1.0]])?;
    add(sound, &mut patch)?;
    let always = ["noise_level=off bend_range=48 release=30"];
    let settings = always.iter().chain(settings).flat_map(|each| each.split(' '));
    for (id, value) in settings.filter_map(|setting| setting.split_once('=')) {
        patch.set(id, value)?;
    }
    Ok(patch)
}

fn add(sound: Sound, patch: &mut Patch) -> Result<()> {
    let mut random = random();
    match sound {
        Sound::Nothing => {}
        Sound::Plate(modes) => {
            let mut body = Body::new(Shape::Plate, Material::find("steel")?);
            body.frequency_hz = 20.0;
            body.mode_count = modes;
            patch.objects.push(Object::from_body("plate", body));
        }
        Sound::Table => {
            let mode = |_| Mode::new(random.random_range(20.0..2000.0), 0.01, 3.0);
            patch.objects.push(Object::new("table", (0..65_536).map(mode).collect()));
        }
        Sound::Sample => {
            let samples: Vec<_> = (0..480_000).map(|_| random.random_range(-0.5..0.5)).collect();
            patch.objects.push(Object::from_clip("sample", Clip::new(RATE, &samples)?));
        }
        Sound::Tracks(count) => {
            for _ in 0..count {
                let point = |step: u8| {
                    let hz = random.random_range(20.0..1000.0);
                    let mut point =
                        TrackPoint::new(0.02 * f64::from(step), hz, random.random_range(0.0..0.01));
                    point.noise = 0.001;
                    point
                };
                patch.partials.tracks.push(Track::new((0..100).map(point).collect()));
            }
        }
        Sound::Everything => {
            for part in [Sound::Plate(2048), Sound::Sample, Sound::Tracks(2000)] {
                add(part, patch)?;
            }
        }
    }
    Ok(())
}
