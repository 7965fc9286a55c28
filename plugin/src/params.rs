//! A host parameter for every knob.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering, fence};

use fracas_dsp::{Knob, KnobScale, Patch};
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;

enum HostParam {
    Number(FloatParam),
    Choice(IntParam),
}

/// Evaluates the same expression for either kind of parameter.
macro_rules! either {
    ($host_param:expr, $param:ident => $expression:expr) => {
        match $host_param {
            HostParam::Number($param) => $expression,
            HostParam::Choice($param) => $expression,
        }
    };
}

impl HostParam {
    fn new(knob: Knob, start: f32) -> Self {
        let [min, max] = knob.range();
        let range = match knob.scale() {
            KnobScale::Choice(_) => {
                let param = IntParam::new(
                    knob.name(),
                    start as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |value| display(knob, value as f32)))
                .with_string_to_value(Arc::new(move |text| Some(knob.parse(text).ok()? as i32)));
                return Self::Choice(param);
            }
            _ if knob.taper() == 1.0 => FloatRange::Linear { min, max },
            _ => FloatRange::Skewed { min, max, factor: knob.taper() },
        };
        let param = FloatParam::new(knob.name(), start, range)
            .with_value_to_string(Arc::new(move |value| display(knob, value)))
            .with_string_to_value(Arc::new(move |text| knob.parse(text).ok()));
        let param = if knob.is_per_note() {
            param.with_poly_modulation_id(knob.index() as u32)
        } else {
            param
        };
        // Loading rounds a whole number, so it must be saved as one to come back the same.
        Self::Number(if knob.scale() == KnobScale::Limit {
            param.with_step_size(1.0)
        } else {
            param
        })
    }
}

/// A value for people to read, with its unit. Reading it back gives the same text again.
pub(crate) fn display(knob: Knob, value: f32) -> String {
    let [lowest, highest] = knob.range();
    let decimals = match knob.scale() {
        KnobScale::Logarithmic if highest > 100.0 && lowest > 0.1 => 1,
        KnobScale::Skewed | KnobScale::Logarithmic => 3,
        KnobScale::Limit => 0,
        _ if highest - lowest > 20.0 => 1,
        _ => 2,
    };
    let factor = 10_f32.powi(decimals);
    // Adding zero turns −0 into 0.
    let rounded = (value * factor).round() / factor + 0.0;
    let number =
        || format!("{rounded:.0$} {1}", decimals as usize, knob.unit()).trim_end().to_owned();
    knob.word(rounded).map_or_else(number, str::to_owned)
}

pub(crate) struct HostParams {
    all: Vec<HostParam>,
    /// They belong to the sound that came with this load.
    loads: AtomicU64,
}

impl HostParams {
    /// Parameters whose defaults are the knobs of `patch`.
    pub(crate) fn new(patch: &Patch) -> Self {
        let all = Knob::all().map(|knob| HostParam::new(knob, patch.knob(knob))).collect();
        Self { all, loads: AtomicU64::new(0) }
    }

    /// Takes on values at once, without waiting for the host to send them. They are those of the sound after so many
    /// `loads`, and the audio thread leaves them alone until it has that sound.
    pub(crate) fn set_now(&self, loads: u64, values: &[(Knob, f32)]) {
        self.loads.store(loads, Ordering::Relaxed);
        fence(Ordering::Release);
        for &(knob, value) in values {
            #[expect(
                unsafe_code,
                reason = "the framework marks its setters so, to keep them for itself"
            )]
            // SAFETY: it stores into atomics, as the framework's own loading would on this thread.
            unsafe {
                either!(&self.all[knob.index()], param => param._internal_set_plain_value(value as _))
            };
        }
    }

    /// Writes each knob with the host's modulation, not yet clamped. Returns the loads that this belongs to.
    pub(crate) fn read_modulated(&self, values: &mut [f32]) -> u64 {
        for (param, value) in self.all.iter().zip(values) {
            *value = match param {
                HostParam::Number(param) => param.value(),
                HostParam::Choice(param) => param.value() as f32,
            };
        }
        fence(Ordering::Acquire);
        self.loads.load(Ordering::Relaxed)
    }

    /// The share of its range by which the host modulates a knob for all notes.
    pub(crate) fn modulation(&self, knob: Knob) -> f32 {
        either!(&self.all[knob.index()], param => param.modulated_normalized_value() - param.unmodulated_normalized_value())
    }

    pub(crate) fn pointer(&self, knob: Knob) -> ParamPtr {
        either!(&self.all[knob.index()], param => param.as_ptr())
    }

    /// What is shown and saved.
    pub(crate) fn value(&self, knob: Knob) -> f32 {
        knob.clamp(match &self.all[knob.index()] {
            HostParam::Number(param) => param.unmodulated_plain_value(),
            HostParam::Choice(param) => param.unmodulated_plain_value() as f32,
        })
    }

    pub(crate) fn value_for(&self, knob: Knob, travel: f32) -> f32 {
        match &self.all[knob.index()] {
            HostParam::Number(param) => param.preview_plain(travel),
            HostParam::Choice(param) => param.preview_plain(travel) as f32,
        }
    }

    /// How far a control is turned at a value, from 0 to 1.
    pub(crate) fn travel_for(&self, knob: Knob, value: f32) -> f32 {
        either!(&self.all[knob.index()], param => param.preview_normalized(value as _))
    }

    pub(crate) fn default_travel(&self, knob: Knob) -> f32 {
        either!(&self.all[knob.index()], param => param.default_normalized_value())
    }

    pub(crate) fn add_to_page(&self, knob: Knob, page: &mut impl RemoteControlsPage) {
        either!(&self.all[knob.index()], param => page.add_param(param));
    }

    pub(crate) fn begin_gesture(&self, setter: &ParamSetter, knob: Knob) {
        either!(&self.all[knob.index()], param => setter.begin_set_parameter(param));
    }

    pub(crate) fn set_travel(&self, setter: &ParamSetter, knob: Knob, travel: f32) {
        either!(&self.all[knob.index()], param => setter.set_parameter_normalized(param, travel.clamp(0.0, 1.0)));
    }

    pub(crate) fn end_gesture(&self, setter: &ParamSetter, knob: Knob) {
        either!(&self.all[knob.index()], param => setter.end_set_parameter(param));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn displayed_values_read_back_as_the_same_text() {
        for knob in Knob::all() {
            let [lowest, highest] = knob.range();
            for step in (0..=2000).map(|step| step as f32 / 2000.0) {
                let text = display(knob, knob.clamp(lowest + (highest - lowest) * step.powi(2)));
                assert_eq!(display(knob, knob.parse(&text).unwrap()), text);
            }
        }
    }
}
