//! The parameters through which VST3 delivers MIDI controllers.
//!
//! The framework says that each of them stands at one half. Ardour believes that, and plays it back when a project
//! opens: the pedals go down and the volume falls by 24 dB. So we answer for them, with the value that changes nothing.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{ParamID, ParamValue};

/// Each of sixteen channels has 128 controllers, its pressure and its pitch wheel. Their ids end at 2³¹.
const PER_CHANNEL: u32 = 130;
const FIRST_ID: ParamID = (1 << 31) - 16 * PER_CHANNEL;

const VOLUME: u32 = 7;
const PAN: u32 = 10;
const EXPRESSION: u32 = 11;
const PITCH_WHEEL: u32 = 129;

/// These choose a registered or unregistered parameter, and choose none at the top of their range.
const SELECTORS: std::ops::RangeInclusive<u32> = 98..=101;

/// The value at rest, if the parameter is a controller.
pub(super) fn rest(id: ParamID) -> Option<ParamValue> {
    Some(match id.checked_sub(FIRST_ID)? % PER_CHANNEL {
        VOLUME | EXPRESSION => 1.0,
        number if SELECTORS.contains(&number) => 1.0,
        PAN => 64.0 / 127.0,
        PITCH_WHEEL => 0.5,
        _ => 0.0,
    })
}
