//! Colours and spacing.

use egui::{Color32, Context, Frame, RichText, Theme, Ui};

const PANEL: Color32 = Color32::from_rgb(27, 30, 36);
pub(super) const WELL: Color32 = Color32::from_rgb(16, 18, 22);
pub(super) const LINE: Color32 = Color32::from_rgb(54, 59, 69);
pub(super) const TEXT: Color32 = Color32::from_rgb(218, 221, 227);
pub(super) const DIM: Color32 = Color32::from_rgb(140, 147, 160);
pub(super) const ACCENT: Color32 = Color32::from_rgb(240, 160, 70);
pub(super) const WARNING: Color32 = Color32::from_rgb(255, 120, 105);

pub(super) fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        style.visuals.panel_fill = PANEL;
        style.visuals.selection.bg_fill = ACCENT.gamma_multiply(0.5);
        style.visuals.override_text_color = Some(TEXT);
        style.visuals.widgets.inactive.weak_bg_fill = LINE;
        style.interaction.selectable_labels = false;
    });
}

pub(super) fn panel() -> Frame {
    Frame::new().fill(PANEL).inner_margin(12)
}

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text.to_uppercase()).size(11.0).extra_letter_spacing(1.0).color(DIM));
}
