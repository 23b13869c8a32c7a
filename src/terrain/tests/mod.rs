//! Properties of the whole module, checked against the surface itself and against plain geometry.

mod errors;
mod export;
mod fixtures;
mod loading;
mod seams;
mod tins;
