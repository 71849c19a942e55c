//! One face, meshed and sampled, before it is sewn to others.

use super::{Form, Sample};
use crate::geometry::{Point, Projector, Vector, unit};
use crate::model::{Entity, Face, FaceError, Mesh, Rim};
use crate::monitor::Stage;

/// So many points inside a face are enough to tell what can be seen of it, and where it bulges.
const PROBES: usize = 12;

pub(super) struct Sheet {
    /// The index of the face among those that were given.
    pub source: usize,
    pub entity: Entity,
    pub mesh: Mesh,
    pub rims: Vec<Rim>,
    pub form: Form,
    /// On the rims, and inside a curved face.
    pub samples: Vec<Sample>,
    /// Middles of triangles, spread evenly by area.
    pub probes: Vec<Sample>,
}

pub(super) fn area_vector([a, b, c]: [Point; 3]) -> Vector {
    (b - a).cross(&(c - a)) / 2.0
}

impl Sheet {
    /// `None` for a face without area.
    pub(super) fn new(
        source: usize,
        face: &Face,
        tolerance: f64,
        stage: &Stage,
    ) -> Result<Option<Self>, FaceError> {
        let meshed = face.tessellate(tolerance, stage)?;
        let probes = probes(&meshed.mesh);
        if probes.is_empty() {
            return Ok(None);
        }
        let mut samples = Vec::new();
        for rim in &meshed.rims {
            let normals = rim
                .normals
                .iter()
                .map(|ends| ends[0])
                .chain(rim.normals.last().map(|ends| ends[1]));
            samples.extend(
                (rim.points.iter().zip(normals)).map(|(&point, normal)| Sample { point, normal }),
            );
        }
        if samples.is_empty() {
            samples = on_surface(face, &probes, tolerance);
        }
        let form = Form::of(&face.surface, &samples, &meshed.mesh.vertices, tolerance);
        if matches!(form, Form::Sphere { .. } | Form::Torus { .. } | Form::Free) {
            samples.extend(on_surface(face, &probes, tolerance));
        }
        Ok(Some(Self {
            source,
            entity: face.entity,
            mesh: meshed.mesh,
            rims: meshed.rims,
            form,
            samples,
            probes,
        }))
    }

    /// Makes the other side the outer one. The rims are left, having served.
    pub(super) fn turn_over(&mut self) {
        for triangle in &mut self.mesh.triangles {
            triangle.swap(1, 2);
        }
        for sample in self.samples.iter_mut().chain(&mut self.probes) {
            sample.normal = -sample.normal;
        }
        if let Form::Plane { normal, .. } = &mut self.form {
            *normal = -*normal;
        }
    }

    /// The area of each triangle, along its normal.
    pub(super) fn area_vectors(&self) -> impl Iterator<Item = Vector> {
        (0..self.mesh.triangle_count()).map(|index| area_vector(self.mesh.corners(index)))
    }

    /// The signed volume of the pyramid from `apex` to the face.
    pub(super) fn volume_from(&self, apex: Point) -> f64 {
        let of = |corners: [Point; 3]| (corners[0] - apex).dot(&area_vector(corners)) / 3.0;
        (0..self.mesh.triangle_count())
            .map(|index| of(self.mesh.corners(index)))
            .sum()
    }
}

fn probes(mesh: &Mesh) -> Vec<Sample> {
    let step = mesh.area() / PROBES as f64;
    let (mut probes, mut due) = (Vec::new(), step / 2.0);
    for corners in (0..mesh.triangle_count()).map(|index| mesh.corners(index)) {
        let area = area_vector(corners);
        due -= area.norm();
        if let (true, Some(normal)) = (due < 0.0, unit(area)) {
            let point = corners
                .iter()
                .map(|corner| corner.coords / 3.0)
                .sum::<Vector>()
                .into();
            probes.push(Sample { point, normal });
            due = due.rem_euclid(step);
        }
    }
    probes
}

/// The probes, with the surface's own points and normals for those of their triangles.
fn on_surface(face: &Face, probes: &[Sample], tolerance: f64) -> Vec<Sample> {
    let projector = Projector::new(&face.surface, [false; 2]);
    let exact = |probe: &Sample| {
        let uv = projector.nearest(probe.point, tolerance).uv;
        let normal = face.surface.normal(uv).unwrap_or(probe.normal);
        Sample {
            point: face.surface.point(uv),
            normal: normal * normal.dot(&probe.normal).signum(),
        }
    };
    probes.iter().map(exact).collect()
}
