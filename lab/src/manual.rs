//! The page of the manual that is made from the knobs' declarations.

use std::path::PathBuf;

use fracas_dsp::Knob;

const KNOBS_INTRODUCTION: &str = "\
# Knobs

Each knob is a host parameter, a key under `[knobs]` in a patch, and a name for `fracas render --set`.
There are four LFOs, eight macros and sixteen [parts](parts.md). The first of each is listed, and the others have their own numbers.
`cargo xtask manual` writes this page from `dsp/src/knobs/table.rs`.
";

/// Where the page lies.
pub fn knobs_path() -> PathBuf {
    xtask::root().join("docs/knobs.md")
}

/// What the page must say.
pub fn knobs_page() -> String {
    let (bands, knobs): (Vec<_>, Vec<_>) =
        Knob::all().partition(|knob| knob.band_centre_hz().is_some());
    // The first of a numbered set stands for the others.
    let number = |knob: &Knob| {
        knob.id().split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())
    };
    let knobs: Vec<_> =
        knobs.into_iter().filter(|knob| number(knob).is_none_or(|digits| digits == "1")).collect();
    let mut page = KNOBS_INTRODUCTION.to_owned();
    for group in knobs.chunk_by(|a, b| a.group() == b.group()) {
        page += &format!(
            "\n## {}\n\n| Id | Name | Range | Default | What it does |\n|---|---|---|---|---|\n",
            group[0].group()
        );
        for knob in group {
            let default = knob.text(knob.default_value());
            page += &format!(
                "| `{}` | {} | {} | {default} | {} |\n",
                knob.id(),
                knob.name(),
                knob.range_text(),
                knob.help()
            );
        }
    }
    let centres: Vec<_> = bands
        .iter()
        .filter_map(|knob| knob.band_centre_hz())
        .map(|hz| format!("{hz:.0}"))
        .collect();
    page + &format!(
        "\n## Bands\n\n`band_1` to `band_32` take {}, and default to 0. Between two centres their powers are\ninterpolated. \
         The centres, in hertz:\n\n{}.\n",
        bands[0].range_text(),
        centres.join(", ")
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_page_of_knobs_is_up_to_date() {
        let page = std::fs::read_to_string(super::knobs_path()).unwrap().replace("\r\n", "\n");
        assert!(page == super::knobs_page(), "run `cargo xtask manual`");
    }
}
