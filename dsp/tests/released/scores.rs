//! What each patch is played with. A score never changes, as its fingerprints would no longer belong to it.

use fracas_dsp::{Event, Hit, Knob, KnobScale, Notes, Patch};

use crate::random::Random;

/// Events with their samples, in any order.
pub(crate) type Score = Vec<(usize, Event)>;

fn midi(messages: &[(usize, [u8; 3])]) -> Score {
    messages.iter().map(|&(sample, bytes)| (sample, Event::from_midi(bytes).unwrap())).collect()
}

fn turn(id: &str, value: f32) -> Event {
    Event::Knob(Knob::find(id).unwrap(), value)
}

/// Soft and hard, low and high, with keys of the kits among them.
pub(crate) fn notes(_: &Patch) -> Score {
    midi(&[
        (37, [0x90, 60, 127]),
        (7001, [0x90, 36, 110]),
        (11_111, [0x91, 67, 64]),
        (14_000, [0x80, 36, 0]),
        (19_990, [0x90, 46, 90]),
        (24_000, [0x80, 60, 0]),
        (26_500, [0x90, 42, 30]),
        (27_000, [0x80, 46, 0]),
        (30_000, [0x90, 91, 100]),
        (33_000, [0xB0, 123, 0]),
        (40_000, [0x81, 67, 0]),
    ])
}

/// The wheel, its range by a registered parameter, a note's own bend, and pressure.
pub(crate) fn bends(_: &Patch) -> Score {
    let mut score = midi(&[
        (0, [0x90, 60, 120]),
        (900, [0x91, 38, 100]),
        (14_000, [0xB0, 101, 0]),
        (14_000, [0xB0, 100, 0]),
        (14_000, [0xB0, 6, 7]),
        (14_000, [0xB0, 38, 50]),
        (18_000, [0x90, 67, 80]),
        (21_000, [0xB0, 1, 50]),
        (24_000, [0xD1, 90, 0]),
        (26_000, [0xA0, 67, 110]),
        (30_000, [0x80, 60, 0]),
        (40_000, [0xB0, 121, 0]),
    ]);
    let wheel = |step: u8| (3000 + 777 * usize::from(step), [0xE0, step, (64 + 5 * step) % 128]);
    score.extend(midi(&(0..38).map(wheel).collect::<Vec<_>>()));
    score.push((9000, Event::NoteBend(Notes::on_key(38), -3.5)));
    score.push((44_000, Event::AllNotesOff));
    score
}

pub(crate) fn pedal(_: &Patch) -> Score {
    midi(&[
        (0, [0x90, 60, 110]),
        (2000, [0xB0, 64, 127]),
        (4100, [0x80, 60, 0]),
        (6000, [0x90, 49, 90]),
        (8000, [0x80, 49, 0]),
        (15_000, [0x90, 72, 70]),
        (25_003, [0xB0, 64, 0]),
        (36_000, [0x80, 72, 0]),
        (46_000, [0xB0, 120, 0]),
    ])
}

/// Each released knob but the budget is turned under held notes, stays there for a while, and goes back.
pub(crate) fn automation(patch: &Patch) -> Score {
    let table = include_str!("../../../tests/format-1/parameters.tsv");
    let ids = table.lines().skip(1).filter_map(|line| line.split('\t').next());
    let mut random = Random::new(patch.name.bytes().map(u64::from).sum());
    let mut score = Score::new();
    for id in ids.filter(|id| *id != "budget") {
        let knob = Knob::find(id).unwrap();
        let [lowest, highest] = knob.range();
        let usual = patch.knob(knob);
        let value = match knob.scale() {
            KnobScale::Level => random.between(-18.0, 3.0),
            KnobScale::Logarithmic => usual * random.between(0.5, 1.5),
            KnobScale::Choice(_) => random.between(lowest, highest),
            _ => usual + (highest - lowest) * random.between(-0.15, 0.15),
        };
        let sample = random.between(0.0, 40_000.0) as usize;
        score.push((sample, Event::Knob(knob, value)));
        score.push((sample + 9000, Event::Knob(knob, usual)));
    }
    for (step, key) in [60, 38, 67, 49, 55, 72].into_iter().enumerate() {
        let start = 8000 * step;
        score.extend(midi(&[(start, [0x90, key, 100]), (start + 9500, [0x80, key, 0])]));
    }
    score
}

/// An event list's hits, at places and on objects, and a source that moves.
pub(crate) fn hits(patch: &Patch) -> Score {
    let mut random = Random::new(1);
    let mut score = Score::new();
    for number in 0..12 {
        let mut hit = Hit::new(random.between(36.0, 80.0), random.between(0.3, 1.0));
        hit.object = (number % 3 == 1).then(|| number % patch.objects.len().max(1));
        hit.position = (number % 2 == 1).then(|| [(); 3].map(|()| random.between(-3.0, 3.0)));
        hit.spot = (number % 4 == 2).then(|| random.between(0.0, 1.0));
        hit.source = (number == 5).then_some(9);
        score.push((3001 * number, Event::Hit(hit)));
    }
    score.push((20_000, Event::Move { source: 9, position: [-1.0, -0.5, 0.2] }));
    score
}

/// The corrected scores begin with a plain note, and leave the released sound at this sample.
pub(crate) const CORRECTED_FROM: usize = 12_288;

fn after_a_note(channel: u8, messages: &[(usize, [u8; 3])]) -> Score {
    let mut score = midi(messages);
    score.iter_mut().for_each(|(sample, _)| *sample += CORRECTED_FROM);
    score.extend(midi(&[(100, [0x90 | channel, 60, 120])]));
    score
}

pub(crate) fn mpe_tail(_: &Patch) -> Score {
    let mut score = after_a_note(1, &[(0, [0x81, 60, 0]), (500, [0xE1, 0, 64])]);
    score.push((0, turn("mpe", 1.0)));
    score.extend(midi(&[(5000, [0xE1, 0, 68])]));
    score
}

pub(crate) fn controllers(_: &Patch) -> Score {
    let controls = [(7, 90), (10, 20), (11, 90), (66, 127), (67, 127), (101, 0), (100, 2), (6, 66)];
    after_a_note(0, &controls.map(|(number, value)| (0, [0xB0, number, value])))
}

pub(crate) fn sound_off_elsewhere(_: &Patch) -> Score {
    after_a_note(0, &[(0, [0xB5, 120, 0])])
}

pub(crate) fn one_key_twice(_: &Patch) -> Score {
    after_a_note(0, &[(0, [0x90, 60, 90]), (1000, [0x80, 60, 0])])
}

pub(crate) fn repeat_under_pedal(_: &Patch) -> Score {
    after_a_note(0, &[(0, [0xB0, 64, 127]), (9, [0x80, 60, 0]), (1000, [0x90, 60, 10])])
}

pub(crate) fn late_pedal(_: &Patch) -> Score {
    after_a_note(0, &[(0, [0x80, 60, 0]), (1440, [0xB0, 64, 127])])
}

pub(crate) fn crowd(_: &Patch) -> Score {
    let keys = (61..68).map(|key| (0, [0x90, key, 100]));
    after_a_note(0, &keys.chain([(0, [0xB0, 1, 127])]).collect::<Vec<_>>())
}

/// It turns the budget on under ringing and bent notes.
pub(crate) fn tight_budget(_: &Patch) -> Score {
    let mut score = after_a_note(0, &[(0, [0x90, 48, 120]), (0, [0xE0, 0, 80])]);
    score.push((CORRECTED_FROM, turn("budget", 8000.0)));
    score
}
