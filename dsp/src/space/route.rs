//! A voice's way into the buses.

use super::{Anchor, Bearing, CLUSTERS, ChannelId};

/// Each has two channels. The first is the output's, and every channel of the others is one cluster.
pub(crate) const BUSES: usize = 1 + CLUSTERS / 2;

/// The bus that a voice adds to, and its gain in both channels there.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Feed {
    cluster: Option<u8>,
    pub gains: [f32; 2],
}

impl Feed {
    /// A gain that could lead to a subnormal or an overflow counts as zero.
    pub(super) fn new(cluster: Option<usize>, ears: [f32; 2]) -> Self {
        let [left, right] =
            ears.map(|gain| if (1e-9..1e6).contains(&gain.abs()) { gain } else { 0.0 });
        let both = (left * left + right * right).sqrt();
        let gains = match cluster.map(|cluster| cluster % 2) {
            None => [left, right],
            Some(0) => [both, 0.0],
            Some(_) => [0.0, both],
        };
        Self { cluster: cluster.map(|cluster| cluster as u8), gains }
    }

    pub(super) fn cluster(self) -> Option<usize> {
        self.cluster.map(usize::from)
    }

    pub(crate) fn bus(self) -> usize {
        self.cluster().map_or(0, |cluster| 1 + cluster / 2)
    }

    pub(crate) fn times(self, factor: f32) -> Self {
        Self { gains: self.gains.map(|gain| gain * factor), ..self }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub anchor: Anchor,
    pub(super) bearing: Bearing,
    /// About what each ear gets of the voice. Masking goes by these, and so does what is only panned.
    pub ears: [f32; 2],
    /// At the start of a frame and at its end. Where they differ, the voice fades from one to the other.
    pub feeds: [Feed; 2],
}

impl Route {
    /// Straight to the output, for a voice that lies in no space.
    pub(crate) fn direct(gains: [f32; 2]) -> Self {
        let feed = Feed::new(None, gains);
        let anchor = Anchor::Knobs { pan: 0.0, channel: ChannelId::NONE };
        Self { anchor, bearing: Bearing::CENTRE, ears: feed.gains, feeds: [feed; 2] }
    }

    pub(crate) fn is_changing(&self) -> bool {
        self.feeds[0] != self.feeds[1]
    }

    /// The same route, with its change put off until the next frame.
    pub(crate) fn held(self) -> Self {
        Self { feeds: [self.feeds[0]; 2], ..self }
    }

    pub(crate) fn power_gain(&self) -> f32 {
        self.ears[0] * self.ears[0] + self.ears[1] * self.ears[1]
    }
}
