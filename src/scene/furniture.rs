//! The keys of the map's furniture.

use super::keys::{choices, keys};
use crate::color::Color;

choices! {
    pub(crate) enum Corner {
        TopLeft = "top-left",
        TopRight = "top-right",
        BottomLeft = "bottom-left",
        BottomRight = "bottom-right",
    }

    pub(crate) enum Units {
        Metric = "metric",
        Imperial = "imperial",
    }

    pub(crate) enum GraticuleKind {
        Degrees = "degrees",
        Grid = "grid",
    }
}

keys! {
    /// What is printed over the map, in windows, stills and films alike.
    pub(crate) struct Furniture {
        /// The map's title.
        title: Option<String>,
        /// A smaller line under the title.
        subtitle: Option<String>,
        /// Sources and authors, in small print.
        credits: Option<String>,
        /// Explains the layers that show, under their names.
        legend: bool = false,
        /// The names of the layers to explain, in order. By default all, from the top of the stack down.
        legend_layers: Option<Vec<String>>,
        /// A scale bar. Where the scale varies over the picture, it says where it holds.
        scale_bar: bool = false,
        /// The units of the scale bar.
        units: Units = "metric",
        /// A compass that points to true north.
        north_arrow: bool = false,
        /// A small map of the whole terrain, with the part in view marked.
        locator: bool = false,
        /// Stamps the picture with the scene's time.
        clock: bool = false,
        /// The clock's text. `{time}` is the time, and `{time:.2}` a number with two decimals. A date also takes the
        /// codes of strftime, as in "%e %B, %H:%M".
        clock_format: String = "{time}",
        /// Labelled lines of equal coordinates, draped on the ground.
        graticule: bool = false,
        /// Longitude and latitude in WGS 84, or the grid of the scene's CRS. A scene without a CRS has only its grid.
        graticule_kind: GraticuleKind = "degrees",
        /// Between the lines, in degrees or in the unit of the CRS. By default a round number that suits the view.
        graticule_interval: Option<f64> [1e-6, 1e7],
        /// The colour of the lines.
        graticule_color: Color = "#1d2a3a8c",
        /// Where each piece goes. Pieces in the same corner are stacked.
        corners: Corners = {},
        /// Multiplies the size of all the pieces, which already suits that of the page.
        size: f64 = 1 [0.25, 8],
        /// The colour of text and symbols.
        color: Color = "#22272e",
        /// The colour of the panels behind them. If it is mostly clear, text gets a halo of it instead.
        panel_color: Color = "#ffffffeb",
        /// The font of the text: "regular", "bold", "italic", "bold-italic", "serif", "serif-italic", or a font file.
        font: String = "regular",
        /// The font of the title, the clock and the legend's headings.
        title_font: String = "bold",
    }

    /// The corner of the picture that each piece of furniture goes in.
    pub(crate) struct Corners {
        /// Of the title and the subtitle.
        title: Corner = "top-left",
        /// Of the credits.
        credits: Corner = "bottom-right",
        /// Of the legend.
        legend: Corner = "bottom-right",
        /// Of the scale bar.
        scale_bar: Corner = "bottom-left",
        /// Of the north arrow.
        north_arrow: Corner = "top-right",
        /// Of the locator.
        locator: Corner = "bottom-left",
        /// Of the clock.
        clock: Corner = "top-left",
    }
}

impl Furniture {
    pub fn is_empty(&self) -> bool {
        [&self.title, &self.subtitle, &self.credits].iter().all(|text| text.is_none())
            && ![self.legend, self.scale_bar, self.north_arrow, self.locator, self.clock, self.graticule]
                .contains(&true)
    }
}
