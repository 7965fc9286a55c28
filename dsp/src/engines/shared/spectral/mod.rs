//! Sinusoids from a truncated inverse FFT, after Kutil, "Optimized Sinusoid Synthesis via Inverse
//! Truncated Fourier Transform" (2009).
//!
//! | Here | In the paper |
//! |---|---|
//! | `fft_size`, `frame`, `bins` | N, T, M |
//! | [`Shape::gain`] | g, the inverse of the window |
//! | offset | α, counted from the centre of the bins |
//! | [`Shape::polynomials`] | Y(k) |
//!
//! The paper tabulates Y(k). It is analytic in the offset, so one short polynomial for each bin gives
//! it for every frequency, and for every decay too, which is an imaginary offset.

mod frame;
mod shape;

pub(crate) use frame::{BATCH, CELL_BINS, CellBatch, Cells, DC_CELL, Frame};
pub(crate) use shape::{Layout, Shape};
