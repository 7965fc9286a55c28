//! The plugin's saved state: the framework's list of parameters, and the whole patch as text.

use std::collections::BTreeMap;

use fracas_dsp::{Knob, Patch};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::params::stored;
use crate::placement::Placement;
use crate::shared::{Message, Shared};

const PATCH_FIELD: &str = "patch";
const EDITOR_FIELD: &str = "editor";

/// Takes the patch's place in a refused state, to carry the reason to the instance.
const REFUSAL_FIELD: &str = "refusal";

/// Mends a state before the framework applies it, which it would do without checking ranges, and
/// leaving missing parameters as they are. A state that cannot be read is emptied, so the sound stays.
pub(crate) fn vet(state: &mut PluginState) {
    let patch = state
        .fields
        .get(PATCH_FIELD)
        .map(|text| Patch::from_toml(text).map_err(|error| error.to_string()));
    match patch.unwrap_or_else(|| Err("it holds no patch".into())) {
        Ok(patch) => {
            let value = |knob: Knob| match state.params.get(knob.id()) {
                Some(&ParamValue::F32(value)) => value,
                Some(&ParamValue::I32(value)) => value as f32,
                _ => patch.knob(knob),
            };
            state.params = Knob::all()
                .map(|knob| (knob.id().into(), stored(knob, knob.clamp(value(knob)))))
                .collect();
        }
        Err(reason) => {
            state.params.clear();
            state.fields = BTreeMap::from([(
                REFUSAL_FIELD.into(),
                format!("The saved state was not loaded: {reason}"),
            )]);
        }
    }
}

#[expect(unsafe_code, reason = "the derive macro cannot make parameters from a table")]
// SAFETY: the pointers are to parameters on the heap, which `HostParams` never moves or drops while
// `self` lives.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Knob::all()
            .map(|knob| (knob.id().into(), self.params.pointer(knob), knob.group().into()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let placement = self.document().placement;
        BTreeMap::from([
            (PATCH_FIELD.into(), self.patch().to_toml()),
            (EDITOR_FIELD.into(), placement.to_string()),
        ])
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(Ok(patch)) = fields.get(PATCH_FIELD).map(|text| Patch::from_toml(text)) {
            let mut document = self.document();
            document.message = document
                .replace(patch.into(), true)
                .err()
                .map(|error| Message::Problem(error.to_string()));
            document.placement =
                fields.get(EDITOR_FIELD).map_or(document.placement, |text| Placement::parse(text));
            document.states += 1;
        } else if let Some(refusal) = fields.get(REFUSAL_FIELD) {
            nice_error!("{refusal}");
            self.document().message = Some(Message::Problem(refusal.clone()));
        }
    }
}
