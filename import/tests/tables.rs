//! Mode tables and event lists, as people save them.

use std::path::Path;

use fracas_dsp::{Event, Hit, Mode, Object, Patch};
use fracas_import::{import, import_events, mode_table_text, read_events};

fn reading<T>(
    bytes: impl AsRef<[u8]>,
    read: impl Fn(&Path) -> anyhow::Result<T>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.csv");
    std::fs::write(&path, bytes).unwrap();
    read(&path).map_err(|error| format!("{error:#}"))
}

fn modes(bytes: impl AsRef<[u8]>) -> Result<Vec<Mode>, String> {
    reading(bytes, import).map(|mut imported| imported.patch.objects.remove(0).modes)
}

fn hits(text: &str) -> Result<Vec<(f64, Event)>, String> {
    let mut patch = Patch::default();
    patch.objects = ["cup", "Plate"].map(|name| Object::new(name, Vec::new())).into();
    reading(text, |path| read_events(path, &patch))
}

const CLEAN: &str = "frequency_hz,gain,decay_per_s\n1234.5,0.5,7\n2000,-1.125,0.25\n";

#[test]
fn every_way_of_saving_a_table_gives_the_same_modes() {
    let wanted = [Mode::new(1234.5, 0.5, 7.0), Mode::new(2000.0, -1.125, 0.25)];
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let forms = [
        CLEAN.into(),
        format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(',', "   ").into(),
        utf16(&format!("\u{FEFF}{}", CLEAN.replace(',', "\t")), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        [b"Gl\xE4ser, 20 \xB0C, \"gain\n\n,,\n", CLEAN.as_bytes(), b"# measured twice\n,,\n"]
            .concat(),
        "sep=;\nFrequency (Hz);Amplitude;Decay (1/s);\n1.234,5;0,5;7;\n2.000;−1,125;0,25;".into(),
        "\"DECAY PER S\", note, \"Freq (kHz)\", GAIN\n7,\"a, b\",1.2345,.5\n2.5E-1,,2,-1.125"
            .into(),
        "frequency_hz,gain,decay_per_s\n\"1,234.5\",0.5,7\n\"2,000\",-1.125,0.25".into(),
        "# freq gain decay_rate\n1.2345e+03 5.0e-01 7.0e+00\n2.0e+03 -1.125e+00 2.5e-01".into(),
        "# freq,gain,decay_rate\n1234.5 0.5 7\n2000 -1.125 0.25".into(),
        "Frequency (kHz) Gain Decay rate (1/s)\n1.2345 0.5 7\n2 -1.125 0.25".into(),
        "frequency,gain,decay rate\n1234.5 Hz,50%,7/s\n2 kHz,-1.125,0.25 1/s".into(),
        "frequency gain decay_rate\n1234.5 Hz 0.5 7\n2kHz -1.125 0.25".into(),
    ];
    for form in forms {
        assert_eq!(modes(&form).as_deref(), Ok(&wanted[..]), "{}", String::from_utf8_lossy(&form));
    }
}

#[test]
fn a_t60_is_a_fall_of_60_db_and_a_written_table_reads_back() {
    let read = modes("frequency_hz,gain_db,t60_ms\n440,-20,2000\n550,0,inf").unwrap();
    assert!((read[0].decay_per_s - 3.453_878).abs() < 1e-6 && read[0].gain == 0.1);
    assert_eq!(read[1].decay_per_s, 0.0);
    assert_eq!(modes(mode_table_text(&read)).unwrap(), read);
}

#[test]
fn units_are_read_from_the_header_the_cells_or_the_plain_sense_of_the_numbers() {
    for table in [
        "Freq (Hz) Gain T60 (ms) Phase (deg)\n440 0.1 1500 90",
        "f,level,T60,phase\n0.44 kHz,-20 dB,1500 ms,90°",
        "Frequency,Amplitude,T60,phase\n440,-20,1.5,90\n880,-41,1,0",
        "frequency_hz,gain,tau_ms,phase_turns\n440,0.1,217.147,0.25",
        "frequency_hz,gain,Q,phase_rad\n440,0.1,300.163,1.5708",
    ] {
        let mode = modes(table).unwrap()[0];
        let got = [mode.frequency_hz as f32, mode.gain, mode.t60_s(), mode.phase_rad];
        let wanted = [440.0, 0.1, 1.5, std::f32::consts::FRAC_PI_2];
        assert!(
            got.iter().zip(wanted).all(|(a, b)| (a / b - 1.0).abs() < 1e-4),
            "{table}: {got:?}"
        );
    }
}

#[test]
fn every_guess_and_every_column_that_is_left_out_is_named() {
    let table = "mode,Frequency,Amplitude,T60,Q,Remark,\n1,440,-20,1.5,300,clear,";
    let notes = reading(table, import).unwrap().notes.join(" ");
    assert!(notes.contains("Took the gains as decibels"), "{notes}");
    assert!(notes.contains(r#"Left out the columns "mode", "Q", "Remark"."#), "{notes}");

    let list = "time,note,velocity,mass\n0,60,1.0,5";
    let (_, notes) = reading(list, |path| import_events(path, &Patch::default())).unwrap();
    assert!(notes[0].contains("from 0 to 1") && notes[1].contains("\"mass\""), "{notes:?}");
}

#[test]
fn a_bad_table_is_refused_with_its_cause() {
    let header = "frequency_hz,gain,t60_s\n";
    let cases = [
        (String::new(), "table.csv: the file is empty"),
        ("440,1,1".into(), "no header"),
        ("RIFF\0\0\0\0\u{1}\u{2}WAVEfmt".into(), "not a text file"),
        (header.into(), "no rows"),
        ("frequency_hz,t60_s\n440,1".into(), "line 1: there is no column gain"),
        ("frequency_hz,gain,decay\n440,1,1".into(), "could be a time or a rate"),
        ("frequency_hz,gain,amp,t60_s\n440,1,1,1".into(), "keep one"),
        (
            "frequency_hz,gain,t60_s,decay_per_s\n440,1,1,1".into(),
            "line 2: t60_s and decay_per_s disagree",
        ),
        (
            "frequency_hz;gain;t60_s\n1,234;1;1".into(),
            "line 2: frequency_hz is \"1,234\": it could be a fraction or thousands",
        ),
        (
            "frequency_hz;gain;t60_s\n440;1;1\n1.442;1;1".into(),
            "line 3: frequency_hz is \"1.442\": it could be a fraction or thousands, 1.442 or 1442",
        ),
        (format!("{header}440,3,1\n550,-21,1"), "line 3: the gain -21 could be the quietest mode"),
        (format!("{header}440 dB,1,1"), "it must be a number, in hz or khz"),
        ("Mode shape freq gain t60\n1 440 1 1".into(), "put quotes round a name"),
        (format!("{header}440,5,0,5,1,5"), "line 2: the row has 6 cells"),
        (format!("{header}440,1,1\n\n550,loud,1"), "line 4: gain is \"loud\""),
        (format!("{header}#DIV/0!,1,1"), "line 2: frequency_hz is \"#DIV/0!\""),
        (format!("{header}440,NaN,1"), "it must be a number"),
        (format!("{header}440,1"), "t60_s is empty"),
        (format!("{header}440,1,0"), "t60_s is 0; it must be above 0"),
        (format!("{header}-440,1,1"), "the frequency is -440"),
        (format!("{header}440,0,1"), "every gain is zero"),
        (header.to_owned() + &"440,1,1\n".repeat(65_537), "limit of 65536"),
    ];
    for (text, wanted) in cases {
        let message = modes(text).unwrap_err();
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn an_event_list_is_sorted_and_names_objects_and_places() {
    let mut early = Hit::new(60.5, 1.0);
    let mut late = Hit::new(72.0, 63.5 / 127.0);
    early.object = Some(0);
    late.object = Some(1);
    late.position = Some([-2.0, 0.0, 0.5]);
    let score =
        hits("Time (s),Note,Velocity,Object,X,Z\n1.5,72,63.5,plate,-2,0.5\n0.25,60.5,127,0,,");
    assert_eq!(score.unwrap(), [(0.25, Event::Hit(early)), (1.5, Event::Hit(late))]);
}

#[test]
fn an_event_list_may_have_other_names_and_units() {
    let mut hit = Hit::new(60.0, 1.0);
    hit.position = Some([3.0, 0.0, -0.5]);
    for list in [
        "time_s,note,velocity,X (cm),Z (mm)\n0.25,60,127,300,-500",
        "Onset (ms),key,vel,pos_x,position.z\n250,60,1.0,3,-0.5",
        "t,pitch,velocity,x,z\n250 ms,60,100%,3 m,-50 cm",
    ] {
        assert_eq!(hits(list).unwrap(), [(0.25, Event::Hit(hit))], "{list}");
    }
}

#[test]
fn a_bad_event_list_is_refused_with_its_cause() {
    let cases = [
        ("-1,60,100,0", "line 2: time_s is -1"),
        ("0,C4,100,0", "note is \"C4\""),
        ("0,60,200,0", "from 0 to 127"),
        ("0,60,100,2", "there is no object \"2\""),
    ];
    for (row, wanted) in cases {
        let message = hits(&format!("time_s,note,velocity,object\n{row}")).unwrap_err();
        assert!(message.contains(wanted), "{message}");
    }
}
