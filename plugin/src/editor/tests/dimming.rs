//! A knob that is dimmed must really have no effect.

use fracas_dsp::{Config, Event, Instrument, Knob, Note, Patch, Preparer};

use crate::editor::layers::Layers;
use crate::editor::zones::key_for;

fn play(instrument: &mut Instrument, preparer: &mut Preparer, patch: &Patch, key: u8) -> Vec<f32> {
    instrument.load(&mut preparer.prepare(patch).unwrap());
    instrument.reset();
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 30_000]);
    instrument.handle(Event::NoteOn(Note::new(key.into(), 0.9)));
    instrument.process(&mut left[..20_000], &mut right[..20_000]);
    instrument.handle(Event::AllNotesOff);
    instrument.process(&mut left[20_000..], &mut right[20_000..]);
    left
}

#[test]
fn turning_every_dimmed_knob_changes_no_factory_patch() {
    let mut instrument = Instrument::new(&Patch::default(), &Config::new(48_000.0)).unwrap();
    let mut preparer = instrument.preparer();
    let mut faults = Vec::new();
    let mut dimmed = 0;
    for patch in fracas_assets::all() {
        let key = key_for(&patch, 0);
        let wanted = play(&mut instrument, &mut preparer, &patch, key);
        let mut changes = |knobs: &[(usize, Knob)]| {
            let mut turned = patch.clone();
            for &(index, knob) in knobs {
                let [lowest, highest] = knob.range();
                let part = turned.part_mut(index).unwrap();
                let is_low = part.knob(knob) < lowest + 0.5 * (highest - lowest);
                part.set_knob(knob, lowest + (highest - lowest) * if is_low { 0.8 } else { 0.2 });
            }
            let got = play(&mut instrument, &mut preparer, &turned, key);
            got.iter().zip(&wanted).any(|(got, wanted)| (got - wanted).abs() > 1e-4)
        };
        let mut idle = Vec::new();
        for (index, part) in patch.parts().enumerate() {
            let layers = Layers::new(&patch, index, |knob| {
                if knob.is_global() { &patch } else { part }.knob(knob)
            });
            let own = Knob::all().filter(|knob| index == 0 || !knob.is_global());
            idle.extend(own.filter(|knob| layers.acts(*knob).is_err()).map(|knob| (index, knob)));
        }
        dimmed += idle.len();
        if changes(&idle) {
            idle.retain(|each| changes(&[*each]));
            faults.push(format!("{}: {idle:?}", patch.name));
        }
    }
    assert!(faults.is_empty() && dimmed > 10_000, "{dimmed} {faults:#?}");
}
