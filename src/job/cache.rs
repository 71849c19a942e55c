//! Planned paths on disk, each under a hash of all that it depends on.
//!
//! A path from here is proved like a new one, and a file that is missing or damaged is only planned
//! again. So the files are no stored format: another release just does not find them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_128};

use super::machining::Table;
use super::operation::Operation;
use crate::formats::atomic::Staged;
use crate::stock::Stock;
use crate::tool::Tool;
use crate::toolpath::{
    self, CutDirection, Drilling, Fitted, Hindrance, Hole, LeftOut, PathArc, PathMove,
    PathMoveKind, Toolpath,
};

const EXTENSION: &str = "path";
const KINDS: [PathMoveKind; 4] = [
    PathMoveKind::Rapid,
    PathMoveKind::Plunge,
    PathMoveKind::Link,
    PathMoveKind::Cut,
];
const HINDRANCES: [Hindrance; 4] = [
    Hindrance::Holder,
    Hindrance::Shank,
    Hindrance::Fixture,
    Hindrance::Entry,
];

/// Stands for the model, the set-up and the operations so far, and so for the stock that they leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(u128);

impl Key {
    pub(super) fn of(table: &Table) -> Self {
        let (mut hash, options) = (Xxh3::new(), table.options);
        for mesh in table.fixtures.iter().copied().chain([table.model.mesh()]) {
            mesh.triangles()
                .for_each(|corners| hash.update(bytemuck::bytes_of(&corners)));
            hash.update(&mesh.triangle_count().to_le_bytes());
        }
        if let Stock::Map(map) = table.stock {
            hash.update(bytemuck::cast_slice(map.as_slice()));
        }
        let rest = (
            env!("CARGO_PKG_VERSION"),
            table.block,
            table.stock.grid(),
            options.leave,
            options.tolerance,
            options.arcs,
        );
        hash.update(format!("{rest:?}").as_bytes());
        Self(hash.digest128())
    }

    /// After one more operation. What only its program's words depend on is left out.
    pub(super) fn then(self, operation: &Operation, tool: &Tool, cusp: f64) -> Self {
        let cusp = operation
            .kind
            .holds_cusp()
            .then(|| operation.cusp.unwrap_or(cusp));
        let operation = Operation {
            why: String::new(),
            tool: 0,
            cusp,
            feed: None,
            spindle: None,
            ..operation.clone()
        };
        let tool = Tool {
            number: 0,
            name: String::new(),
            feed: None,
            spindle: None,
            ..tool.clone()
        };
        Self(xxh3_128(
            format!("{self:?}{operation:?}{tool:?}").as_bytes(),
        ))
    }

    fn file_in(self, folder: &Path) -> PathBuf {
        folder.join(format!("{:032x}.{EXTENSION}", self.0))
    }
}

/// A [`Toolpath`] but for what its operation tells. Enums are indices.
#[derive(serde::Serialize, serde::Deserialize)]
struct Stored {
    moves: Vec<(usize, [f64; 3], f32)>,
    arcs: Vec<([usize; 3], [f64; 3], f64)>,
    drilling: Option<(Vec<[f64; 4]>, f64)>,
    left_out: Vec<(usize, Vec<[f64; 3]>, Option<f64>)>,
    passes: usize,
    protected_edges: usize,
    climbs: bool,
    step: Option<f64>,
    stand_off: f64,
    load: Option<f64>,
    decimals: u32,
    blend: f64,
}

fn index_of<T: PartialEq>(all: &[T], one: T) -> usize {
    all.iter().position(|it| *it == one).unwrap_or_default()
}

/// Keeps `path`. Failing to is no fault of the job.
pub(super) fn store(folder: &Path, key: Key, path: &Toolpath) -> Option<()> {
    let hole = |it: &Hole| [it.place[0], it.place[1], it.top, it.bottom];
    let stored = Stored {
        moves: path
            .moves
            .iter()
            .map(|it| (index_of(&KINDS, it.kind), it.to, it.feed_factor))
            .collect(),
        arcs: path
            .arcs
            .iter()
            .map(|it| {
                (
                    [it.moves.start, it.moves.end, it.arc.axis],
                    it.arc.centre,
                    it.arc.angle,
                )
            })
            .collect(),
        drilling: path
            .drilling
            .as_ref()
            .map(|it| (it.holes.iter().map(hole).collect(), it.peck)),
        left_out: path
            .left_out
            .iter()
            .map(|it| {
                (
                    index_of(&HINDRANCES, it.hindrance),
                    it.points.clone(),
                    it.stick_out,
                )
            })
            .collect(),
        passes: path.passes,
        protected_edges: path.operation.protected_edges,
        climbs: path.operation.direction == CutDirection::Climb,
        step: path.operation.step,
        stand_off: path.stand_off,
        load: path.load,
        decimals: path.decimals,
        blend: path.blend,
    };
    let (bytes, file) = (
        postcard::to_stdvec(&stored).ok()?,
        Staged::create(&key.file_in(folder), &[]).ok()?,
    );
    file.write(|out| {
        out.write_all(&xxh3_64(&bytes).to_le_bytes())
            .and_then(|()| out.write_all(&bytes))
    })
    .ok()?;
    file.commit().ok()
}

/// The path that was kept under `key`, as one of `operation`.
pub(super) fn load(folder: &Path, key: Key, operation: toolpath::Operation) -> Option<Toolpath> {
    let file = fs::read(key.file_in(folder)).ok()?;
    let (_, bytes) = file
        .split_first_chunk()
        .filter(|(sum, bytes)| **sum == xxh3_64(bytes).to_le_bytes())?;
    let stored: Stored = postcard::from_bytes(bytes).ok()?;
    let hole = |[x, y, top, bottom]: [f64; 4]| Hole {
        place: [x, y],
        top,
        bottom,
    };
    let step = |(kind, to, feed_factor)| {
        Some(PathMove {
            kind: *KINDS.get::<usize>(kind)?,
            to,
            feed_factor,
        })
    };
    let arc = |([start, end, axis], centre, angle): ([usize; 3], _, _)| Fitted {
        moves: start..end,
        arc: PathArc {
            centre,
            axis,
            angle,
        },
    };
    let left_out = |(hindrance, points, stick_out)| {
        Some(LeftOut {
            hindrance: *HINDRANCES.get::<usize>(hindrance)?,
            points,
            stick_out,
        })
    };
    Some(Toolpath {
        moves: stored.moves.into_iter().map(step).collect::<Option<_>>()?,
        arcs: stored.arcs.into_iter().map(arc).collect(),
        drilling: stored.drilling.map(|(holes, peck)| Drilling {
            holes: holes.into_iter().map(hole).collect(),
            peck,
        }),
        operation: toolpath::Operation {
            direction: if stored.climbs {
                CutDirection::Climb
            } else {
                CutDirection::Zigzag
            },
            step: stored.step,
            protected_edges: stored.protected_edges,
            ..operation
        },
        passes: stored.passes,
        left_out: stored
            .left_out
            .into_iter()
            .map(left_out)
            .collect::<Option<_>>()?,
        stand_off: stored.stand_off,
        held: None,
        load: stored.load,
        missed: Vec::new(),
        decimals: stored.decimals,
        blend: stored.blend,
    })
}

/// Removes the paths of all other keys.
pub(super) fn keep_only(folder: &Path, keys: &[Key]) {
    for file in fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
    {
        let is_own = file.extension().is_some_and(|it| it == EXTENSION)
            && file.file_stem().is_some_and(|it| it.len() == 32);
        if is_own && keys.iter().all(|key| key.file_in(folder) != file) {
            let _ = fs::remove_file(file);
        }
    }
}
