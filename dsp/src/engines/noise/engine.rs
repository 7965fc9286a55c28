//! What every noise engine does.

use super::BandLevels;

/// Knot j lies at 64·j samples, counted at 44.1 or 48 kHz from the last reset.
pub(super) trait Engine: Send + Sync {
    /// Takes the next knot, and overwrites `out` with one knot's samples, from [`delay`](Self::delay)
    /// before it.
    fn process(&mut self, levels: &BandLevels, out: &mut [f32]);

    /// The same for a knot of zeros while it is silent, which some engines can take more quickly.
    fn rest(&mut self, out: &mut [f32]) {
        self.process(&[0.0; _], out);
    }

    fn delay(&self) -> usize;

    fn reset(&mut self, seed: u64);

    /// Whether the output stays zero until a level is raised.
    fn is_silent(&self) -> bool;

    /// A copy that shares the tables.
    fn duplicate(&self) -> Box<dyn Engine>;

    /// Real multiplications a sample, with every band changing, counted from the tables as the papers
    /// count: without the random numbers, and with 2·N·log₂N for an FFT of N points.
    #[cfg(test)]
    fn multiplications(&self) -> f64;
}

#[cfg(test)]
pub(super) fn fft_multiplications(size: usize) -> usize {
    2 * size * size.ilog2() as usize
}
