//! Audio files as people have them.

use std::path::Path;

use fracas_dsp::Mode;

use crate::studio::{RATE, assert_modes, chunk, format, hit, import_as, says, wav};

fn modes() -> [Mode; 2] {
    [Mode::new(700.0, 0.4, 12.0), Mode::new(2900.0, 0.3, 30.0)]
}

/// The hit as whole numbers of so many bytes.
fn pcm(bytes: usize, is_big_endian: bool) -> Vec<u8> {
    let sample = |sample: f32| {
        let whole =
            ((f64::from(sample) * 2_f64.powi(8 * bytes as i32 - 1)).round() as i64).to_le_bytes();
        let mut bytes = whole[..bytes].to_vec();
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    hit(&modes(), RATE, 0.4).into_iter().flat_map(sample).collect()
}

fn riff(id: &[u8; 4], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let is_big_endian = id == b"RIFX";
    let chunks: Vec<_> =
        chunks.iter().flat_map(|(id, body)| chunk(id, body, is_big_endian)).collect();
    chunk(id, &[b"WAVE", chunks.as_slice()].concat(), is_big_endian)
}

fn aiff(kind: &[u8], bits: u8, data: &[u8]) -> Vec<u8> {
    let rate = [0x40, 0x0E, 0xBB, 0x80, 0, 0, 0, 0, 0, 0];
    let common = [&[0, 1, 0, 0, 0x4B, 0, 0, bits], rate.as_slice(), kind].concat();
    let sound = [&[0, 0, 0, 3, 0, 0, 0, 0, 9, 9, 9], data].concat();
    let form = if kind.is_empty() { b"AIFF" } else { b"AIFC" };
    chunk(
        b"FORM",
        &[
            form.to_vec(),
            chunk(b"NAME", b"odd", true),
            chunk(b"SSND", &sound, true),
            chunk(b"COMM", &common, true),
        ]
        .concat(),
        true,
    )
}

#[test]
fn every_kind_of_wav_and_aiff_gives_the_same_modes() {
    let plain = |tag, bytes| format(tag, 1, 48_000, bytes, false);
    let doubles: Vec<_> = hit(&modes(), RATE, 0.4)
        .into_iter()
        .flat_map(|sample| f64::from(sample).to_le_bytes())
        .collect();
    let floats: Vec<_> = hit(&modes(), RATE, 0.4).into_iter().flat_map(f32::to_be_bytes).collect();
    let extensible =
        [plain(0xFFFE, 8), vec![22, 0, 64, 0, 4, 0, 0, 0, 3, 0, 0, 0], vec![0; 12]].concat();
    let unsigned: Vec<_> = pcm(1, false).iter().map(|byte| byte ^ 0x80).collect();
    let sizes = [[0; 8], (pcm(3, false).len() as u64).to_le_bytes(), [0; 8]].concat();
    let mut rf64 = riff(
        b"RF64",
        &[
            (b"ds64", &sizes),
            (b"fmt ", &plain(1, 3)),
            (b"data", &pcm(3, false)),
            (b"junk", &[0x7F; 999]),
        ],
    );
    rf64[72..76].fill(0xFF);
    let mut piped = riff(b"RIFF", &[(b"fmt ", &plain(1, 2)), (b"data", &pcm(2, false))]);
    piped[40..44].fill(0xFF);
    let mut unpadded =
        riff(b"RIFF", &[(b"bext", &[1; 603]), (b"fmt ", &plain(1, 2)), (b"data", &pcm(2, false))]);
    unpadded.remove(12 + 8 + 603);
    let files = [
        riff(b"RIFF", &[(b"fmt ", &plain(1, 1)), (b"data", &unsigned)]),
        riff(b"RIFF", &[(b"bext", &[1; 603]), (b"data", &pcm(4, false)), (b"fmt ", &plain(1, 4))]),
        riff(b"RIFF", &[(b"fmt ", &plain(1, 8)), (b"data", &pcm(8, false))]),
        riff(b"RIFF", &[(b"fmt ", &extensible), (b"data", &doubles)]),
        riff(b"RIFX", &[(b"fmt ", &format(1, 1, 48_000, 3, true)), (b"data", &pcm(3, true))]),
        rf64,
        piped,
        unpadded,
        aiff(b"", 8, &pcm(1, true)),
        aiff(b"", 24, &pcm(3, true)),
        aiff(b"sowt\0\0", 16, &pcm(2, false)),
        aiff(b"fl32\0\0", 32, &floats),
    ];
    for (number, file) in files.iter().enumerate() {
        assert_modes(
            &import_as(file, None).unwrap_or_else(|error| panic!("{number}: {error}")),
            &modes(),
        );
    }
    for rate_hz in [8000.0, 44_101.0, 384_000.0] {
        let channel = hit(&modes(), rate_hz, 0.4);
        assert_modes(&import_as(&wav(&[channel.as_slice(); 7], rate_hz), None).unwrap(), &modes());
    }
}

#[test]
fn a_wrong_size_in_a_header_loses_nothing_and_changes_no_pitch() {
    const BLOCK_SIZE: usize = 32;
    const BITS: usize = 34;
    const DATA_SIZE: usize = 40;
    let with_field = |bytes: usize, place: usize, value: u16| {
        let format = format(1, 1, 48_000, bytes as u32, false);
        let mut file = riff(b"RIFF", &[(b"fmt ", &format), (b"data", &pcm(bytes, false))]);
        file[place..][..2].copy_from_slice(&value.to_le_bytes());
        file
    };
    let size = pcm(2, false).len() as u16;
    let mut padded = with_field(4, BITS, 24);
    padded[44..].iter_mut().step_by(4).for_each(|lowest| *lowest = 0);
    for (file, remark) in [
        (with_field(2, BLOCK_SIZE, 4), Some("block size in the header is wrong")),
        (with_field(3, BLOCK_SIZE, 6), Some("block size in the header is wrong")),
        (with_field(2, BLOCK_SIZE, 1), None),
        (padded, None),
        (with_field(2, DATA_SIZE, size + 2), None),
        (with_field(2, DATA_SIZE, 0), None),
        (with_field(2, DATA_SIZE, size / 4), Some("Warning: The file holds more audio")),
        (with_field(2, DATA_SIZE, 50_000), Some("Warning: The file is cut off: it has 38400 of")),
    ] {
        let imported = import_as(&file, None).unwrap();
        assert_modes(&imported, &modes());
        match remark {
            Some(words) => assert!(says(&imported, words), "{:?}", imported.notes),
            None => assert!(!says(&imported, "Warning") && !says(&imported, "header")),
        }
    }
}

#[test]
fn a_bad_file_gets_an_error_that_names_the_cause() {
    let whole = wav(&[&hit(&modes(), RATE, 0.4)], RATE);
    for (bytes, wanted) in [
        (Vec::new(), "the file is empty"),
        (wav(&[&[0.25; 9000]], RATE), "the file is silent"),
        (wav(&[&[]], RATE), "holds no samples"),
        (wav(&[&[0.0, 1.0]], RATE), "only 2 samples long"),
        (whole[..20].into(), "cut off"),
        (wav(&[&[0.0, 1.0]], 900.0), "the sample rate is 900 Hz"),
        (
            riff(b"RIFF", &[(b"fmt ", &format(1, 0, 48_000, 2, false)), (b"data", &[0; 99])]),
            "0 channels",
        ),
        (
            riff(b"RIFF", &[(b"fmt ", &format(0x31, 1, 8000, 1, false)), (b"data", &[0; 99])]),
            "save it as WAV or FLAC",
        ),
        (b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR".into(), "Fracas imports WAV"),
        (b"OggS\0\x02\0\0".into(), "cut off"),
        (b"fLaC\0\0\0\x22".into(), "cut off"),
    ] {
        let message = import_as(&bytes, None).unwrap_err();
        assert!(message.contains(wanted), "{message} does not say {wanted}");
    }
}

#[test]
#[ignore = "needs the public files"]
fn real_flac_and_ogg_files_are_read_whole_or_with_a_warning() {
    let folder = Path::new(&std::env::var_os("FRACAS_PUBLIC_FILES").unwrap()).join("impacts");
    for (name, pitch) in
        [("drum_cowbell.flac", "pitch is 64"), ("Xylo_Medium_C6_ff_01_far.ogg", "pitch is 211")]
    {
        let bytes = std::fs::read(folder.join(name)).unwrap();
        assert!(says(&import_as(&bytes, None).unwrap(), pitch));
    }
    for name in ["drum_cowbell.flac", "Xylo_Medium_C4_ff_01_far.ogg"] {
        let bytes = std::fs::read(folder.join(name)).unwrap();
        let part = import_as(&bytes[..bytes.len() * 2 / 3], None).unwrap();
        assert!(says(&part, "Warning") && says(&part, "cut off"), "{:?}", part.notes);
    }
}
