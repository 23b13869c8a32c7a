//! The bundled typefaces and the user's own.

use crate::error::{AtPath, Error, Result};
use crate::layers::library::Library;
use crate::scene::Entry;
use crate::tiles::Stamp;
use std::borrow::Cow;
use std::path::Path;
use std::sync::{Arc, LazyLock};
use swash::{CacheKey, FontRef};

/// One font file.
pub(crate) struct Face {
    pub stamp: Stamp,
    data: Cow<'static, [u8]>,
    offset: u32,
    key: CacheKey,
}

/// A face, and those that supply the characters it lacks.
#[derive(Clone)]
pub(crate) struct Font(Arc<[Arc<Face>]>);

static BUNDLED: LazyLock<[(&str, Font); 6]> = LazyLock::new(|| {
    let face = |data: &'static [u8]| {
        Arc::new(Face::new(data.into(), Stamp::of(&data.len())).expect("the bundled fonts are sound"))
    };
    let (wide, wide_bold) = (face(dejavu::sans::regular()), face(dejavu::sans::bold()));
    [
        ("regular", notosans::REGULAR_TTF, &wide),
        ("bold", notosans::BOLD_TTF, &wide_bold),
        ("italic", notosans::ITALIC_TTF, &wide),
        ("bold-italic", notosans::BOLD_ITALIC_TTF, &wide_bold),
        ("serif", dejavu::serif_condensed::regular(), &wide),
        ("serif-italic", dejavu::serif_condensed::italic(), &wide),
    ]
    .map(|(name, data, fallback)| (name, Font([face(data), fallback.clone()].into())))
});

impl Font {
    pub fn regular() -> Self {
        BUNDLED[0].1.clone()
    }

    /// A bundled font by its name, or a file. `entry` is where that was written.
    pub fn open(written: &str, entry: &Entry, library: &Library) -> Result<Self> {
        if let Some((_, font)) = BUNDLED.iter().find(|(name, _)| *name == written) {
            return Ok(font.clone());
        }
        if !written.contains(['.', '/', '\\']) {
            let names = BUNDLED.iter().map(|(name, _)| *name).chain(["or the path of a .ttf or .otf file"]);
            return Err(entry.with(written.into()).unknown("font", names));
        }
        let path = entry.resolve(written);
        let stamp = library.identify_file(&path).and(&path);
        let face = library.remember(stamp, || Face::read(&path, stamp))?;
        Ok(Self([face].into_iter().chain(Self::regular().0.iter().cloned()).collect()))
    }

    /// The preferred one first.
    pub fn faces(&self) -> &[Arc<Face>] {
        &self.0
    }

    pub fn stamp(&self) -> Stamp {
        self.0[0].stamp
    }
}

impl Face {
    fn read(path: &Path, stamp: Stamp) -> Result<Self> {
        Self::new(std::fs::read(path).at_path(path)?.into(), stamp).ok_or_else(|| {
            Error::new("this is not a whole TrueType or OpenType font with outlines")
                .in_file(path)
                .mend("name a .ttf, .otf or .ttc file; convert a web font first")
        })
    }

    fn new(data: Cow<'static, [u8]>, stamp: Stamp) -> Option<Self> {
        let font = FontRef::from_index(&data, 0)?;
        let has = |tag: &[u8; 4]| font.table(swash::tag_from_bytes(tag)).is_some();
        let is_whole = [b"cmap", b"head", b"hmtx"].into_iter().all(has) && font.metrics(&[]).units_per_em > 0;
        let has_outlines = [b"glyf", b"CFF ", b"CFF2"].into_iter().any(has);
        let (offset, key) = (font.offset, font.key);
        (is_whole && has_outlines).then_some(Self { stamp, data, offset, key })
    }

    pub fn tables(&self) -> FontRef<'_> {
        FontRef { data: &self.data, offset: self.offset, key: self.key }
    }
}
