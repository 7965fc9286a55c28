//! The plugins' eight outputs, and CLAP's modulation of parameters.

use fracas_dsp::{Mode, Patch};
use fracas_lab::host::{Cue, vst3};

use crate::PRODUCT;
use crate::hosting::{RATE, TONE, left, started, state_of, tone};
use crate::measure::{Spectrum, assert_near, peak, pitch_hz, snr_db};

static SILENCE: [f32; 8192] = [0.0; 8192];

/// Each output has a part, which rings at a multiple of 1 kHz.
fn eight_parts() -> Patch {
    let part = |number: u8| {
        let mut part = tone();
        part.objects[0].modes = vec![Mode::new(1000.0 * f64::from(number), 0.3, 2.0)];
        part.set("output", &number.to_string()).unwrap();
        part
    };
    let mut patch = part(1);
    (2..=8).for_each(|number| patch.add_parts(part(number)).unwrap());
    patch
}

/// The numbers of the parts that sound in it.
fn heard(channel: &[f32]) -> Vec<u8> {
    let spectrum = Spectrum::of(&channel[4096..], RATE, 4096);
    (1..=8)
        .filter(|number| {
            spectrum.power(1000.0 * f64::from(*number) - 99.0..1000.0 * f64::from(*number) + 99.0)
                > 1e-6
        })
        .collect()
}

#[test]
fn clap_has_eight_outputs_and_what_the_host_does_not_take_sounds_on_the_first() {
    let mut host = started();
    host.restore(&state_of(&eight_parts())).unwrap();
    let note = [(0, Cue::NoteOn(60, 1.0))];
    let all: [_; 8] = host.player().unwrap().block_of_outputs(note, &SILENCE).unwrap();
    (1..).zip(&all).for_each(|(number, [left, _])| assert_eq!(heard(left), [number]));
    host.start(RATE).unwrap();
    let sum: Vec<f32> = (0..8192).map(|n| all.iter().map(|[left, _]| left[n]).sum()).collect();
    assert!(snr_db(&left(&mut host, &note, 8192), &sum) > 100.0);
    host.switch_off_output(2).unwrap();
    host.start(RATE).unwrap();
    let [first, _, third, ..] =
        host.player().unwrap().block_of_outputs::<8>(note, &SILENCE).unwrap();
    assert!(heard(&first[0]) == [1, 3] && peak(&third[0]) == 0.0);
}

#[test]
fn vst3_has_eight_outputs_and_those_that_are_switched_off_sound_on_the_first() {
    let block = vst3::Block { midi: &[(0, [0x90, 60, 127])], ..Default::default() };
    let taking = |outputs: &[i32]| {
        let host = vst3::Host::start(&PRODUCT.library, 0, RATE).unwrap();
        host.restore(&state_of(&eight_parts())[8..]).unwrap();
        outputs.iter().for_each(|index| host.take_output(*index).unwrap());
        host
    };
    assert_eq!(heard(&taking(&[7]).render(block, &SILENCE).unwrap()), [1, 2, 3, 4, 5, 6, 7, 8]);
    let all: [_; 8] = taking(&[1, 7]).render_outputs(block, &SILENCE).unwrap();
    assert_eq!(
        all.map(|channel| heard(&channel)),
        [vec![1, 3, 4, 5, 6, 7], vec![2], vec![], vec![], vec![], vec![], vec![], vec![8]]
    );
}

#[test]
fn a_clap_host_modulates_a_parameter_for_all_notes_or_for_one_and_hears_when_that_has_ended() {
    let mut host = started();
    host.restore(&state_of(&tone())).unwrap();
    let parameters = host.parameters().unwrap();
    let id = |name: &str| parameters.iter().find(|(each, _)| each == name).unwrap().1;
    let mut lines = |cues: &[(usize, Cue)]| {
        host.start(RATE).unwrap();
        let spectrum = Spectrum::of(&left(&mut host, cues, 16_384)[8192..], RATE, 8192);
        [1.0, 2.0, 8.0].map(|ratio| spectrum.power(ratio * TONE - 30.0..ratio * TONE + 30.0) > 1e-6)
    };
    let [first, second] = [1, 2].map(|note| (100, Cue::NamedNoteOn(60, note)));
    assert_eq!(
        lines(&[first, second, (900, Cue::Modulate(id("Tune"), Some(2), 0.125))]),
        [true, true, false]
    );
    // The size is read at the strike, and the host sends it after the note.
    assert_eq!(
        lines(&[first, second, (100, Cue::Modulate(id("Size"), Some(2), -0.5))]),
        [true, false, true]
    );
    assert_eq!(
        lines(&[(0, Cue::Modulate(id("Tune"), None, 0.125)), first, second]),
        [false, true, false]
    );
    // A note's amount includes that of all notes, which is still there.
    assert_eq!(
        lines(&[first, (900, Cue::Modulate(id("Tune"), Some(1), 0.125))]),
        [false, true, false]
    );
    assert_eq!(crate::hosting::saved_patch(&mut host).to_toml(), tone().to_toml());

    host.player().unwrap().ended.clear();
    let out = left(&mut host, &[(0, Cue::NamedNoteOn(72, 9))], 8192);
    assert_near(pitch_hz(&out, RATE, 600.0..2000.0), 4.0 * TONE, 2.0);
    assert!(!host.player().unwrap().ended.contains(&9));
    left(&mut host, &[(0, Cue::Midi([0xB0, 120, 0]))], 48_000);
    assert_eq!(host.player().unwrap().ended.iter().filter(|id| **id == 9).count(), 1);
}
