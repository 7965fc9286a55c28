//! The limits on a patch's text, which hold alike for reading it and for writing it.

use std::fmt::{self, Write};

use super::write;

use crate::base::{Error, ensure};
use crate::model::{Clip, Hrtf, NoiseEnvelopes, Object, Partials};
use crate::patch::Patch;

/// A value can take 64 bytes once it is read, however short its text is.
const MOST_VALUES: usize = 8_000_000;

/// The most bytes for a number or a byte of a name, and for the knobs, the routes and the HRTF together.
const NUMBER: usize = 32;
const REST: usize = 12 << 20;

/// How much text there has been.
#[derive(Default)]
struct Tally {
    bytes: usize,
    values: usize,
}

impl Tally {
    fn add(&mut self, text: &str) -> Result<(), Error> {
        let limit = Patch::MAX_TEXT_BYTES;
        self.bytes += text.len();
        ensure!(
            self.bytes <= limit,
            TooLarge,
            "the patch's text is longer than the limit of {} MiB",
            limit >> 20
        );
        self.values +=
            text.bytes().filter(|byte| matches!(byte, b',' | b'[' | b'{' | b'=')).count();
        ensure!(
            self.values <= MOST_VALUES,
            TooLarge,
            "the patch has more than the limit of {MOST_VALUES} values"
        );
        Ok(())
    }
}

impl Write for Tally {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.add(text).map_err(|_| fmt::Error)
    }
}

pub(super) fn check_text(text: &str) -> Result<(), Error> {
    Tally::default().add(text)
}

impl Patch {
    /// Only a very large patch is written out to see.
    pub(in crate::patch) fn check_own_text(&self) -> Result<(), Error> {
        let mut tally = Tally::default();
        if REST + self.parts().map(Self::most_text_bytes).sum::<usize>() > Self::MAX_TEXT_BYTES {
            _ = write!(tally, "{}", fmt::from_fn(|f| write::patch(f, self)));
        }
        // Writing stops at a limit, and loses the message on the way.
        tally.add("")
    }

    /// For one part.
    fn most_text_bytes(&self) -> usize {
        let words = |text: &str| NUMBER * (1 + text.len());
        let object = |object: &Object| {
            let residual = object.residual.as_ref();
            let numbers = 4 * object.modes.len()
                + object.spots.iter().map(Vec::len).sum::<usize>()
                + object.mesh.as_ref().map_or(0, |mesh| {
                    let modes = mesh.frequencies_hz.len();
                    modes + mesh.vertices.len() * (4 + 3 * modes) + 3 * mesh.faces.len()
                })
                + residual.map_or(0, |it| {
                    2 * (it.curve().points().len() + it.t60_curve().points().len())
                        + numbers_in(it.envelopes())
                });
            words(&object.name)
                + NUMBER * numbers
                + 5 * object.clip.as_ref().map_or(0, Clip::sample_count)
        };
        let Partials { tracks, envelopes, .. } = &self.partials;
        let numbers = tracks.iter().map(|track| 4 * (track.points.len() + 1)).sum::<usize>()
            + numbers_in(envelopes);
        let curves: usize = [&self.noise_curve, &self.attack_curve, &self.decay_curve]
            .iter()
            .map(|curve| 2 * curve.points().len())
            .sum();
        let texts = [
            self.name.as_str(),
            &self.description,
            self.tuning.name(),
            self.hrtf.as_ref().map_or("", Hrtf::name),
        ];
        let texts =
            texts.into_iter().chain(self.tags.iter().chain(&self.macro_names).map(String::as_str));
        NUMBER * (numbers + curves)
            + 5 * self.impulse_response.as_ref().map_or(0, Clip::sample_count)
            + texts.map(words).chain(self.objects.iter().map(object)).sum::<usize>()
    }
}

fn numbers_in(envelopes: &NoiseEnvelopes) -> usize {
    (envelopes.frames.len() + 1) * (envelopes.frequencies_hz.len() + 1)
}
