//! Moves parameters the way that hosts record: each move lies within a gesture.

use fracas_dsp::Knob;
use nice_plug::prelude::ParamSetter;

use crate::params::HostParams;

/// The knobs whose gestures have begun and not ended.
#[derive(Default)]
pub(super) struct Gestures(Vec<Knob>);

pub(super) struct Controls<'a> {
    pub params: &'a HostParams,
    setter: &'a ParamSetter<'a>,
    gestures: &'a mut Gestures,
}

impl<'a> Controls<'a> {
    pub(super) fn new(
        params: &'a HostParams,
        setter: &'a ParamSetter<'a>,
        gestures: &'a mut Gestures,
    ) -> Self {
        Self { params, setter, gestures }
    }

    /// Begins the knob's gesture if it has none.
    pub(super) fn set_travel(&mut self, knob: Knob, travel: f32) {
        if !self.gestures.0.contains(&knob) {
            self.gestures.0.push(knob);
            self.params.begin_gesture(self.setter, knob);
        }
        self.params.set_travel(self.setter, knob, travel);
    }

    pub(super) fn set(&mut self, knob: Knob, value: f32) {
        self.set_travel(knob, self.params.travel_for(knob, value));
    }

    pub(super) fn reset(&mut self, knob: Knob) {
        self.set_travel(knob, self.params.default_travel(knob));
    }

    pub(super) fn end_gestures(&mut self) {
        self.gestures.0.drain(..).for_each(|knob| self.params.end_gesture(self.setter, knob));
    }
}
