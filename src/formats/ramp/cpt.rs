//! GMT colour palette tables: a line for each slice, with a value and a colour at both of its ends.

use super::Ramp;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::formats::text::{excerpt, number};

pub(super) fn parse(text: &str) -> Result<Ramp> {
    let (mut stops, mut hsv, mut range, mut stepped) = (Vec::new(), false, None, false);
    for (index, line) in text.lines().enumerate() {
        let line = line.trim().to_lowercase();
        if let Some(comment) = line.strip_prefix('#') {
            match comment.split_once('=').map(|(key, value)| (key.trim(), value)) {
                Some(("color_model", model)) => hsv = model.contains("hsv"),
                Some(("range", ends)) => range = ends.split_once('/').and_then(|(a, b)| number(a).zip(number(b))),
                _ => {}
            }
            continue;
        }
        let mut words: Vec<&str> = line.split(';').next().unwrap_or_default().split_whitespace().collect();
        words.pop_if(|annotation| ["l", "u", "b"].contains(annotation));
        let ends = match words[..] {
            [] | ["b" | "f" | "n", ..] => continue,
            [_, _] => {
                stepped = true;
                words.chunks(2)
            }
            _ => words.chunks(words.len().div_ceil(2)),
        };
        for end in ends {
            stops.push(number(end[0]).zip(color(&end[1..], hsv)).ok_or_else(|| {
                Error::new(format!("`{}` is not a slice of a colour table", excerpt(&line)))
                    .at_line(index + 1)
                    .mend("write a value and a colour for each end, as in `0 40/90/60 500 240/230/180`")
            })?);
        }
    }
    stops.dedup();
    // GMT's master tables run from 0 to 1, or from -1 to 1 about a hinge, and are stretched when they are used.
    let ends = stops.first().zip(stops.last()).map(|(first, last)| (first.0, last.0));
    for (at, _) in &mut stops {
        match (ends, range) {
            (Some((0.0, 1.0)), Some((low, high))) => *at = low * (1.0 - *at) + high * *at,
            (Some((-1.0, 1.0)), Some((low, high))) => *at *= if *at < 0.0 { -low } else { high },
            _ => {}
        }
    }
    Ok(Ramp { stops, relative: ends == Some((0.0, 1.0)) && range.is_none() && !stepped, stepped })
}

fn color(words: &[&str], hsv: bool) -> Option<Color> {
    let (paint, transparency) = match words {
        [word] => word.split_once('@').map_or((vec![*word], "0"), |(paint, percent)| (vec![paint], percent)),
        _ => (words.to_vec(), "0"),
    };
    let mut color = match paint[..] {
        ["-"] => return Some(Color::CLEAR),
        [word] if word.contains('/') => from_numbers(&word.split('/').collect::<Vec<_>>(), hsv)?,
        [word] if word.contains('-') => from_numbers(&word.split('-').collect::<Vec<_>>(), true)?,
        [word] => Color::parse(word).or_else(|| named(word)).or_else(|| from_numbers(&[word; 3], false))?,
        _ => from_numbers(&paint, hsv)?,
    };
    color.0[3] = (255.0 * (1.0 - number(transparency)? / 100.0)).round() as u8;
    Some(color)
}

fn from_numbers(words: &[&str], hsv: bool) -> Option<Color> {
    let numbers: Vec<f32> = words.iter().map(|word| Some(number(word)? as f32)).collect::<Option<_>>()?;
    let [red, green, blue] = match numbers[..] {
        [hue, saturation, value] if hsv => [5.0, 3.0, 1.0].map(|offset: f32| {
            let sector = (offset + hue / 60.0).rem_euclid(6.0);
            value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
        }),
        [red, green, blue] => [red, green, blue].map(|level| level / 255.0),
        [cyan, magenta, yellow, black] => [cyan, magenta, yellow].map(|ink| 1.0 - (ink + black) / 100.0),
        _ => return None,
    };
    Some(Color::from_unit([red, green, blue, 1.0]))
}

/// The commoner X11 names.
fn named(name: &str) -> Option<Color> {
    let name = name.replace("grey", "gray");
    if let Some(level) = name.strip_prefix("gray").and_then(number).map(|percent| percent as f32 / 100.0) {
        return Some(Color::from_unit([level, level, level, 1.0]));
    }
    let mut words = NAMES.split_whitespace().skip_while(|&word| word != name);
    Color::parse(words.nth(1)?)
}

const NAMES: &str = "black #000000 white #ffffff red #ff0000 green #00ff00 blue #0000ff cyan #00ffff magenta #ff00ff
    yellow #ffff00 gray #bebebe lightgray #d3d3d3 darkgray #a9a9a9 orange #ffa500 darkorange #ff8c00 brown #a52a2a
    purple #a020f0 violet #ee82ee pink #ffc0cb navy #000080 darkblue #00008b lightblue #add8e6 skyblue #87ceeb
    darkgreen #006400 lightgreen #90ee90 forestgreen #228b22 seagreen #2e8b57 darkred #8b0000 gold #ffd700
    lightyellow #ffffe0 khaki #f0e68c tan #d2b48c wheat #f5deb3 beige #f5f5dc sienna #a0522d snow #fffafa";
