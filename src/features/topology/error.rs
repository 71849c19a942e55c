//! How closely faces must meet, and why some make no solid.

use crate::model::Entity;
use crate::monitor::Cancelled;

#[derive(Clone, Copy, Debug)]
pub(crate) struct RecognitionOptions {
    /// How far a face may stray from a plane or a cylinder and still be one, in millimetres.
    pub tolerance: f64,
    /// The widest gap between loose faces that still meet, in millimetres.
    pub gap: f64,
    /// Whether a shell with faces missing is taken, and a skin.
    pub allows_openings: bool,
    /// Whether the features are to be cut. They are then proved clear of the part's material,
    /// and a round part is turned from a bar.
    pub is_for_machining: bool,
}

impl Default for RecognitionOptions {
    fn default() -> Self {
        Self {
            tolerance: 0.01,
            gap: 0.02,
            allows_openings: false,
            is_for_machining: true,
        }
    }
}

/// Why some faces have no features.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum RecognitionError {
    #[error(
        "the shell is open: face {face} has no neighbour from {} to {}{}. Export the part as a \
         closed solid, or raise --gap if its faces only miss each other",
        place(from), place(to),
        if *edges > 1 { format!(", the longest of {edges} open edges") } else { String::new() }
    )]
    OpenShell {
        face: Entity,
        from: [f64; 3],
        to: [f64; 3],
        edges: usize,
    },
    #[error(
        "the shell is open at face {face}, which cannot be used: {reason}. Repair that face and export the part again"
    )]
    BadFace { face: Entity, reason: String },
    #[error(
        "its faces close no solid, and show only their edges from above. Export the part as a \
         closed solid, or turn it with --up"
    )]
    EdgeOn,
    #[error("there is no face with an area. Export the part as a closed solid")]
    NoFaces,
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

fn place([x, y, z]: &[f64; 3]) -> String {
    format!("({x:.3}, {y:.3}, {z:.3})")
}
