//! The picture of a simulated stock.

use super::colour::{AMBER, BLUE, Colour, PURPLE, Palette, RED, SKY};
use super::figures::{counted, decimal};
use super::legend::Key;
use super::plane::Plane;
use super::sheet::Sheet;
use super::strokes::Pen;
use crate::verify::{Comparison, Simulation};

/// The radius of the ring round the worst gouge, in pixels.
const RING: f64 = 16.0;

/// The shaded stock as a PNG, with the rapids that cut, the collisions, and rest and gouges over `tolerance`.
/// Those are measured from the model with its `leave`.
pub(crate) fn simulation_picture(
    simulation: &Simulation,
    name: &str,
    tolerance: f64,
    leave: f64,
) -> Vec<u8> {
    let shaded = Plane::shaded(&simulation.stock);
    let comparison = simulation.comparison.as_ref();
    let layers = comparison.map_or_else(Vec::new, |comparison| layers(comparison, tolerance));
    let mut keys: Vec<Key> = layers.iter().map(|(_, _, key)| key.clone()).collect();
    if simulation.rapid_cut_count > 0 {
        let count = counted(simulation.rapid_cut_count as usize, "rapid");
        keys.push(Key::line(AMBER, format!("{count} through stock")));
    }
    if simulation.collision_count > 0 {
        keys.push(Key::line(
            PURPLE,
            counted(simulation.collision_count as usize, "collision"),
        ));
    }
    let subtitle = format!(
        "What is left, seen from +z. Grid {} mm. {}",
        decimal(simulation.stock.grid().interval()),
        meaning_of_grey(comparison.map(|_| tolerance), leave)
    );
    let gouge = comparison.and_then(|comparison| comparison.gouge);
    let gouge = gouge.filter(|gouge| gouge.depth > tolerance);
    keys.extend(gouge.map(|gouge| {
        Key::line(
            RED,
            format!(
                "Worst gouge: {} mm, line {}",
                decimal(gouge.depth),
                gouge.line
            ),
        )
    }));

    let mut sheet = Sheet::new(&shaded, name, &subtitle, keys);
    sheet.paint(&shaded, &Palette::steel());
    layers
        .iter()
        .for_each(|(plane, palette, _)| sheet.paint(plane, palette));
    for rapid in &simulation.rapid_cuts {
        let (colour, width) = (AMBER, 3.0);
        sheet.stroke(Pen { colour, width }, [&[rapid.from, rapid.to][..]]);
        ring(&mut sheet, rapid.to, RING / 3.0, AMBER);
    }
    for at in &simulation.collision_places {
        ring(&mut sheet, *at, RING / 2.0, PURPLE);
    }
    if let Some(gouge) = gouge {
        ring(&mut sheet, gouge.at, RING, RED);
    }
    sheet.canvas.to_png()
}

/// There is a `tolerance` only where there is a model.
fn meaning_of_grey(tolerance: Option<f64>, leave: f64) -> String {
    match tolerance.map(decimal) {
        None => "Lower is darker.".into(),
        Some(within) if leave == 0.0 => {
            format!("Grey is within {within} mm of the model, or off it.")
        }
        Some(within) => format!(
            "Grey is within {within} mm of the {} mm leave, or off the model.",
            decimal(leave)
        ),
    }
}

/// Rest and then gouge, each only if there is any.
fn layers(comparison: &Comparison, tolerance: f64) -> Vec<(Plane, Palette, Key)> {
    let deviations = comparison.deviation.as_slice().iter();
    let deepest = -f64::from(deviations.copied().fold(0.0, f32::min));
    let cold = [(SKY, 0), (SKY, 220), (BLUE, 230), ([10, 30, 110], 240)];
    let hot = [(RED, 0), ([255, 120, 90], 255), (RED, 255), (PURPLE, 255)];
    let kinds = [
        (1.0, comparison.rest, cold, "mm of rest"),
        (-1.0, deepest, hot, "mm of gouge"),
    ];
    let layer = |(sign, most, stops, name): (f32, f64, [(Colour, u8); 4], &str)| {
        let plane = Plane::amounts_beyond(&comparison.deviation, sign, tolerance, most);
        let palette = Palette::through(&stops);
        let key = Key::amounts(&palette, most, name);
        (plane, palette, key)
    };
    kinds
        .into_iter()
        .filter(|kind| kind.1 > tolerance)
        .map(layer)
        .collect()
}

fn ring(sheet: &mut Sheet, [x, y, z]: [f64; 3], pixels: f64, colour: Colour) {
    let to_pixels = sheet.view.to_pixels();
    let radius = pixels / (to_pixels([1.0, 0.0])[0] - to_pixels([0.0, 0.0])[0]);
    let point = |step: u8| {
        let (sine, cosine) = (f64::from(step) * 15.0).to_radians().sin_cos();
        [x + radius * cosine, y + radius * sine, z]
    };
    let points: Vec<_> = (0..=24).map(point).collect();
    sheet.stroke(Pen { colour, width: 3.0 }, [&points[..]]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grey_is_measured_from_the_leave() {
        assert_eq!(
            meaning_of_grey(Some(0.01), 0.3),
            "Grey is within 0.01 mm of the 0.3 mm leave, or off the model."
        );
        assert_eq!(meaning_of_grey(None, 0.0), "Lower is darker.");
    }
}
