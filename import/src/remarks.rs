//! What a reader tells its user: what it found, changed or left out.

/// A damaged file could give a new remark for every frame.
const MOST_REMARKS: usize = 20;

const WARNING: &str = "Warning: ";

/// Whether a note says that the file is damaged, or that a part of it is not in the result.
pub fn is_warning(note: &str) -> bool {
    note.starts_with(WARNING)
}

/// Sentences for the user, each said once.
#[derive(Default)]
pub(crate) struct Remarks {
    warnings: Vec<String>,
    others: Vec<String>,
}

impl Remarks {
    pub(crate) fn add(&mut self, remark: impl AsRef<str>) {
        say_once(&mut self.others, remark.as_ref());
    }

    pub(crate) fn warn(&mut self, remark: impl AsRef<str>) {
        say_once(&mut self.warnings, &format!("{WARNING}{}", remark.as_ref()));
    }

    /// Takes over the warnings about one of several files, with its name.
    pub(crate) fn warn_of(&mut self, name: &str, remarks: Self) {
        for warning in remarks.warnings {
            self.warn(format!("{name}: {}", &warning[WARNING.len()..]));
        }
    }

    /// The warnings come first.
    pub(crate) fn into_sentences(self) -> Vec<String> {
        [self.warnings, self.others].concat()
    }
}

fn say_once(said: &mut Vec<String>, remark: &str) {
    if said.len() < MOST_REMARKS && !said.iter().any(|said| said == remark) {
        said.push(remark.to_owned());
    }
}

/// The value of the `tune` knob that some notes suggest, if they do.
pub fn suggested_tune(notes: &str) -> Option<f32> {
    let (before, _) = notes.split_once(" in tune with the keys")?;
    before.rsplit_once("; tune=")?.1.split(' ').next()?.parse().ok()
}
