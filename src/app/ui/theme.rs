//! Colours, sizes and type. The frame is a dark, neutral slate, so that all colour belongs to the map.

use crate::color::Color;
use imgui::{Context, Direction, FontConfig, FontGlyphRanges, FontSource, FontStackToken, Style, StyleColor, Ui};

/// The height of a line of text, in nominal pixels.
const LINE: f32 = 18.0;

pub(crate) const TEXT: [f32; 4] = rgba(0xe4e7ebff);
pub(crate) const FAINT: [f32; 4] = rgba(0x939ba7ff);
pub(crate) const ACCENT: [f32; 4] = rgba(0x62b0f0ff);
/// A ground for text that is chosen or in front.
pub(crate) const CHOSEN: [f32; 4] = rgba(0x2f5f8cff);
/// What can be grabbed on the map.
pub(crate) const HANDLE: [f32; 4] = rgba(0xff8a3dff);
pub(crate) const WARNING: [f32; 4] = rgba(0xf0c05aff);
pub(crate) const FAILURE: [f32; 4] = rgba(0xff8578ff);
pub(crate) const BAR: [f32; 4] = rgba(0x191c21ff);
pub(crate) const PANEL: [f32; 4] = rgba(0x23272eff);
pub(crate) const FIELD: [f32; 4] = rgba(0x30353eff);
pub(crate) const HOVERED: [f32; 4] = rgba(0x3c434eff);
pub(crate) const CLEAR: [f32; 4] = [0.0; 4];

pub(crate) const fn rgba(hex: u32) -> [f32; 4] {
    let [red, green, blue, alpha] = Color::rgba(hex).0;
    [red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0, alpha as f32 / 255.0]
}

pub(crate) const fn faded([red, green, blue, _]: [f32; 4], alpha: f32) -> [f32; 4] {
    [red, green, blue, alpha]
}

/// Device pixels to a nominal one.
pub(crate) fn scale(ui: &Ui) -> f32 {
    // The scale of imgui's own mouse cursor, which is never drawn, carries it.
    ui.clone_style().mouse_cursor_scale
}

/// Whole device pixels for so many nominal ones.
pub(crate) fn px(ui: &Ui, nominal: f32) -> f32 {
    (nominal * scale(ui)).round()
}

/// Besides the regular face. It lasts until the token is dropped.
#[derive(Clone, Copy)]
pub(crate) enum Face {
    Bold = 1,
    Title = 2,
    /// For a projector. It takes a while to load, so a window that did not open on the full screen uses `Title`.
    Caption = 3,
}

pub(crate) fn face(ui: &Ui, face: Face) -> FontStackToken<'_> {
    let loaded = ui.fonts().fonts();
    ui.push_font(loaded[(face as usize).min(loaded.len() - 1)])
}

/// The renderer must load the fonts afterwards.
pub(crate) fn apply(imgui: &mut Context, scale: f32, with_captions: bool) {
    const LATIN: &[u32] = &[0x20, 0x17f, 0x2010, 0x2027, 0];
    const ALPHABETS: &[u32] = &[0x20, 0x24f, 0x370, 0x4ff, 0x1ea0, 0x1ef9, 0x2010, 0x2033, 0x20ac, 0x20ac, 0];
    const SIGNS: &[u32] = &[0x2190, 0x2193, 0x2212, 0x2212, 0x2248, 0x2248, 0x2264, 0x2265, 0];
    let source = |data: &'static [u8], line: f32, ranges: &'static [u32]| FontSource::TtfData {
        data,
        size_pixels: (line * scale).round(),
        config: Some(FontConfig {
            glyph_ranges: FontGlyphRanges::from_slice(ranges),
            oversample_h: 2,
            rasterizer_multiply: 1.15,
            ..FontConfig::default()
        }),
    };
    let fonts = imgui.fonts();
    fonts.clear();
    fonts.add_font(&[source(notosans::REGULAR_TTF, LINE, ALPHABETS), source(dejavu::sans::regular(), 15.0, SIGNS)]);
    fonts.add_font(&[source(notosans::BOLD_TTF, LINE, LATIN)]);
    fonts.add_font(&[source(notosans::REGULAR_TTF, 26.0, LATIN)]);
    if with_captions {
        fonts.add_font(&[source(notosans::REGULAR_TTF, 40.0, ALPHABETS)]);
    }
    set_sizes(imgui.style_mut(), scale);
    set_colors(imgui.style_mut());
}

fn set_sizes(style: &mut Style, scale: f32) {
    let one = |nominal: f32| (nominal * scale).round();
    let two = |x: f32, y: f32| [one(x), one(y)];
    style.mouse_cursor_scale = scale;
    (style.window_padding, style.frame_padding, style.cell_padding) = (two(12.0, 10.0), two(7.0, 3.0), two(6.0, 2.0));
    (style.item_spacing, style.item_inner_spacing, style.indent_spacing) = (two(8.0, 5.0), two(4.0, 4.0), one(10.0));
    (style.window_rounding, style.popup_rounding, style.child_rounding) = (one(6.0), one(6.0), one(4.0));
    (style.frame_rounding, style.grab_rounding, style.tab_rounding) = (one(4.0), one(3.0), one(4.0));
    (style.scrollbar_size, style.scrollbar_rounding, style.grab_min_size) = (one(10.0), one(5.0), one(8.0));
    (style.window_border_size, style.popup_border_size, style.child_border_size) = (0.0, 1.0, 0.0);
    (style.window_min_size, style.window_menu_button_position) = (two(16.0, 16.0), Direction::None);
    style.disabled_alpha = 0.4;
}

fn set_colors(style: &mut Style) {
    use StyleColor::*;
    let palette: [([f32; 4], &[StyleColor]); 14] = [
        (TEXT, &[Text]),
        (FAINT, &[TextDisabled, ScrollbarGrabActive]),
        (ACCENT, &[CheckMark, SliderGrabActive, SeparatorActive, ResizeGripActive, DragDropTarget, PlotLines]),
        (faded(ACCENT, 0.5), &[SliderGrab, SeparatorHovered, ResizeGripHovered, DockingPreview, TextSelectedBg]),
        (CHOSEN, &[Header, HeaderActive, ButtonActive, PlotHistogram]),
        (HANDLE, &[PlotLinesHovered, PlotHistogramHovered]),
        (BAR, &[MenuBarBg, TitleBg, TitleBgActive, TitleBgCollapsed, Tab, TabUnfocused, DockingEmptyBg]),
        (PANEL, &[WindowBg, TabActive, TabUnfocusedActive]),
        (rgba(0x292e36ff), &[PopupBg]),
        (FIELD, &[FrameBg, TabHovered, TableHeaderBg, TableBorderLight, Separator]),
        (HOVERED, &[Button, FrameBgHovered, FrameBgActive, HeaderHovered, ScrollbarGrab, Border, TableBorderStrong]),
        (rgba(0x4b5462ff), &[ButtonHovered, ScrollbarGrabHovered]),
        (CLEAR, &[ChildBg, ScrollbarBg, ResizeGrip, BorderShadow, NavHighlight]),
        (rgba(0x0b0d1090), &[ModalWindowDimBg]),
    ];
    palette.into_iter().for_each(|(color, uses)| uses.iter().for_each(|used| style[*used] = color));
}
