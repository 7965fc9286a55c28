//! Paths, impulse responses and Ambisonics, through the command.

use crate::command::Folder;
use crate::hosting::RATE;
use crate::measure::{assert_near, db, peak, pitch_hz, power, snr_db};

const TONE: &str =
    "format = 1\n[knobs]\nnoise_level = \"off\"\n[[object]]\nmodes = [[1000.0, 1.0, 0.3]]";

#[test]
fn a_path_flies_a_note_past_the_listener() {
    let folder = Folder::with(&[
        ("tone.toml", TONE),
        ("pass.csv", "time_s,x,y\n0,-90,3\n6,90,3\n"),
        (
            "sheet.csv",
            "\u{feff}Time (ms);X (cm);Y (cm);Z\r\n6000;9000,0;300;0\r\n0;-9000;300;0\r\n",
        ),
        ("bad.csv", "time_s,x,y\n0,1,1\n1,far,1\n"),
    ]);
    let fly = |more: &str| folder.stereo(&format!("tone.toml --set doppler=on --seconds 6 {more}"));
    let [left, right] = fly("--path pass.csv");
    for (start, near, far, speed) in
        [(48_000, &left, &right, -30.0), (240_000, &right, &left, 30.0)]
    {
        let [near, far] = [near, far].map(|side| &side[start..][..16_384]);
        assert_near(pitch_hz(near, RATE, 800.0..1200.0), 1000.0 * 343.0 / (343.0 + speed), 1.0);
        assert!(power(near) > 100.0 * power(far));
    }
    assert_eq!(peak(&left[..12_000]), 0.0);
    assert!(fly("--path sheet.csv --block 77")[0] == left);
    let message = folder.run("render tone.toml --path bad.csv -o out.wav").unwrap_err();
    assert!(message.contains("bad.csv: line 3") && message.contains("far"), "{message}");
}

#[test]
fn an_impulse_response_keeps_its_delay_and_its_sides() {
    let folder = Folder::with(&[("tone.toml", TONE), ("words.wav", "no sound")]);
    let mut bytes = std::io::Cursor::new(Vec::new());
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = hound::WavWriter::new(&mut bytes, spec).unwrap();
    // One echo on the left after 0.1 s, and one on the right after 0.2 s.
    (0..40_000).for_each(|n| wav.write_sample(i16::from(n == 9600 || n == 19_201) * 9000).unwrap());
    wav.finalize().unwrap();
    folder.write("echo.wav", bytes.into_inner());
    let dry = folder.render("tone.toml --seconds 1");
    for (wet, delay) in
        folder.stereo("tone.toml --seconds 1 --ir echo.wav").into_iter().zip([4800, 9600])
    {
        let mut wanted = dry.clone();
        wanted[delay..]
            .iter_mut()
            .zip(&dry)
            .for_each(|(sample, early)| *sample += 0.501_187 * early);
        assert!(snr_db(&wet, &wanted) > 60.0, "{}", snr_db(&wet, &wanted));
    }
    assert!(
        folder
            .run("render tone.toml --ir words.wav -o out.wav")
            .unwrap_err()
            .contains("words.wav: ")
    );
    assert!(folder.run("render tone.toml --ir echo.wav -o echo.wav").is_err());
}

#[test]
fn ambisonics_is_written_as_ambix_for_no_loudspeakers() {
    let folder = Folder::with(&[]);
    for (order, count) in [(1, 4), (2, 9), (3, 16)] {
        let length = if order == 2 { "--loop" } else { "--seconds" };
        folder.run(&format!("render wind --set azimuth=-90 --set width=0 --set place_spread=0 --ambisonics {order} {length} 1 -o field.wav")).unwrap();
        let field = folder.channels("field.wav");
        assert_eq!((field.len(), field[0].len()), (count, 48_000));
        // The second channel points to the left, and the next two up and ahead.
        assert!(
            snr_db(&field[1], &field[0]) > 40.0
                && db(power(&field[2..4].concat()) / power(&field[0])) < -40.0
        );
        assert_eq!(folder.read("field.wav")[40..44], [0; 4]);
    }
    folder.run("render bell --ambisonics 1 --seconds 1 -o field.flac").unwrap();
    let flac = String::from_utf8_lossy(&folder.read("field.flac")).into_owned();
    assert!(flac.contains("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0"));
    assert!(
        folder
            .run("render bell --ambisonics 2 -o out.flac")
            .unwrap_err()
            .contains("write a WAV file")
    );
}
