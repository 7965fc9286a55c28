//! Colours, type and spacing.

use egui::{
    Color32, Context, CornerRadius, FontId, Frame, Margin, RichText, Stroke, TextStyle, Theme, vec2,
};

const SIDE: Color32 = Color32::from_rgb(20, 22, 27);
pub(super) const PANEL: Color32 = Color32::from_rgb(28, 31, 38);
pub(super) const CARD: Color32 = Color32::from_rgb(35, 39, 47);
pub(super) const WELL: Color32 = Color32::from_rgb(14, 16, 20);
pub(super) const GRID: Color32 = Color32::from_rgba_premultiplied(16, 17, 20, 20);
pub(super) const LINE: Color32 = Color32::from_rgb(58, 64, 76);
pub(super) const TEXT: Color32 = Color32::from_rgb(228, 231, 237);
pub(super) const DIM: Color32 = Color32::from_rgb(164, 172, 186);
pub(super) const WARNING: Color32 = Color32::from_rgb(255, 120, 105);

/// What the user sets is amber, and what is heard is blue.
pub(super) const SET: Color32 = Color32::from_rgb(245, 168, 76);
pub(super) const HEARD: Color32 = Color32::from_rgb(92, 184, 224);

/// Modulation is violet, and what has no effect is grey.
pub(super) const MOVED: Color32 = Color32::from_rgb(200, 156, 250);
pub(super) const IDLE: Color32 = Color32::from_rgb(98, 105, 119);
pub(super) const BUTTON: Color32 = Color32::from_rgb(46, 51, 61);
pub(super) const CHOSEN: Color32 = Color32::from_rgb(84, 62, 36);

/// Tells a part from its neighbours. Dark text can be read on each.
pub(super) fn part_colour(index: usize) -> Color32 {
    const COLOURS: [[u8; 3]; 8] = [
        [245, 168, 76],
        [122, 204, 150],
        [238, 134, 146],
        [140, 170, 250],
        [220, 208, 104],
        [104, 208, 206],
        [222, 150, 220],
        [196, 168, 140],
    ];
    let [red, green, blue] = COLOURS[index % COLOURS.len()];
    Color32::from_rgb(red, green, blue)
}

pub(super) const GAP: f32 = 8.0;
pub(super) const ROUNDING: u8 = 6;

pub(super) fn small() -> FontId {
    FontId::proportional(11.0)
}

pub(super) fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    context.add_plugin(super::widgets::KeyPointer::default());
    // The header's menu zooms, so that the project can remember it.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.style_mut_of(Theme::Dark, |style| {
        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = CARD;
        visuals.extreme_bg_color = WELL;
        visuals.window_stroke = Stroke::new(1.0, LINE);
        visuals.weak_text_color = Some(DIM);
        visuals.selection.bg_fill = CHOSEN;
        visuals.selection.stroke = Stroke::new(1.0, Color32::from_rgb(255, 205, 140));
        // What cannot be used is dimmed, but can still be read.
        visuals.disabled_alpha = 0.62;
        // A blinking cursor would repaint the window for ever.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        let fills = [CARD, BUTTON, LINE, LINE, LINE];
        let states = [
            &mut widgets.noninteractive,
            &mut widgets.inactive,
            &mut widgets.hovered,
            &mut widgets.active,
            &mut widgets.open,
        ];
        for (state, fill) in states.into_iter().zip(fills) {
            state.bg_fill = fill;
            state.weak_bg_fill = fill;
            state.bg_stroke = Stroke::NONE;
            state.expansion = 0.0;
            state.fg_stroke.color = TEXT;
            state.corner_radius = CornerRadius::same(4);
        }
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.tooltip_width = 320.0;
        style.spacing.combo_height = 420.0;
        style.text_styles.insert(TextStyle::Small, small());
        style.interaction.selectable_labels = false;
    });
}

pub(super) fn side() -> Frame {
    Frame::new().fill(SIDE).inner_margin(10)
}

pub(super) fn bar() -> Frame {
    Frame::new().fill(PANEL).inner_margin(Margin::symmetric(12, 6))
}

pub(super) fn page() -> Frame {
    Frame::new().fill(PANEL).inner_margin(Margin::symmetric(12, 0))
}

pub(super) fn heading(text: &str) -> RichText {
    RichText::new(text.to_uppercase()).size(10.5).extra_letter_spacing(1.2).color(DIM)
}

pub(super) fn note(text: impl Into<String>) -> RichText {
    RichText::new(text).font(small()).color(DIM)
}
