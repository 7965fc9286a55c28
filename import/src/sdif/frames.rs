//! The container: frames of matrices, as the SDIF specification of IRCAM and CNMAT lays them out.

use anyhow::{Context, Result, bail, ensure};

pub(super) type Signature = [u8; 4];

const FRAME_HEADER: usize = 24;
const MATRIX_HEADER: usize = 16;

pub(super) struct Frame<'a> {
    pub signature: Signature,
    pub time_s: f64,
    pub stream: u32,
    pub matrices: Vec<Matrix<'a>>,
}

pub(super) struct Matrix<'a> {
    pub signature: Signature,
    pub columns: usize,
    /// Bytes in a value, if the values are floats.
    float_width: Option<usize>,
    data: &'a [u8],
}

impl Matrix<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.data.is_empty()
    }

    /// The first `N` columns of each row, with zeros for those that it lacks. It must have `needed`.
    pub(super) fn rows<const N: usize>(
        &self,
        needed: usize,
    ) -> Result<impl ExactSizeIterator<Item = [f64; N]>> {
        let name = self.signature.escape_ascii();
        let width =
            self.float_width.with_context(|| format!("a {name} matrix does not hold floats"))?;
        ensure!(
            self.columns >= needed,
            "a {name} matrix has {} columns; it needs {needed}",
            self.columns
        );
        Ok(self.data.chunks_exact(self.columns * width).map(move |row| {
            std::array::from_fn(|column| match row.get(column * width..(column + 1) * width) {
                Some(&[a, b, c, d]) => f32::from_be_bytes([a, b, c, d]).into(),
                Some(bytes) => bytes.try_into().map_or(0.0, f64::from_be_bytes),
                None => 0.0,
            })
        }))
    }
}

/// Walks the frames by their matrices' sizes, since writers get the frames' own sizes wrong.
pub(super) struct Frames<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Frames<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut frames = Self { bytes, at: 0 };
        let size = frames.word(4)?;
        let version = frames.word(8)?;
        let _types_version = frames.word(12)?;
        ensure!(
            version >= 3 || size == 8,
            "this is SDIF version {version}; only version 3 is read"
        );
        frames.at = frames.first_signature([16, 8 + size as usize]).unwrap_or(16);
        Ok(frames)
    }

    fn bytes<const N: usize>(&self, at: usize) -> Result<[u8; N]> {
        self.bytes.get(at..).and_then(<[u8]>::first_chunk).copied().context("the file is cut off")
    }

    fn word(&self, at: usize) -> Result<u32> {
        self.bytes(at).map(u32::from_be_bytes)
    }

    /// The first of these places where a signature begins or the file ends.
    fn first_signature<const N: usize>(&self, places: [usize; N]) -> Option<usize> {
        let is_signature = |signature: Signature| signature.iter().all(u8::is_ascii_graphic);
        places
            .into_iter()
            .find(|&at| at == self.bytes.len() || self.bytes(at).is_ok_and(is_signature))
    }

    fn frame(&mut self) -> Result<Frame<'a>> {
        let start = self.at;
        let signature = self.bytes(start)?;
        let size = self.word(start + 4)?;
        let count = self.word(start + 20)?;
        ensure!(
            self.first_signature([start]).is_some(),
            "no frame begins here; the file is damaged"
        );
        let time_s = f64::from_be_bytes(self.bytes(start + 8)?);
        let stream = self.word(start + 16)?;
        self.at += FRAME_HEADER;
        let matrices = (0..count).map(|_| self.matrix()).collect::<Result<_>>()?;
        self.at = self
            .first_signature([self.at, (start + 8 + size as usize).max(self.at)])
            .unwrap_or(self.at);
        Ok(Frame { signature, time_s, stream, matrices })
    }

    fn matrix(&mut self) -> Result<Matrix<'a>> {
        let signature = self.bytes(self.at)?;
        let kind = self.word(self.at + 4)?;
        let rows = self.word(self.at + 8)? as usize;
        let columns = self.word(self.at + 12)? as usize;
        let (width, is_float) = match kind {
            // 1, 2, 32 and 64 are the codes of early libraries.
            1 | 4 | 32 => (4, true),
            2 | 8 | 64 => (8, true),
            _ if matches!(kind & 0xFF, 1 | 2 | 4 | 8) || rows == 0 || columns == 0 => {
                (kind as usize & 0xFF, false)
            }
            _ => bail!("a matrix has the unknown data type {kind:#x}; the file is damaged"),
        };
        let start = self.at + MATRIX_HEADER;
        let data = self.bytes[start..]
            .get(..rows.saturating_mul(columns).saturating_mul(width))
            .context("the file is cut off")?;
        // Some writers leave the padding out.
        let ends = [start + data.len().next_multiple_of(8), start + data.len()];
        self.at = self.first_signature([ends[1], ends[0]]).unwrap_or(ends[0]);
        Ok(Matrix { signature, columns, float_width: is_float.then_some(width), data })
    }
}

impl<'a> Iterator for Frames<'a> {
    type Item = Result<Frame<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.at;
        self.bytes
            .get(start..)?
            .iter()
            .any(|&byte| byte != 0)
            .then(|| self.frame().with_context(|| format!("byte {start}")))
    }
}
