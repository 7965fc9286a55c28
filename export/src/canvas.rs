//! Pixels and labels, on their way to a PNG file.

use std::path::Path;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use anyhow::Result;

use crate::file::write_whole;

pub(crate) type Colour = [u8; 3];

const BACKGROUND: Colour = [18, 20, 24];
const INK: Colour = [215, 218, 224];
const FONT_PIXELS: f32 = 16.0;

pub(crate) fn blend(from: Colour, to: Colour, share: f32) -> Colour {
    std::array::from_fn(|part| {
        (f32::from(from[part]) * (1.0 - share) + f32::from(to[part]) * share) as u8
    })
}

pub(crate) struct Canvas {
    width: usize,
    pixels: Vec<Colour>,
    font: FontRef<'static>,
}

impl Canvas {
    pub(crate) fn new(width: usize, height: usize) -> Result<Self> {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)?;
        Ok(Self { width, pixels: vec![BACKGROUND; width * height], font })
    }

    /// Nothing is drawn outside the canvas.
    pub(crate) fn paint(&mut self, x: usize, y: usize, colour: Colour, opacity: f32) {
        if let Some(pixel) = self.pixels.get_mut(y * self.width + x).filter(|_| x < self.width) {
            *pixel = blend(*pixel, colour, opacity);
        }
    }

    /// Writes a line centred on `y`. `anchor` is the part of its width that lies left of `x`.
    pub(crate) fn label(&mut self, text: &str, x: usize, y: usize, anchor: f32) {
        let font = self.font.clone().into_scaled(FONT_PIXELS);
        let advance = |letter| font.h_advance(font.glyph_id(letter));
        let mut pen = point(
            x as f32 - anchor * text.chars().map(advance).sum::<f32>(),
            y as f32 + (FONT_PIXELS / 3.0).round(),
        );
        for letter in text.chars() {
            if let Some(outline) =
                font.outline_glyph(font.glyph_id(letter).with_scale_and_position(FONT_PIXELS, pen))
            {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, cover| {
                    self.paint(
                        (corner.x + x as f32) as usize,
                        (corner.y + y as f32) as usize,
                        INK,
                        cover.min(1.0),
                    )
                });
            }
            pen.x += advance(letter);
        }
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        write_whole(path, |file| {
            let mut encoder =
                png::Encoder::new(file, self.width as u32, (self.pixels.len() / self.width) as u32);
            encoder.set_color(png::ColorType::Rgb);
            let mut writer = encoder.write_header()?;
            writer.write_image_data(self.pixels.as_flattened())?;
            Ok(writer.finish()?)
        })
    }
}
