//! What several engines have in common, and what passes from one to another.

mod claim;
mod group;
mod pole;
pub(crate) mod spectral;
mod steering;

pub(crate) use claim::{BARKS_PER_BAND, BudgetClaim, MOST_CLAIMS, masking_band};
pub(crate) use group::{AUDIBLE_HALVINGS, Group, HandOver, Modes, Rebase, can_sound, flushed};
pub(crate) use pole::{HIGHEST_TURNS, SLOWEST_DECAY, pole};
pub(crate) use steering::{GLIDE_NEPERS, Steering};
