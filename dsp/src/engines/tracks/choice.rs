//! The cheapest FFT size and number of bins for a wanted SNR (section VI and table I).

use crate::engines::shared::spectral::{Layout, Shape};
use crate::model::PartialWindow;

pub(super) const MAX_BINS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub frame: usize,
    pub partials: usize,
    pub snr_db: f64,
    pub window: PartialWindow,
    pub has_exact_borders: bool,
    /// Bins that are written at once, so that fewer cost no less. The paper has one.
    pub bins_per_write: usize,
}

impl Demand {
    /// If nothing reaches the SNR, four bins of the longest FFT.
    pub(super) fn cheapest_shape(self) -> Shape {
        let sizes = [1, 2, 4].map(|factor| factor * (self.frame + 1).next_power_of_two());
        let bins = (2..=MAX_BINS).filter(|bins| bins.is_multiple_of(self.bins_per_write));
        let mut layouts: Vec<_> = bins
            .flat_map(|bins| sizes.map(|fft_size| Layout { fft_size, frame: self.frame, bins }))
            .collect();
        layouts.sort_by_key(|layout| self.cost(*layout));
        let mut shapes = layouts.into_iter().map(|layout| self.shape(layout));
        shapes.find(|shape| shape.snr_db() >= self.snr_db).unwrap_or_else(|| {
            self.shape(Layout { fft_size: sizes[2], frame: self.frame, bins: 4 })
        })
    }

    pub(super) fn shape(self, layout: Layout) -> Shape {
        let mut shape = match self.window {
            PartialWindow::Optimal => Shape::optimal(layout),
            PartialWindow::Kaiser => Shape::kaiser(layout),
        };
        shape.has_exact_borders = self.has_exact_borders;
        shape
    }

    /// Twice the multiplications plus the additions of one frame, by eq. 15 to 17.
    fn cost(self, Layout { fft_size, bins, .. }: Layout) -> usize {
        self.partials * (12 * bins + 10)
            + fft_size * (7 * fft_size.ilog2() as usize).saturating_sub(26)
    }
}
