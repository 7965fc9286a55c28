//! The plugin's saved state: the framework's list of parameters, and the whole patch as text.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use fracas_dsp::{Knob, Patch};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::shared::{Document, Message, Shared};
use crate::window_state::WindowState;

const PATCH_FIELD: &str = "patch";
const EDITOR_FIELD: &str = "editor";
/// Holds [`Document::unread`]. It has its own knobs, and whichever release can read it plays it in place of the patch.
const UNREAD_FIELD: &str = "unread patch";

/// Makes fields of a state's parameters. The framework would set them at once and unchecked, so the old patch would
/// play with the new knobs until the new one is ready, or for good if that is refused.
pub(crate) fn hold_back_parameters(state: &mut PluginState) {
    for (id, value) in std::mem::take(&mut state.params) {
        let value = match value {
            ParamValue::F32(value) => value,
            ParamValue::I32(value) => value as f32,
            _ => continue,
        };
        state.fields.insert(parameter_field(&id), value.to_string());
    }
}

fn parameter_field(id: &str) -> String {
    format!("parameter {id}")
}

/// A knob that has no parameter stays as the patch has it.
fn patch(fields: &BTreeMap<String, String>) -> Result<Patch> {
    let mut patch = Patch::from_toml(fields.get(PATCH_FIELD).context("it holds no patch")?)?;
    for knob in Knob::all() {
        if let Some(Ok(value)) = fields.get(&parameter_field(knob.id())).map(|text| text.parse()) {
            patch.set_knob(knob, value);
        }
    }
    Ok(patch)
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
        let mut fields = BTreeMap::from([(PATCH_FIELD.into(), self.patch().to_toml())]);
        let document = self.document();
        fields.insert(EDITOR_FIELD.into(), document.window.to_string());
        fields.extend(document.unread.clone().map(|text| (UNREAD_FIELD.into(), text)));
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let unread = fields.get(UNREAD_FIELD);
        let (patch, complaint) = match unread.map(|text| Patch::from_toml(text)) {
            Some(Ok(patch)) => (Ok(patch), None),
            Some(Err(reason)) => (patch(fields), Some(reason.into())),
            None => (patch(fields), None),
        };
        let outcome = patch.and_then(|patch| {
            let knobs: Vec<_> = Knob::all().map(|knob| (knob, patch.knob(knob))).collect();
            Ok(self.replace(Arc::new(patch), true, &knobs)?)
        });
        let mut document = self.document();
        if let Err(reason) = outcome {
            if document.is_untouched && document.unread.is_none() {
                document.unread = fields.get(PATCH_FIELD).cloned();
            }
            return refuse(&mut document, &reason);
        }
        document.window =
            fields.get(EDITOR_FIELD).map_or(document.window, |text| WindowState::parse(text));
        document.message = None;
        document.states += 1;
        if let Some(reason) = complaint {
            document.unread = unread.cloned();
            refuse(&mut document, &reason);
        }
        drop(document);
        // A host plays the state with its very next block.
        self.deliver();
        self.host.notify();
    }
}

fn refuse(document: &mut Document, reason: &anyhow::Error) {
    let fate = match document.unread {
        Some(_) => ", and stays in the project until you change the sound here",
        None => "",
    };
    let refusal = format!("The saved state was not loaded{fate}: {reason}");
    nice_error!("{refusal}");
    document.message = Some(Message::Problem(refusal));
}
