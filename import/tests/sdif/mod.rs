//! Writes SDIF files.

pub(crate) fn matrix(signature: &str, width: u32, columns: u32, values: &[f64]) -> Vec<u8> {
    let mut bytes = [
        signature.as_bytes(),
        &[width, values.len() as u32 / columns, columns].map(u32::to_be_bytes).concat(),
    ]
    .concat();
    for &value in values {
        bytes.extend(if width == 4 {
            (value as f32).to_be_bytes().to_vec()
        } else {
            value.to_be_bytes().to_vec()
        });
    }
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

pub(crate) fn frame(signature: &str, time_s: f64, stream: u32, matrices: &[Vec<u8>]) -> Vec<u8> {
    let body = [
        &time_s.to_be_bytes()[..],
        &stream.to_be_bytes(),
        &(matrices.len() as u32).to_be_bytes(),
        &matrices.concat(),
    ]
    .concat();
    [signature.as_bytes(), &(body.len() as u32).to_be_bytes(), &body].concat()
}

pub(crate) fn file(frames: &[Vec<u8>]) -> Vec<u8> {
    [b"SDIF\0\0\0\x08\0\0\0\x03\0\0\0\x01".as_slice(), &frames.concat()].concat()
}
