//! Rooms to start from.

use super::Patch;
use crate::base::{Error, ErrorKind};
use crate::knobs::{self, Knob};
use crate::model;

const KNOBS: [Knob; 6] = [
    knobs::ROOM_LEVEL,
    knobs::ROOM_DECAY,
    knobs::ROOM_SIZE,
    knobs::ROOM_LOWS,
    knobs::ROOM_HIGHS,
    knobs::ROOM_EARLY,
];

/// Each has a value for each of those.
const ROOMS: [(&str, [f32; 6]); 6] = [
    ("booth", [-12.0, 0.2, 2.5, 1.2, 0.6, 0.5]),
    ("room", [-9.0, 0.55, 6.0, 1.15, 0.55, 0.4]),
    ("hall", [-6.0, 2.2, 30.0, 1.25, 0.5, 0.12]),
    ("cave", [-3.0, 5.5, 40.0, 1.4, 0.35, 0.2]),
    ("street", [-14.0, 1.3, 45.0, 0.8, 0.5, 0.7]),
    ("forest", [-17.0, 1.6, 80.0, 0.45, 0.3, 0.1]),
];

impl Patch {
    /// The room's width, length and height, as parts of its length.
    #[doc(hidden)]
    pub const ROOM_SHAPE: [f32; 3] = model::ROOM_SHAPE;

    /// The listener's place from the left, the back and the floor, as parts of each.
    #[doc(hidden)]
    pub const ROOM_LISTENER: [f32; 3] = model::ROOM_LISTENER;

    /// What `room` can be [set](Self::set) to.
    #[doc(hidden)]
    pub fn room_names() -> impl Iterator<Item = &'static str> + Clone {
        ROOMS.into_iter().map(|(name, _)| name)
    }

    pub(super) fn choose_room(&mut self, name: &str) -> Result<(), Error> {
        let (_, values) = ROOMS
            .into_iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name.trim()))
            .ok_or_else(|| {
                let names: Vec<_> = Self::room_names().collect();
                Error::new(
                    ErrorKind::InvalidValue,
                    format!("room cannot be {name:?}; it takes {}", names.join(", ")),
                )
            })?;
        KNOBS.into_iter().zip(values).for_each(|(knob, value)| self.set_knob(knob, value));
        Ok(())
    }
}
