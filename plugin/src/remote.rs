//! CLAP's pages of eight knobs, which a hardware controller steps through.

use fracas_dsp::Knob;
use nice_plug::prelude::*;

use crate::params::HostParams;

/// The macros come first, then these knobs that are most worth a hand while playing, and then the other groups.
const PERFORM: [&str; 8] =
    ["intensity", "shift", "gusts", "hardness", "size", "ring", "scatter_density", "volume"];

pub(crate) fn add_pages(params: &HostParams, context: &mut impl RemoteControlsContext) {
    let perform: Vec<_> = PERFORM.iter().filter_map(|id| Knob::find(id).ok()).collect();
    let (macros, others): (Vec<_>, Vec<_>) = Knob::all().partition(|knob| knob.group() == "Macros");
    let groups =
        others.chunk_by(|a, b| a.group() == b.group()).map(|knobs| (knobs[0].group(), knobs));
    for (name, knobs) in
        [("Macros", macros.as_slice()), ("Perform", perform.as_slice())].into_iter().chain(groups)
    {
        // The framework splits a longer page, and numbers the parts.
        context.add_section(name, |section| {
            section.add_page(name, |page| {
                knobs.iter().for_each(|&knob| params.add_to_page(knob, page))
            });
        });
    }
}
