//! A part's modulation, sorted by the knobs that it moves.

use crate::knobs::{Knob, Scope, Taper};
use crate::patch::Modulation;

/// A knob, and the routes that add up on it.
pub(crate) struct Target {
    pub knob: Knob,
    pub scope: Scope,
    pub taper: Taper,
    pub routes: Vec<Modulation>,
}

pub(super) fn targets(routes: &[Modulation]) -> Vec<Target> {
    let target = |knob: Knob| {
        let routes: Vec<_> = routes.iter().filter(|route| route.target == knob).copied().collect();
        (!routes.is_empty()).then(|| Target {
            knob,
            scope: knob.scope(),
            taper: Taper::of(knob),
            routes,
        })
    };
    Knob::all().filter_map(target).collect()
}
