//! What `presets` and `knobs` print.

use fracas_dsp::{Knob, Patch, Setting};

pub(crate) fn presets() -> String {
    columns(
        fracas_assets::all()
            .map(|patch| [patch.name, patch.tags.join(","), patch.description])
            .collect(),
    )
}

pub(crate) fn knobs() -> String {
    let default = |text: &str| format!("default {text}");
    let knobs = Knob::all().map(|knob| {
        [knob.id().into(), knob.range_text(), default(&knob.text(knob.default_value()))]
    });
    let settings = Setting::all().map(|setting| {
        [setting.id().into(), setting.range_text(), default(&setting.text(&Patch::default()))]
    });
    let rooms = [
        "room".into(),
        Patch::room_names().collect::<Vec<_>>().join(", "),
        "sets the six room knobs".into(),
    ];
    columns(knobs.chain(settings).chain([rooms]).collect())
}

/// Pads each column to a width that most of its cells fit in.
fn columns<const N: usize>(rows: Vec<[String; N]>) -> String {
    const WIDEST: usize = 28;
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST)
    };
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        let cells: Vec<_> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
