//! What an editor is told of each part, and the notes that it sends to one.

use fracas_dsp::{Config, Event, Instrument, Knob, Note, Notes, Object, PartPowers, Patch, Shape};

use crate::measure::{db, peak, power};
use crate::parts::{combined, tone};
use crate::session::{RATE, busy_partials, on, patch, play, random_clip, run, shaped};

type Layer = fn(&PartPowers) -> f32;

/// The mean of each part's meter over half a second of a note, and the power of the output.
fn metered(patch: &Patch, layer: Layer) -> (Vec<f64>, f64) {
    const BLOCKS: usize = 48;
    let mut instrument = Instrument::new(patch, &Config::new(RATE)).unwrap();
    instrument.take_part_powers();
    instrument.handle(on(60));
    let mut meters = vec![0.0; patch.part_count()];
    let mut heard = 0.0;
    for _ in 0..BLOCKS {
        let [left, right] = run(&mut instrument, &[], 512);
        heard += (power(&left) + power(&right)) / 2.0 / BLOCKS as f64;
        for (mean, powers) in meters.iter_mut().zip(instrument.take_part_powers()) {
            *mean += f64::from(layer(&powers)) / BLOCKS as f64;
        }
    }
    (meters, heard)
}

#[test]
fn each_layers_meter_is_within_2_db_of_what_its_part_sounds_alone() {
    let mut tracks = patch(&[], "noise_level=off");
    tracks.partials = busy_partials(1);
    let mut sample = patch(&[], "noise_level=off");
    sample.objects = vec![Object::from_clip("clip", random_clip(1))];
    let mut whistles = patch(&[], "whistle_level=0");
    whistles.noise_curve = fracas_dsp::Curve::new(vec![[100.0, -120.0]]).unwrap();
    let bowed = shaped(Shape::String, "steel", 196.0, 30, "bow_level=0 strike_level=off");
    let layers: [(Patch, Layer); 10] = [
        (tone(440.0, ""), |powers| powers.modes),
        (tone(440.0, "strike_level=off contact_level=0"), |powers| powers.modes),
        (bowed, |powers| powers.modes),
        (sample, |powers| powers.samples),
        (patch(&[], "tilt=-3"), |powers| powers.noise),
        (patch(&[], "width=0.2"), |powers| powers.noise),
        (patch(&[], "place_all=on distance=4"), |powers| powers.noise),
        (whistles, |powers| powers.whistles),
        (patch(&[], "noise_level=off bubble_level=0 bubble_density=2000"), |powers| powers.bubbles),
        (tracks, |powers| powers.tracks + powers.noise),
    ];
    let errors_db = layers.map(|(sound, layer)| {
        let mixed = |mute| {
            let settings = format!("limiter=off volume=-6 part2.level=-9 part1.mute={mute}");
            metered(&combined([patch(&[], ""), sound.clone()], &settings), layer)
        };
        db(mixed("off").0[1] / mixed("on").1)
    });
    assert!(errors_db.iter().all(|error| error.abs() < 2.0), "{errors_db:.1?}");
}

#[test]
fn metering_changes_no_sample() {
    let sound = combined([patch(&[], "whistle_level=0"), tone(440.0, "bubble_level=0")], "");
    let [plain, metered] = [false, true].map(|is_metered| {
        let mut instrument = Instrument::new(&sound, &Config::new(RATE)).unwrap();
        if is_metered {
            instrument.take_part_powers();
        }
        run(&mut instrument, &[(0, on(60))], 9000)
    });
    assert!(plain == metered && peak(&plain[0]) > 0.01);
}

#[test]
fn a_note_for_one_part_plays_it_outside_its_keys_and_sets_off_no_other() {
    let sounds = [tone(440.0, ""), tone(1000.0, ""), tone(3000.0, "")];
    let whole = combined(sounds, "part2.keys=0-10 part3.trigger=start part3.trigger_by=2");
    let mut note = Note::new(60.0, 1.0);
    note.part = Some(1);
    let heard = play(&whole, &[(0, Event::NoteOn(note))], 9000);
    let amplitudes = [440.0, 1000.0, 3000.0].map(|hz| crate::parts::amplitude(&heard, hz));
    assert!(matches!(amplitudes, [..0.001, 0.5..1.0, ..0.001]), "{amplitudes:?}");
}

#[test]
fn one_note_can_scrape_in_a_patch_that_rolls() {
    let mut note = Note::new(60.0, 1.0);
    note.id = Some(7);
    let scrape =
        Event::NoteKnob(Notes::new(None, None, note.id), Knob::find("contact").unwrap(), 1.0);
    let rubbed = |settings: &str, first: Option<Event>| {
        let score: Vec<_> =
            first.into_iter().chain([Event::NoteOn(note)]).map(|it| (0, it)).collect();
        play(&tone(5000.0, &format!("strike_level=off contact_level=0 {settings}")), &score, 9000)
    };
    assert!(rubbed("", Some(scrape)) == rubbed("contact=scrape", None));
    assert!(rubbed("", None) != rubbed("contact=scrape", None));
}
