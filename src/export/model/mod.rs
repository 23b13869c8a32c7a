//! The final surface as a raster or a mesh.
