//! The parts of a whole model: one for each solid, wherever it is placed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::history::{BuildError, build};
use super::part::{Datum, Part};
use super::recognition::{Recognised, RecognitionError, RecognitionOptions, recognise};
use super::topology::Shell;
use crate::geometry::{Placement, Vector};
use crate::model::{Face, Instance, Model, Shape, Skipped};
use crate::monitor::{Cancelled, Monitor};

/// One placed solid.
pub(crate) struct ModelPart {
    /// With its name, and its datum in the model.
    pub part: Part,
    /// Shared by all copies of the solid.
    pub source: Arc<Recognised>,
}

#[derive(Default)]
pub(crate) struct ModelParts {
    pub parts: Vec<ModelPart>,
    /// Faces that belong to no part.
    pub skipped: Vec<Skipped>,
    /// Why the faces that close no solid do not, if there are any beside the solids.
    pub open: Option<RecognitionError>,
    /// Where the only part is open, if it is.
    pub opening: Option<RecognitionError>,
    /// How many bodies are meshes, which have no exact faces.
    pub meshes: usize,
}

/// Recognises each body once. Bodies that are open are sewn together, since a file of loose
/// faces may give each a body of its own.
pub(crate) fn recognise_model(
    model: &Model,
    options: &RecognitionOptions,
    monitor: &Monitor,
) -> Result<ModelParts, RecognitionError> {
    let mut found = ModelParts::default();
    let mut known = FxHashMap::<usize, (Placement, Vec<Arc<Recognised>>)>::default();
    let (mut loose, mut openings) = (Vec::new(), Vec::new());
    for instance in &model.instances {
        let Shape::Faces(faces) = &model.bodies[instance.body].shape else {
            found.meshes += 1;
            continue;
        };
        let copy = |(first, solids): &(Placement, Vec<_>)| {
            Some((
                rigid(instance.placement * first.inverse()?)?,
                solids.clone(),
            ))
        };
        if let Some((motion, solids)) = known.get(&instance.body).and_then(copy) {
            found.add(&solids, &motion, name_of(model, instance));
            continue;
        }
        let faces = found.placed(faces, &instance.placement);
        match recognise(&faces, options, monitor) {
            Ok(solids) => {
                let solids = shared(solids);
                found.add(&solids, &Placement::IDENTITY, name_of(model, instance));
                known.insert(instance.body, (instance.placement, solids));
            }
            Err(RecognitionError::Cancelled(cancelled)) => return Err(cancelled.into()),
            Err(error) => {
                loose.extend(faces);
                openings.push(error);
            }
        }
    }
    let sewn = match openings.len() {
        0 | 1 => openings.pop().map_or(Ok(Vec::new()), Err),
        _ => recognise(&loose, options, monitor),
    };
    match sewn {
        Ok(solids) => found.add(&shared(solids), &Placement::IDENTITY, ""),
        Err(error @ RecognitionError::Cancelled(_)) => return Err(error),
        // Beside solids, open faces are an aid to design, such as a parting surface.
        Err(error) if !found.parts.is_empty() => found.open = Some(error),
        Err(error) => {
            let options = RecognitionOptions {
                allows_openings: true,
                ..*options
            };
            found.add(
                &shared(recognise(&loose, &options, monitor)?),
                &Placement::IDENTITY,
                "",
            );
            found.opening = Some(error);
        }
    }
    Ok(found)
}

/// The share by which the solid that `part` builds is larger than the one that it was recognised
/// from, if that is more than their facets explain. An open shell has no volume, and parts too
/// large to build quickly are not tried.
pub(crate) fn rebuild_excess(
    part: &Part,
    source: &Recognised,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Option<f64>, Cancelled> {
    /// Building takes about 2 ms a feature.
    const MOST_FEATURES: usize = 500;
    const SAME_VOLUME: f64 = 0.002;
    if part.features.len() > MOST_FEATURES || source.solid.shell != Shell::Closed {
        return Ok(None);
    }
    let excess = match build(part, tolerance, monitor) {
        Ok(built) => built.solid.volume() / source.solid.volume() - 1.0,
        Err(BuildError::Cancelled(cancelled)) => return Err(cancelled),
        // `part build` names those faults itself.
        Err(BuildError::Faulty(_)) => 0.0,
    };
    Ok((excess.abs() > SAME_VOLUME).then_some(excess))
}

fn shared(solids: Vec<Recognised>) -> Vec<Arc<Recognised>> {
    solids.into_iter().map(Arc::new).collect()
}

fn rigid(placement: Placement) -> Option<Placement> {
    /// Files print rotations with as few as six digits.
    const SAME_SCALE: f64 = 1e-5;
    (!placement.is_mirror() && (placement.uniform_scale()? - 1.0).abs() < SAME_SCALE)
        .then_some(placement)
}

fn name_of<'a>(model: &'a Model, instance: &'a Instance) -> &'a str {
    let product = instance.product.as_ref().map(|product| product.name.trim());
    product
        .filter(|name| !name.is_empty())
        .unwrap_or(model.bodies[instance.body].name.trim())
}

impl ModelParts {
    fn placed(&mut self, faces: &[Face], placement: &Placement) -> Vec<Face> {
        let place = |face: &Face| {
            let placed = face.placed(placement);
            let reason = "its placement distorts it";
            self.skipped.extend(placed.is_none().then(|| Skipped {
                entity: face.entity,
                reason: reason.into(),
            }));
            placed
        };
        faces.iter().filter_map(place).collect()
    }

    fn add(&mut self, solids: &[Arc<Recognised>], motion: &Placement, name: &str) {
        for source in solids {
            let own = source.part.datum;
            let [x, z] = [own.x, own.z].map(|axis| {
                motion
                    .vector(Vector::from(axis))
                    .normalize()
                    .map(|part| part + 0.0)
                    .into()
            });
            let datum = Datum {
                origin: motion.point(own.origin.into()).into(),
                x,
                z,
            };
            self.skipped.extend(source.solid.skipped.iter().cloned());
            self.parts.push(ModelPart {
                part: Part {
                    name: name.into(),
                    datum,
                    ..source.part.clone()
                },
                source: Arc::clone(source),
            });
        }
    }
}
