//! The choice of noise engine.

/// A way of making the noise. All take the same knots and give the same level and spectrum.
/// [`Online`](Self::Online) and [`Direct`](Self::Direct) are the everyday choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoiseEngine {
    /// Marelli et al. 2012, M = 256, D = 224.
    #[default]
    Online,
    /// One inverse FFT for each knot: the closest, the cheapest and the soonest.
    Direct,
    /// Marelli et al. 2012, M = 1024, D = 996.
    Offline,
    /// Marelli et al. 2012, M = 512, D = 367.
    OfflineShort,
    /// Marelli et al. at ICASSP 2010, M = 1024, D = 768.
    Offline2010,
    /// Marelli et al. in TASLP 2010, with 134 bands that widen above 2 kHz.
    Subband,
    /// The classic method with short frames, which blurs whistles.
    Ifft128,
    /// The classic method with long frames, which smears crackles.
    Ifft1024,
}

impl NoiseEngine {
    /// Every engine, the default first.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        use NoiseEngine::*;
        [Online, Direct, Offline, OfflineShort, Offline2010, Subband, Ifft128, Ifft1024].into_iter()
    }

    /// Its name in files and on the command line.
    pub fn id(self) -> &'static str {
        match self {
            Self::Online => "online",
            Self::Direct => "direct",
            Self::Offline => "offline",
            Self::OfflineShort => "offline-short",
            Self::Offline2010 => "offline-2010",
            Self::Subband => "subband",
            Self::Ifft128 => "ifft-128",
            Self::Ifft1024 => "ifft-1024",
        }
    }
}
