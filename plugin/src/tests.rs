//! What only shows from inside the plugin. The workspace's `tests` play the built bundles.

use std::collections::BTreeMap;
use std::thread;

use fracas_dsp::{Clip, Event, Note, Object, Patch};
use nice_assert_no_alloc::assert_no_alloc;
use nice_plug::prelude::*;

use crate::audio::Audio;
use crate::shared::{Message, Shared};
use crate::{Effect, Instrument};

pub(crate) fn stereo<'a>(left: &'a mut [f32], right: &'a mut [f32]) -> fracas_runtime::Outputs<'a> {
    let mut outputs = fracas_runtime::Outputs::default();
    outputs[0] = [left, right];
    outputs
}

#[test]
fn the_ids_that_projects_know_it_by_never_change() {
    assert_eq!(
        [
            (Instrument::CLAP_ID, &Instrument::VST3_CLASS_ID),
            (Effect::CLAP_ID, &Effect::VST3_CLASS_ID)
        ],
        [("org.fracas.fracas", b"FracasInstrument"), ("org.fracas.fracas-fx", b"FracasResonators")]
    );
}

#[test]
fn a_refused_state_says_why() {
    let shared = Shared::new(fracas_assets::init(), Default::default());
    for (text, wanted) in [("format = 999", "needs a newer Fracas"), ("format = 1\n[kno", "line 2")]
    {
        shared.deserialize_fields(&BTreeMap::from([("patch".into(), text.into())]));
        let message = shared.document().message.take();
        assert!(matches!(message, Some(Message::Problem(text)) if text.contains(wanted)));
    }
}

/// The framework's allocator ends the process on a breach.
#[test]
fn the_audio_thread_takes_no_memory_while_others_load_edit_and_save() {
    let shared = &Shared::new(fracas_assets::init(), Default::default());
    let mut audio = Audio::new(shared, &fracas_dsp::Config::new(48_000.0)).unwrap();
    let load = || {
        for patch in fracas_assets::all() {
            shared.deserialize_fields(&BTreeMap::from([("patch".into(), patch.to_toml())]));
        }
    };
    let edit = || {
        for length in 1..70 {
            let mut patch = shared.patch();
            let clip = Clip::new(8e3, &vec![0.1; length]).unwrap();
            patch.objects = vec![Object::from_clip("", clip)];
            patch.set("space", ["stereo", "binaural"][length % 2]).unwrap();
            shared.replace(patch.into(), false, &[]).unwrap();
            shared.deliver();
            Patch::from_toml(&shared.serialize_fields()["patch"]).unwrap();
        }
    };
    thread::scope(|scope| {
        let others = [scope.spawn(load), scope.spawn(edit)];
        let mut energy = 0.0;
        while !others.iter().all(|other| other.is_finished()) {
            let [mut left, mut right] = [[0.0; 300]; 2];
            assert_no_alloc(|| {
                let mut block = audio.begin(shared, stereo(&mut left, &mut right));
                block.play(9, Event::NoteOn(Note::new(60.0, 1.0)));
                block.finish();
            });
            energy += left.iter().map(|sample| sample * sample).sum::<f32>();
        }
        assert!(energy.is_normal());
    });
}
