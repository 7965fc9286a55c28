//! What was saved in any format opens whole and sounds the same, and the command keeps its flags. The files in
//! `../format-*` never change, and those in `../released` only grow.

use fracas_dsp::Knob;
use fracas_lab::host::{Cue, Host, state as encoded};
use serde_json::json;
use toml::Value;

use crate::command::Folder;
use crate::hosting::{RATE, decoded, left, saved_patch, started};
use crate::measure::{Spectrum, db};

fn text(name: &str) -> String {
    text_of_format(1, name)
}

fn text_of_format(format: u32, name: &str) -> String {
    std::fs::read_to_string(xtask::root().join(format!("tests/format-{format}/{name}"))).unwrap()
}

/// Each with its file's name.
pub(crate) fn patches() -> [(&'static str, String); 9] {
    ["binaural", "everything", "impact", "kit", "mesh", "partials", "sample", "texture", "weather"]
        .map(|name| (name, text(&format!("{name}.toml"))))
}

/// The patches that show what format 2 adds.
pub(crate) fn patches_of_format_2() -> [(&'static str, String); 6] {
    ["takes", "parts", "reacting", "space", "response", "drawn"]
        .map(|name| (name, text_of_format(2, &format!("{name}.toml"))))
}

/// As the CLAP saved it. The VST3 saves the same without the length.
pub(crate) fn state(format: u32) -> Vec<u8> {
    encoded(&serde_json::from_str(&text_of_format(format, "state.json")).unwrap())
}

/// A later release may write more, but not less.
fn holds(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Table(now), Value::Table(then)) => then
            .iter()
            .all(|(key, then)| key == "format" || now.get(key).is_some_and(|now| holds(now, then))),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| holds(now, then))
        }
        _ => now == then,
    }
}

/// Compares with the line of `levels.txt`: for each channel and each fifth of a second, the eight octaves from
/// 100 Hz, in decibels.
fn assert_sounds_as(host: &mut Host, name: &str) {
    let cues = [
        (0, Cue::NoteOn(60, 1.0)),
        (7000, Cue::NoteOn(36, 0.9)),
        (11_000, Cue::NoteOn(67, 0.7)),
        (24_000, Cue::NoteOff(60)),
    ];
    let out = host.render(&cues, 38_400, 512).unwrap().concat();
    let octaves = |part: &[f32]| {
        let spectrum = Spectrum::of(part, RATE, 1024);
        (0..8)
            .map(|octave| 100.0 * 2_f64.powi(octave))
            .map(move |hz| db(spectrum.power(hz..2.0 * hz)).max(-80.0))
    };
    let now: Vec<_> = out.chunks(9600).flat_map(octaves).collect();
    let lines = text("levels.txt") + &text_of_format(2, "levels.txt");
    let line = lines.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    let then: Vec<f64> = line.split_whitespace().map(|level| level.parse().unwrap()).collect();
    assert!(
        now.len() == then.len() && now.iter().zip(then).all(|(now, then)| (now - then).abs() < 0.5),
        "{name} {now:.1?}"
    );
}

fn assert_whole(host: &mut Host, text: &str) {
    let saved = host.save().unwrap();
    let [now, then] = [decoded(&saved)["fields"]["patch"].as_str().unwrap(), text]
        .map(|text| toml::from_str(text).unwrap());
    assert!(holds(&now, &then), "{then}");
    host.restore(&saved).unwrap();
    assert!(host.save().unwrap() == saved);
}

#[test]
fn a_patch_of_each_kind_opens_whole_and_sounds_the_same() {
    let mut host = started();
    for (name, text) in patches().into_iter().chain(patches_of_format_2()) {
        host.restore(&encoded(&json!({"params": {}, "fields": {"patch": text}}))).unwrap();
        host.start(RATE).unwrap();
        assert_whole(&mut host, &text);
        assert_sounds_as(&mut host, name);
    }
}

#[test]
fn a_plugin_state_opens_whole_and_sounds_the_same() {
    for (format, name) in [(1, "state"), (2, "project")] {
        let mut host = started();
        let then = decoded(&state(format));
        host.restore(&state(format)).unwrap();
        host.start(RATE).unwrap();
        let now = decoded(&host.save().unwrap());
        let parameters = then["params"].as_object().unwrap();
        assert!(parameters.iter().all(|(id, value)| now["params"][id] == *value));
        assert_eq!(now["fields"]["editor"], then["fields"]["editor"]);
        assert_whole(&mut host, then["fields"]["patch"].as_str().unwrap());
        assert_sounds_as(&mut host, name);
    }
}

/// A patch leaves out knobs at their defaults, and automation is stored as a part of the travel, so both count too.
#[test]
fn every_parameter_keeps_its_ids_range_default_and_travel() {
    let mut host = started();
    let ids = host.parameters().unwrap();
    left(&mut host, &ids.iter().map(|(_, id)| (0, Cue::Set(*id, 0.3))).collect::<Vec<_>>(), 64);
    let turned = saved_patch(&mut host);
    let line = |(knob, (_, id)): (Knob, &(String, _))| {
        let range = knob.range_text();
        let default = knob.default_value();
        format!("{}\t{id}\t{range}\t{default}\t{:.2e}", knob.id(), turned.knob(knob))
    };
    let now: Vec<_> = Knob::all().zip(&ids).map(line).collect();
    let tables = [1, 2].map(|format| text_of_format(format, "parameters.tsv"));
    for then in tables.iter().flat_map(|table| table.lines().skip(1)) {
        assert!(now.iter().any(|now| now == then), "{then} is not among\n{}", now.join("\n"));
    }
}

#[test]
fn every_released_flag_is_there_with_its_default_and_its_values() {
    let table = std::fs::read_to_string(xtask::root().join("tests/released/flags.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let mut cells = row.split('\t');
        let [command, argument, default, values] = [(); 4].map(|()| cells.next().unwrap_or(""));
        let help = Folder::with(&[]).run(&format!("{command} -h")).unwrap();
        let line = help.lines().find(|line| line.trim_start().starts_with(argument)).expect(row);
        assert!(default.is_empty() || line.contains(&format!("[default: {default}]")), "{row}");
        let listed = line.split_once("[possible values: ").map_or("", |(_, list)| list);
        let listed: Vec<_> = listed.trim_end_matches(']').split(", ").collect();
        assert!(values.split_terminator(", ").all(|value| listed.contains(&value)), "{row}");
    }
}
