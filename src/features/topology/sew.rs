//! Finds the face across each rim, and turns loose faces so that they all face outward.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sheet::Sheet;
use crate::edges::contact;
use crate::edges::edge_grid::{ChordId, EdgeGrid};
use crate::geometry::{Interval, Point, nearest_on_chord};
use crate::model::{Face, Rim};
use crate::parallel;
use crate::sorting::Order;

/// Faces that the file joins are neighbours even if their rims are so many gaps apart.
const GAPS_WHERE_JOINED: f64 = 10.0;
/// Less than so many gaps of a rim without a partner is a corner that does not quite close.
const GAPS_OF_CORNER: f64 = 10.0;

/// A stretch of one sheet's rim, along which it meets one other sheet.
pub(super) struct Seam {
    pub sheet: usize,
    /// `None` where the shell is open.
    pub other: Option<usize>,
    /// With the sheet on their left.
    pub points: Vec<Point>,
    pub length: f64,
    /// Whether the other rim runs the opposite way, as it does if the two agree on the outside.
    pub opposed: bool,
    /// The integral over the length of the radians by which the normal turns; convex is positive.
    pub turning: f64,
}

/// The pairs of faces that share an edge in the file; `None` unless it closes the shell.
pub(super) fn joined_faces(faces: &[Face], gap: f64) -> Option<FxHashSet<[usize; 2]>> {
    let mut users = FxHashMap::<u64, Vec<usize>>::default();
    for (index, face) in faces.iter().enumerate() {
        for trim in face.loops.iter().flat_map(|boundary| &boundary.trims) {
            let middle = trim.segment.curve.point(trim.segment.parameter(0.5));
            let is_speck = (middle - trim.segment.start_point()).norm() < gap;
            match trim.edge {
                Some(edge) if !is_speck || users.contains_key(&edge) => {
                    users.entry(edge).or_default().push(index)
                }
                None if !is_speck => return None,
                _ => {}
            }
        }
    }
    let closes = !users.is_empty() && users.values().all(|faces| faces.len() > 1);
    let pairs = |faces: &'_ Vec<usize>| -> Vec<_> {
        faces
            .iter()
            .flat_map(|&a| faces.iter().map(move |&b| [a, b]))
            .collect()
    };
    closes.then(|| users.values().flat_map(pairs).collect())
}

struct Matcher<'a> {
    sheets: &'a [Sheet],
    /// Each with the index of its sheet.
    rims: Vec<(usize, &'a Rim)>,
    joined: Option<&'a FxHashSet<[usize; 2]>>,
    gap: f64,
}

/// The seams of all sheets. With `joined`, only those pairs of faces can meet.
pub(super) fn seams(
    sheets: &[Sheet],
    joined: Option<&FxHashSet<[usize; 2]>>,
    gap: f64,
) -> Vec<Seam> {
    let rims: Vec<_> = (sheets.iter().enumerate())
        .flat_map(|(index, sheet)| sheet.rims.iter().map(move |rim| (index, rim)))
        .collect();
    if rims.is_empty() {
        return Vec::new();
    }
    let gap = gap
        * if joined.is_some() {
            GAPS_WHERE_JOINED
        } else {
            1.0
        };
    let matcher = Matcher {
        sheets,
        rims,
        joined,
        gap,
    };
    let rims = &matcher.rims;
    let sag = rims.iter().map(|(_, rim)| rim.sag).fold(0.0, f64::max);
    let chords_of = |rim: usize| rims[rim].1.points.windows(2).map(|ends| [ends[0], ends[1]]);
    let grid = EdgeGrid::new(rims.len(), chords_of, gap + 2.0 * sag);
    parallel::flat_map(rims.len(), 16, |rim| matcher.seams_of(rim, &grid))
}

impl Matcher<'_> {
    fn seams_of(&self, index: usize, grid: &EdgeGrid) -> Vec<Seam> {
        let (sheet, rim) = self.rims[index];
        let (mut seams, mut near) = (Vec::<Seam>::new(), Vec::new());
        for chord in 0..rim.chord_count() {
            let [start, end] = rim.chord(chord);
            grid.near([start, end], &mut near);
            let contacts: Vec<_> = (near.iter())
                .filter_map(|&id| Some((id, self.contact(index, chord, id)?)))
                .collect();
            let first = seams.len().saturating_sub(1);
            let kept = seams.last().map_or(1, |seam| seam.points.len());
            for shares in self.cuts([start, end], &contacts).windows(2) {
                let span = self.span(index, chord, Interval::new(shares[0], shares[1]), &contacts);
                match seams.last_mut() {
                    Some(last) if (last.other, last.opposed) == (span.other, span.opposed) => {
                        last.points.push(span.points[1]);
                        last.length += span.length;
                        last.turning += span.turning;
                    }
                    _ => seams.push(span),
                }
            }
            // The cuts inside one chord add nothing to a seam's shape.
            for (offset, seam) in seams[first..].iter_mut().enumerate() {
                let (kept, last) = (if offset == 0 { kept } else { 1 }, seam.points.len() - 1);
                seam.points.drain(kept.min(last)..last);
            }
        }
        let longest = seams.iter().map(|seam| seam.length).fold(0.0, f64::max);
        seams.retain(|seam| match seam.other {
            Some(other) => other != sheet && (seam.length > self.gap || seam.length == longest),
            None => seam.length > GAPS_OF_CORNER * self.gap,
        });
        seams
    }

    fn chord(&self, id: ChordId) -> [Point; 2] {
        self.rims[id.line as usize].1.chord(id.chord as usize)
    }

    /// The shares of a chord that run along the chord `id`, if that can be its partner.
    fn contact(&self, rim: usize, chord: usize, id: ChordId) -> Option<Interval> {
        let ((sheet, rim), (other_sheet, other_rim)) =
            (self.rims[rim], self.rims[id.line as usize]);
        let (own, other) = (rim.chord(chord), self.chord(id));
        let sources = [sheet, other_sheet].map(|sheet| self.sheets[sheet].source);
        let continues = sheet == other_sheet && (own[1] - own[0]).dot(&(other[1] - other[0])) > 0.0;
        let is_stranger = self.joined.is_some_and(|joined| !joined.contains(&sources));
        (!continues && !is_stranger)
            .then(|| contact::along(own, other, self.gap + rim.sag + other_rim.sag))?
    }

    /// The shares at which the partner can change: where the other rims end.
    fn cuts(&self, [start, end]: [Point; 2], contacts: &[(ChordId, Interval)]) -> Vec<f64> {
        let mut cuts = vec![0.0, 1.0];
        for (id, shares) in contacts {
            let points = &self.rims[id.line as usize].1.points;
            let ends = [points[0], points[points.len() - 1]]
                .map(|point| nearest_on_chord(point, start, end));
            cuts.extend(ends.into_iter().filter(|&share| shares.contains(share)));
        }
        cuts.order_by(f64::total_cmp);
        let speck = self.gap / GAPS_WHERE_JOINED / (end - start).norm();
        cuts.dedup_by(|next, last| *next - *last < speck.min(0.5));
        *cuts.last_mut().expect("the chord's start is kept") = 1.0;
        cuts
    }

    /// A part of a chord, with the partner that is nearest to its middle.
    fn span(
        &self,
        rim: usize,
        chord: usize,
        shares: Interval,
        contacts: &[(ChordId, Interval)],
    ) -> Seam {
        let (sheet, rim) = self.rims[rim];
        let [start, end] = rim.chord(chord);
        let (share, length) = (shares.at(0.5), shares.width() * (end - start).norm());
        let middle = start.lerp(&end, share);
        let points = [shares.low, shares.high]
            .map(|share| start.lerp(&end, share))
            .to_vec();
        let mut seam = Seam {
            sheet,
            other: None,
            points,
            length,
            opposed: true,
            turning: 0.0,
        };
        let foot = |&(id, _): &(ChordId, Interval)| {
            let [from, to] = self.chord(id);
            let foot = nearest_on_chord(middle, from, to);
            ((from.lerp(&to, foot) - middle).norm(), id, foot)
        };
        let feet = contacts
            .iter()
            .filter(|(_, shares)| shares.contains(share))
            .map(foot);
        if let Some((_, id, foot)) = feet.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let (other, other_rim) = self.rims[id.line as usize];
            let ([from, to], tangent) = (self.chord(id), (end - start).normalize());
            let normal_at = |rim: &Rim, chord: usize, share| {
                rim.normals[chord][0].lerp(&rim.normals[chord][1], share)
            };
            seam.other = Some(other);
            seam.opposed = (to - from).dot(&tangent) < 0.0;
            let own = normal_at(rim, chord, share);
            let next = normal_at(other_rim, id.chord as usize, foot)
                * if seam.opposed { 1.0 } else { -1.0 };
            seam.turning = own.cross(&next).dot(&tangent).atan2(own.dot(&next)) * length;
        }
        seam
    }
}

/// The sheets that disagree with all of two or more neighbours: a file can state a face's side wrongly.
fn inside_out(count: usize, seams: &[Seam]) -> Vec<bool> {
    let mut tallies = vec![[0; 2]; count];
    for seam in seams.iter().filter(|seam| seam.other.is_some()) {
        tallies[seam.sheet][usize::from(seam.opposed)] += 1;
    }
    tallies
        .into_iter()
        .map(|[against, with]| against > 1 && with == 0)
        .collect()
}

/// Turns the sheets of each shell to face outward, and returns the shell of each sheet.
///
/// The longest seams are trusted first. A shell that encloses a negative volume is turned over,
/// unless `keep_voids` says that the file knows its sides and it is not the largest.
pub(super) fn orient(sheets: &mut [Sheet], seams: &mut [Seam], keep_voids: bool) -> Vec<usize> {
    let is_inside_out = inside_out(sheets.len(), seams);
    let mut links = vec![Vec::new(); sheets.len()];
    for seam in seams.iter() {
        if let Some(other) = seam.other {
            let differs = match keep_voids {
                true => is_inside_out[seam.sheet] != is_inside_out[other],
                false => !seam.opposed,
            };
            // Lengths are positive, so their bits sort as they do.
            let link = |to| (seam.length.to_bits(), to, differs);
            links[seam.sheet].push(link(other));
            links[other].push(link(seam.sheet));
        }
    }
    let (mut shells, mut turned) = (vec![usize::MAX; sheets.len()], vec![false; sheets.len()]);
    let mut volumes = Vec::new();
    for first in 0..sheets.len() {
        if shells[first] != usize::MAX {
            continue;
        }
        let (mut volume, apex) = (0.0, sheets[first].probes[0].point);
        let mut front =
            std::collections::BinaryHeap::from([(0, first, keep_voids && is_inside_out[first])]);
        while let Some((_, sheet, turn)) = front.pop() {
            if shells[sheet] == usize::MAX {
                (shells[sheet], turned[sheet]) = (volumes.len(), turn);
                volume += sheets[sheet].volume_from(apex) * if turn { -1.0 } else { 1.0 };
                front.extend(
                    links[sheet]
                        .iter()
                        .map(|&(length, other, differs)| (length, other, turn != differs)),
                );
            }
        }
        volumes.push(volume);
    }
    let total: f64 = volumes.iter().sum();
    for (turned, &shell) in turned.iter_mut().zip(&shells) {
        *turned ^= if keep_voids {
            total < 0.0
        } else {
            volumes[shell] < 0.0
        };
    }
    turn_over(sheets, seams, &turned);
    shells
}

/// Turns each open shell so that more of it faces up than down. [`orient`] has given `shell_of`.
pub(super) fn face_upward(sheets: &mut [Sheet], seams: &mut [Seam], shell_of: &[usize]) {
    let (mut upward, mut is_open) = (vec![0.0; sheets.len()], vec![false; sheets.len()]);
    for (sheet, &shell) in sheets.iter().zip(shell_of) {
        upward[shell] += sheet.area_vectors().map(|area| area.z).sum::<f64>();
    }
    for seam in seams.iter().filter(|seam| seam.other.is_none()) {
        is_open[shell_of[seam.sheet]] = true;
    }
    let faces_down = |&shell: &usize| is_open[shell] && upward[shell] < 0.0;
    turn_over(
        sheets,
        seams,
        &Vec::from_iter(shell_of.iter().map(faces_down)),
    );
}

fn turn_over(sheets: &mut [Sheet], seams: &mut [Seam], turned: &[bool]) {
    for (sheet, _) in sheets.iter_mut().zip(turned).filter(|(_, turned)| **turned) {
        sheet.turn_over();
    }
    for seam in seams.iter_mut().filter(|seam| turned[seam.sheet]) {
        seam.points.reverse();
        seam.turning = -seam.turning;
    }
}
