//! A layer's features, each with its style.

use super::Styled;
use super::stylist::{Style, Stylist};
use crate::error::Result;
use crate::formats::Source;
use crate::formats::vector::Vectors;
use crate::layers::layer::Opening;
use crate::scene::Keys;
use crate::tiles::Stamp;
use std::sync::Arc;

pub(crate) struct Styling<K> {
    pub vectors: Arc<Vectors>,
    pub stylist: Stylist<K>,
    /// One for each feature; nothing if it is not drawn.
    pub styles: Vec<Option<Arc<Style<K>>>>,
    /// Of the features alone.
    pub source: Stamp,
    pub stamp: Stamp,
}

impl<K: Keys + Send + Sync + 'static> Styling<K> {
    /// Without a source, the layer holds only what is drawn in the editor.
    pub fn open(source: Option<&Source>, styled: &Styled<K>, opening: &Opening) -> Result<Arc<Self>> {
        let files = source.map(|source| opening.library.identify(source));
        let identity = Stamp::of(opening.surface.frame()).and(&files);
        let stamp = Stamp::of(styled).and(&identity);
        let vectors = source.map(|source| opening.vectors(source)).transpose()?.unwrap_or_default();
        opening.library.remember(stamp, || {
            let stylist = styled.stylist(&[], &vectors, opening.library)?;
            Ok(Self { styles: stylist.styles(&vectors), vectors, stylist, source: identity, stamp })
        })
    }
}
