//! Relief shading.

mod gradient;
mod ground;
mod hillshade;
mod horizon;
mod sun;
mod swiss;

#[cfg(test)]
mod tests;
