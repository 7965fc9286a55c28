//! What only the VST3 format makes hard.

use fracas_dsp::Patch;
use fracas_lab::host::Notice;
use fracas_lab::host::vst3::{Block, Host};

use crate::PRODUCT;
use crate::hosting::{RATE, TONE, state_of, tone};
use crate::measure::{assert_near, peak, pitch_hz};

static SILENCE: [f32; 12_000] = [0.0; 12_000];

/// The id of the `tilt` parameter.
const TILT: u32 = 3_560_125;

fn playing(patch: &Patch) -> Host {
    let host = Host::start(&PRODUCT.library, 0, RATE).unwrap();
    host.restore(&state_of(patch)[8..]).unwrap();
    host
}

/// Asserts the pitch that is left ringing, with the parameters' queues in either order, and with a knob that moves
/// on the same sample.
#[track_caller]
fn assert_pitch(patch: &Patch, midi: &[(usize, [u8; 3])], semitones: f64) {
    for is_reversed in [false, true] {
        let block =
            Block { midi, automation: &[(TILT, 500, 0.6)], is_reversed, ..Block::default() };
        let out = playing(patch).render(block, &SILENCE).unwrap();
        assert_near(
            pitch_hz(&out[2000..], RATE, 50.0..5000.0),
            TONE * (semitones / 12.0).exp2(),
            0.1,
        );
    }
}

fn at_once(messages: &[[u8; 3]]) -> Vec<(usize, [u8; 3])> {
    messages.iter().map(|&message| (500, message)).collect()
}

#[test]
fn a_registered_parameter_on_one_sample_arrives_in_any_order() {
    let range = [[0xB0, 101, 0], [0xB0, 100, 0], [0xB0, 6, 12], [0xB0, 38, 0]];
    let tuning = [[0xB0, 100, 2], [0xB0, 6, 67]];
    let null = [[0xB0, 101, 127], [0xB0, 100, 127]];
    let bent_note = [[0xE0, 127, 127], [0x90, 60, 127]];
    assert_pitch(&tone(), &at_once(&[&range[..3], &bent_note].concat()), 12.0);
    assert_pitch(
        &tone(),
        &at_once(&[&[[0xB0, 121, 0]], &range[..], &null, &bent_note].concat()),
        12.0,
    );
    assert_pitch(&tone(), &at_once(&[&range[..], &tuning, &null, &bent_note].concat()), 15.0);
}

#[test]
fn an_mpe_zone_on_one_sample_arrives_before_its_members_bend_range() {
    let zone = [[0xB0, 101, 0], [0xB0, 100, 6], [0xB0, 6, 15]];
    let range = [[0xB1, 101, 0], [0xB1, 100, 0], [0xB1, 6, 24]];
    let bent_note = [[0xE2, 0, 0], [0x92, 96, 127]];
    assert_pitch(&tone(), &at_once(&[&zone[..], &bent_note].concat()), 36.0 - 48.0);
    assert_pitch(&tone(), &at_once(&[&zone[..], &range, &bent_note].concat()), 36.0 - 24.0);
}

#[test]
fn an_mpe_note_keeps_its_pitch_when_its_channel_is_reset_on_the_sample_of_its_end() {
    let mut patch = tone();
    patch.set("mpe", "on").unwrap();
    let midi =
        [(0, [0x91, 60, 127]), (9, [0xE1, 0, 68]), (500, [0x81, 60, 0]), (500, [0xE1, 0, 64])];
    assert_pitch(&patch, &midi, 3.0);
}

#[test]
fn the_first_export_starts_a_drone_afresh_and_playing_back_does_not() {
    let mut patch = Patch::default();
    patch.set("drone", "on").unwrap();
    let take = |idle: usize, is_playing, is_export| {
        let host = playing(&patch);
        host.render(Block::default(), &SILENCE[..idle]).unwrap();
        host.render(Block { is_playing, is_export, ..Block::default() }, &SILENCE)
            .unwrap()
            .split_off(224)
    };
    assert!(take(5001, true, true) == take(777, true, true));
    let live = take(5001, true, false);
    assert!(
        live == take(5001, false, false) && live != take(5001, true, true) && peak(&live) > 0.1
    );
}

#[test]
fn a_new_latency_is_announced_once_and_not_from_the_audio_thread() {
    let host = playing(&tone());
    let mut patch = tone();
    host.notices();
    patch.set("noise_engine", "direct").unwrap();
    host.restore(&state_of(&patch)[8..]).unwrap();
    assert_eq!((host.notices(), host.latency()), (vec![Notice::LatencyChanged], 96));
    host.render(Block::default(), &SILENCE).unwrap();
    assert_eq!(host.notices(), []);
}

#[test]
fn the_effect_has_an_input_from_the_start_and_rings_with_it() {
    let host = Host::start(&PRODUCT.library, 1, RATE).unwrap();
    let mut input = SILENCE;
    input[3000] = 1.0;
    let out = host.render(Block::default(), &input).unwrap();
    assert_eq!((host.inputs, playing(&tone()).inputs, peak(&out[..3224])), (1, 0, 0.0));
    assert!(peak(&out[9000..]) > 0.001);
    assert_near(pitch_hz(&out[4000..], RATE, 50.0..400.0), 261.6, 0.5);
}

/// Ardour does this when it opens a project.
#[test]
fn playing_back_every_controllers_stated_value_changes_nothing() {
    let mut patch = tone();
    patch.set("noise_level", "0").unwrap();
    patch.set("damping", "1").unwrap();
    let parameters = playing(&patch).parameters().unwrap();
    let controllers = &parameters[fracas_dsp::Knob::all().len()..];
    assert!(controllers.len() == 2080 && controllers.iter().all(|it| it.1 == it.2));
    let stated: Vec<_> = controllers.iter().map(|&(id, _, travel)| (id, 0, travel)).collect();
    let midi = &[(100, [0x90, 60, 100]), (2000, [0x80, 60, 0])];
    let [with, without] = [&stated[..], &[]].map(|automation| {
        playing(&patch).render(Block { midi, automation, ..Block::default() }, &SILENCE).unwrap()
    });
    assert!(peak(&with) > 0.05 && with == without);
}
