//! The keys that say what a label reads and how it looks.

use crate::color::Color;
use crate::error::Result;
use crate::formats::vector::Value;
use crate::layers::rules::{Field, Fields, Subject};
use crate::scene::{Entry, Kind, Length, Setting, choices, keys};
use crate::space::Pixels;

/// Anything longer is a description, not a name.
const MAX_CHARACTERS: usize = 200;

choices! {
    pub(crate) enum Position {
        Auto = "auto",
        Center = "center",
        Above = "above",
        Below = "below",
        Left = "left",
        Right = "right",
    }
}

keys! {
    /// How a label reads and looks.
    pub(crate) struct LabelKeys {
        /// The attribute to show. By default, `name`.
        field: Option<String>,
        /// Text with attributes in braces, like "{name}\n{ele:0} m", where `:0` rounds to no decimals. A line whose
        /// attributes are all missing is left out.
        text: Option<String>,
        /// "regular", "bold", "italic", "bold-italic", "serif", "serif-italic", or a .ttf or .otf file.
        font: FontName = "regular",
        /// The size of the type, in pixels.
        size: PageLength = 13,
        /// The colour of the letters, the leader and the dot.
        color: Color = "#26221e",
        /// The colour around them.
        halo: Color = "#ffffffd0",
        /// The width of the halo, in pixels.
        halo_width: PageLength = 1.5,
        /// Sets the text in capitals.
        uppercase: bool = false,
        /// More room between letters, as a share of the size.
        spacing: f64 = 0 [0, 4],
        /// Breaks the names of points and areas into lines of about so many characters; 0 for never.
        wrap: u32 = 22 [0, 1000],
        /// Labels with a higher one are placed first, in whichever layer.
        priority: f64 = 0,
        /// Where the text goes, from its point or line. "auto" tries each side.
        position: Position = "auto",
        /// From the point or line to the text, in pixels.
        gap: PageLength = 4,
        /// Lifts the text on a line of so many pixels, which grows if there is no room. A plan has none.
        leader: PageLength = 0,
        /// The width of a dot at the point, in pixels.
        dot: PageLength = 0,
        /// The least distance between two labels along lines that read the same, in pixels.
        repeat: PageLength = 380,
    }
}

/// Nominal pixels, written as a number or like "12px".
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PageLength(pub Pixels);

impl Setting for PageLength {
    fn kind() -> Kind {
        Kind::Number
    }

    fn read(entry: &Entry) -> Result<Self> {
        let pixels = match entry.value.as_str().and_then(Length::parse) {
            Some(Length::Pixels(pixels)) => Some(pixels),
            _ => entry.value.as_f64(),
        };
        let pixels = pixels.filter(|pixels| (0.0..=5000.0).contains(pixels));
        pixels.map(Self).ok_or_else(|| entry.expected("pixels from 0 to 5000, like 12 or \"12px\""))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FontName(pub String);

impl Setting for FontName {
    fn kind() -> Kind {
        Kind::File
    }

    fn read(entry: &Entry) -> Result<Self> {
        entry.read().map(Self)
    }
}

/// Lines of text with gaps for attributes. What fills a gap is never read as a template itself.
pub(super) struct Template(Vec<Vec<(String, Option<Gap>)>>);

struct Gap {
    field: Field,
    decimals: Option<usize>,
}

impl Gap {
    /// `written` is a field's name, perhaps followed by a colon and one digit.
    fn new(written: &str, fields: Fields, entry: &Entry) -> Result<Self> {
        let rounded = written.rsplit_once(':').filter(|(_, digit)| digit.len() == 1);
        let rounded = rounded.and_then(|(name, digit)| Some((name, Some(digit.parse().ok()?))));
        let (name, decimals) = rounded.unwrap_or((written, None));
        Ok(Self { field: fields.find(name.trim(), entry)?, decimals })
    }

    fn fill(&self, subject: Subject) -> String {
        let value = subject.value(&self.field);
        let Some(decimals) = self.decimals else { return value.to_string() };
        // Heights are often typed with their unit.
        let bare = Value::Text(value.to_string().trim_end_matches(char::is_alphabetic).to_owned());
        bare.as_number().map_or_else(|| value.to_string(), |number| format!("{number:.decimals$}"))
    }
}

impl Template {
    /// `table` is the layer's. `fallback` is the field to show if the keys name none.
    pub fn new(keys: &LabelKeys, fallback: &str, fields: Fields, table: &Entry) -> Result<Self> {
        let Some(text) = &keys.text else {
            let field = fields.find(keys.field.as_deref().unwrap_or(fallback), &table.key("field"))?;
            return Ok(Self(vec![vec![(String::new(), Some(Gap { field, decimals: None }))]]));
        };
        let line = |mut rest: &str| {
            let mut parts = Vec::new();
            while let Some((before, (name, after))) =
                rest.split_once('{').and_then(|(a, b)| Some((a, b.split_once('}')?)))
            {
                parts.push((before.to_owned(), Some(Gap::new(name, fields, &table.key("text"))?)));
                rest = after;
            }
            parts.push((rest.to_owned(), None));
            Ok(parts)
        };
        text.lines().map(line).collect::<Result<_>>().map(Self)
    }

    pub fn fill(&self, subject: Subject) -> Vec<String> {
        let line = |parts: &Vec<(String, Option<Gap>)>| {
            let values: Vec<_> = parts.iter().map(|(_, gap)| gap.as_ref().map(|gap| gap.fill(subject))).collect();
            let is_missing = values[0].is_some() && values.iter().flatten().all(|value| value.trim().is_empty());
            let filled =
                parts.iter().zip(values).map(|((text, _), value)| format!("{text}{}", value.unwrap_or_default()));
            let text: String = String::from_iter(filled).chars().take(MAX_CHARACTERS).collect();
            (!is_missing).then(|| text.replace(char::is_control, " ").trim().to_owned())
        };
        self.0.iter().filter_map(line).filter(|line| !line.is_empty()).collect()
    }
}

/// Into lines of about equal length.
pub(super) fn wrapped(line: &str, limit: usize) -> String {
    let length = line.chars().count();
    if limit == 0 || length <= limit {
        return line.to_owned();
    }
    let (even, mut text, mut filled) = (length / length.div_ceil(limit), String::new(), 0);
    for word in line.split(' ').filter(|word| !word.is_empty()) {
        let characters = word.chars().count();
        if filled > 0 {
            let is_full = filled + characters / 2 >= even;
            text.push(if is_full { '\n' } else { ' ' });
            filled = if is_full { 0 } else { filled + 1 };
        }
        text.push_str(word);
        filled += characters;
    }
    text
}
