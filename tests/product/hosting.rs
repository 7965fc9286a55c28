//! What the tests of the CLAP bundle share.

use fracas_dsp::{Mode, Object, Patch};
use fracas_lab::host::{Cue, Host, state as encoded};
use serde_json::{Value, json};

use crate::PRODUCT;

pub(crate) const RATE: f64 = 48_000.0;

pub(crate) fn started() -> Host {
    let mut host = Host::load(&PRODUCT.clap).unwrap();
    host.start(RATE).unwrap();
    host
}

pub(crate) fn decoded(state: &[u8]) -> Value {
    serde_json::from_slice(&state[8..]).unwrap()
}

pub(crate) fn state_of(patch: &Patch) -> Vec<u8> {
    encoded(&json!({"params": {}, "fields": {"patch": patch.to_toml()}}))
}

pub(crate) fn saved_patch(host: &mut Host) -> Patch {
    Patch::from_toml(decoded(&host.save().unwrap())["fields"]["patch"].as_str().unwrap()).unwrap()
}

pub(crate) const TONE: f64 = 220.0;

pub(crate) fn tone() -> Patch {
    let mut patch = Patch::default();
    patch.objects.push(Object::new("tone", vec![Mode::new(TONE, 1.0, 2.0)]));
    patch.set("noise_level", "off").unwrap();
    patch
}

pub(crate) fn left(host: &mut Host, cues: &[(usize, Cue)], length: usize) -> Vec<f32> {
    let [left, _] = host.render(cues, length, 512).unwrap();
    left
}
