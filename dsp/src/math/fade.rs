//! The one curve by which sounds come and go.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fade {
    None,
    In,
    Out,
}

impl Fade {
    /// The gain at `x`, which runs from 0 to 1. It is smooth at both ends.
    #[inline(always)]
    pub(crate) fn gain(self, x: f32) -> f32 {
        let rise = x * x * (3.0 - 2.0 * x);
        match self {
            Self::None => 1.0,
            Self::In => rise,
            Self::Out => 1.0 - rise,
        }
    }
}
