//! How the user left the editor's window, which a project remembers.

use std::fmt;

/// In points.
pub(crate) const LEAST_SIZE: [f32; 2] = [1000.0, 640.0];
const USUAL_SIZE: [f32; 2] = [1120.0, 720.0];
const MOST_SIZE: f32 = 8000.0;

const AUDITION: &str = "audition";

pub(crate) const ZOOMS: [f32; 5] = [1.0, 1.25, 1.5, 1.75, 2.0];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Page {
    #[default]
    Play,
    Noise,
    Impacts,
    Touch,
    Scatter,
    Partials,
    Space,
    Parts,
    Modulation,
    Engine,
}

impl Page {
    pub(crate) const ALL: [Self; 10] = [
        Self::Play,
        Self::Noise,
        Self::Impacts,
        Self::Touch,
        Self::Scatter,
        Self::Partials,
        Self::Space,
        Self::Parts,
        Self::Modulation,
        Self::Engine,
    ];

    pub(crate) fn name(self) -> &'static str {
        [
            "Play",
            "Noise",
            "Impacts",
            "Touch",
            "Scatter",
            "Partials",
            "Space",
            "Parts",
            "Modulation",
            "Engine",
        ][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WindowState {
    /// In points.
    pub size: [f32; 2],
    /// On top of the system's own scale.
    pub zoom: f32,
    pub page: Page,
    /// Whether a patch is played when it is chosen.
    pub auditions: bool,
}

impl Default for WindowState {
    fn default() -> Self {
        Self { size: USUAL_SIZE, zoom: 1.0, page: Page::default(), auditions: false }
    }
}

impl WindowState {
    /// Reads what [`Display`](fmt::Display) writes. A part that makes no sense gets its default.
    pub(crate) fn parse(text: &str) -> Self {
        let usual = Self::default();
        let mut words = text.split(' ');
        let mut number = || words.next()?.parse::<f32>().ok();
        let size = [0, 1].map(|axis| {
            number()
                .filter(|it| (LEAST_SIZE[axis]..=MOST_SIZE).contains(it))
                .unwrap_or(usual.size[axis])
        });
        let zoom = number().filter(|zoom| ZOOMS.contains(zoom)).unwrap_or(usual.zoom);
        let name = words.next();
        Self {
            size,
            zoom,
            page: Page::ALL.into_iter().find(|page| Some(page.name()) == name).unwrap_or_default(),
            auditions: words.next() == Some(AUDITION),
        }
    }

    pub(crate) fn resize(&mut self, size: [f32; 2]) {
        self.size = [0, 1].map(|axis| size[axis].round().clamp(LEAST_SIZE[axis], MOST_SIZE));
    }
}

impl fmt::Display for WindowState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {} {}", self.size[0], self.size[1], self.zoom, self.page.name())?;
        if self.auditions { write!(f, " {AUDITION}") } else { Ok(()) }
    }
}
