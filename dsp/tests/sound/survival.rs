//! Whatever a host does, and for however long.

use fracas_dsp::{
    Activity, Config, Event, Hit, Instrument, Knob, Mode, Modulation, NoiseEngine, Note, Notes,
    Patch, Source,
};
use rand::RngExt;

use crate::effort::rounds;
use crate::measure::{assert_near, db, peak, pitch_hz, power};
use crate::realtime::{allocations, busy_patch, small};
use crate::session::{RATE, busy_partials, on, patch, random, random_hrtf, random_score, run};

const BAD: [f32; 6] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 1e-42];

/// Every event that holds a number, with this one in its place.
fn bad_events(bad: f32) -> Vec<Event> {
    let mut hits = [Hit::new(60.0, 1.0); 4];
    hits[0].position = Some([bad, 0.0, 1.0]);
    hits[1].spot = Some(bad);
    hits[2].pitch = bad;
    hits[3].velocity = bad;
    let notes = [Note::new(bad, 1.0), Note::new(60.0, bad)].map(Event::NoteOn);
    let others = [
        Event::Move { source: 0, position: [0.0, bad, 0.0] },
        Event::Bend { channel: 0, amount: bad },
        Event::Pressure { channel: 200, amount: bad },
        Event::NoteBend(Notes::default(), bad),
        Event::NotePressure(Notes::default(), bad),
        Event::NoteTimbre(Notes::default(), bad),
        Event::NoteKnob(Notes::default(), Knob::find("tune").unwrap(), bad),
        Event::PartKnob(usize::MAX, Knob::find("tune").unwrap(), bad),
        Event::Clock { tempo_bpm: bad.into(), beats: Some(bad.into()) },
    ];
    let knobs = Knob::all().map(|knob| Event::Knob(knob, bad));
    hits.map(Event::Hit).into_iter().chain(notes).chain(others).chain(knobs).collect()
}

fn random_patch(seed: u64) -> Patch {
    let mut patch = busy_patch();
    let mut random = random(seed);
    patch.noise_engine = NoiseEngine::all().cycle().nth(seed as usize).unwrap();
    patch.hrtf = random.random::<bool>().then(|| random_hrtf(seed));
    patch.partials = busy_partials(seed);
    patch.objects.rotate_left(random.random_range(0..2));
    patch.set("space", ["stereo", "binaural"][random.random_range(0..2)]).unwrap();
    if !seed.is_multiple_of(3) {
        patch.add_parts(crate::modulation::busy_scene()).unwrap();
        let sources: Vec<_> = Source::all().take(22).collect();
        let targets: Vec<_> = Knob::all().filter(|knob| knob.is_continuous()).collect();
        while patch.modulation.len() < 24 {
            let (source, target) = (
                sources[random.random_range(0..22)],
                targets[random.random_range(0..targets.len())],
            );
            patch.modulation.push(Modulation::new(source, target, random.random_range(-2.0..2.0)));
        }
    }
    for knob in Knob::all() {
        let [lowest, highest] = knob.range();
        let choices = [lowest, highest, random.random_range(lowest..=highest)];
        patch.set_knob(knob, *choices.get(random.random_range(0..6)).unwrap_or(&patch.knob(knob)));
    }
    patch
}

#[test]
fn no_host_causes_a_panic_an_allocation_or_a_number_that_is_not_normal() {
    let bad = BAD.map(bad_events).concat();
    let mut loudest = 0.0_f32;
    for seed in 0..rounds(8) {
        let mut random = random(seed);
        let rates_hz = [1200.0, 768_000.0, 1200.0 * 640_f64.powf(random.random())];
        let mut config = small(rates_hz[seed.min(2) as usize]);
        config.outputs = 1 + seed as usize % 2;
        let mut instrument = Instrument::new(&random_patch(2 * seed), &config).unwrap();
        let mut other = instrument.preparer().prepare(&random_patch(2 * seed + 1)).unwrap();
        let score = random_score(seed, 50_000);
        let mut channels = [vec![0.0; 16_384], vec![0.0; 16_384]];
        let mut are_normal = true;
        let play = |events: &[(usize, Event)]| {
            events.iter().for_each(|&(_, event)| instrument.handle(event));
            match random.random_range(0..60) {
                0 => instrument.reset(),
                1..4 => instrument.load(&mut other),
                4..20 => instrument.handle(bad[random.random_range(0..bad.len())]),
                20..30 => {
                    let beats = random.random::<bool>().then(|| random.random_range(-8.0..1e5));
                    instrument
                        .handle(Event::Clock { tempo_bpm: random.random_range(0.0..999.0), beats });
                }
                _ => {}
            }
            let length = (20_000_f32.powf(random.random()) as usize - 1).min(16_384);
            let [left, right] = channels.each_mut().map(|channel| &mut channel[..length]);
            left.iter_mut().step_by(97).for_each(|input| *input = BAD[random.random_range(0..6)]);
            instrument.process_input(left, right);
            are_normal &=
                left.iter().chain(&*right).all(|sample| *sample == 0.0 || sample.is_normal());
            loudest = loudest.max(peak(left));
        };
        let count = allocations(|| score.chunks(12).for_each(play));
        assert!(count == 0 && are_normal, "seed {seed}: {count} allocations");
    }
    assert!(loudest > 0.1);
}

#[test]
fn values_and_audio_that_are_not_finite_leave_no_lasting_harm() {
    let settings =
        "drone=on whistle_level=0 whistle_wander=0 contact_level=-9 input_level=0 space=binaural";
    let patch = patch(&[Mode::new(300.0, 1.0, 20.0)], settings);
    let levels = |bad: &[f32]| {
        let mut instrument = Instrument::new(&patch, &small(RATE)).unwrap();
        for &bad in bad {
            instrument.handle(on(64));
            for event in bad_events(bad) {
                instrument.handle(event);
                instrument.process_input(&mut [bad; 20], &mut [0.0; 20]);
            }
        }
        Knob::all().for_each(|knob| instrument.handle(Event::Knob(knob, patch.knob(knob))));
        // A host would send these when it stops. The infinite ones have left the wheel and the knobs at their ends.
        let rest = [
            Event::AllSoundOff,
            Event::Bend { channel: 0, amount: 0.0 },
            Event::Controller { channel: 8, number: 121, value: 0 },
        ];
        let score: Vec<_> =
            rest.map(|event| (0, event)).into_iter().chain([(24_000, on(67))]).collect();
        run(&mut instrument, &score, 240_000).map(|channel| db(power(&channel[24_000..])))
    };
    for (harmed_db, usual_db) in levels(&BAD).into_iter().zip(levels(&[])) {
        assert_near(harmed_db, usual_db, 1.0);
    }
}

#[test]
fn after_a_loud_passage_nothing_is_left_to_compute() {
    let mut patch = busy_patch();
    patch.set("volume", "24").unwrap();
    let mut instrument = Instrument::new(&patch, &Config::new(RATE)).unwrap();
    let notes = (40..90).map(|key| (usize::from(key) * 99, on(key)));
    let score: Vec<_> = notes.chain([(12_000, Event::AllNotesOff)]).collect();
    assert!(
        peak(&run(&mut instrument, &score, 12_001)[0]) > 0.8 && instrument.activity().modes > 5000
    );
    let tail = instrument.tail_samples().unwrap();
    run(&mut instrument, &[], tail);
    assert!(instrument.is_silent());
    assert_eq!(instrument.activity(), Activity::default());
}

/// It lasts a minute, and an hour under `cargo xtask soak`.
#[test]
fn a_drone_neither_drifts_nor_takes_memory() {
    let settings = "drone=on whistle_level=0 whistle_pitch=1000 whistle_wander=0 whistle_breath=0 \
                    crackle_level=-9 scatter=rain scatter_density=200 contact_level=-20 space=binaural";
    let patch = patch(&[Mode::new(300.0, 0.3, 20.0)], settings);
    let mut instrument = Instrument::new(&patch, &Config::new(RATE)).unwrap();
    let [first, _] = run(&mut instrument, &[], 20 * RATE as usize);
    let strikes = instrument.activity().strikes;
    let mut last = first.clone();
    let mut right = first.clone();
    for _ in 1..rounds(3) {
        assert_eq!(allocations(|| instrument.process(&mut last, &mut right)), 0);
    }
    assert_near(db(power(&last) / power(&first)), 0.0, 0.5);
    assert_near(pitch_hz(&last, RATE, 900.0..1100.0), 1000.0, 1.0);
    assert_near(
        last.iter().map(|&sample| f64::from(sample)).sum::<f64>() / last.len() as f64,
        0.0,
        1e-3,
    );
    assert!(strikes > 0 && instrument.activity().strikes < 2 * strikes);
}
