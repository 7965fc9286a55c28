//! The one shape that every room has.

/// The room's width, length and height, as parts of its length.
pub(crate) const ROOM_SHAPE: [f32; 3] = [0.73, 1.0, 0.41];

/// The listener's place from the left, the back and the floor, as parts of each.
pub(crate) const ROOM_LISTENER: [f32; 3] = [0.44, 0.38, 0.35];
