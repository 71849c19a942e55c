//! What the opening comments of one of zmill's own programs say of its model.

use crate::geometry::Point;

/// The opening comments lie within so many bytes.
const LONGEST: usize = 4096;
const NOTE: &str = "note - ";
const ZERO: &str = "zero in the model";

/// The notes of the first operation, in small letters.
#[derive(Debug)]
pub(crate) struct Heading(Vec<String>);

impl Heading {
    /// It is empty for another system's program.
    pub(super) fn of(program: &[u8]) -> Self {
        let start = String::from_utf8_lossy(&program[..program.len().min(LONGEST)]).to_lowercase();
        let notes = (start.lines())
            .skip_while(|line| !line.contains("zmill - "))
            .skip(1)
            .map(|line| line.split_once(NOTE))
            .skip_while(Option::is_none)
            .map_while(|parts| Some(parts?.1.trim_end_matches([')', ' ']).to_owned()));
        Self(notes.collect())
    }

    /// The note that [`Self::zero`] reads.
    pub(crate) fn note_of_zero(zero: Point) -> String {
        let [x, y, z] = [0, 1, 2].map(|axis| (zero[axis] * 1e4).round() / 1e4 + 0.0);
        format!("{ZERO} X {x} Y {y} Z {z}")
    }

    /// Where the program's zero lies in the model's frame, if that is not the model's own.
    pub(crate) fn zero(&self) -> Option<[f64; 3]> {
        let place = self.0.iter().find_map(|note| note.strip_prefix(ZERO))?;
        let ["x", x, "y", y, "z", z] = Vec::from_iter(place.split_whitespace())[..] else {
            return None;
        };
        let number = |text: &str| text.parse::<f64>().ok().filter(|it| it.abs() <= 1e6);
        Some([number(x)?, number(y)?, number(z)?])
    }

    /// Whether a note ends with these words. A comment has lost their punctuation.
    pub(crate) fn mentions(&self, words: &str) -> bool {
        let letters = |text: &str| {
            text.to_lowercase()
                .replace(|sign: char| !sign.is_alphanumeric(), "")
        };
        self.0
            .iter()
            .any(|note| letters(note).ends_with(&letters(words)))
    }

    /// The notes on how the model was read, scaled and turned.
    pub(crate) fn placing(&self) -> Vec<String> {
        let notes = self.0.iter().filter(|note| note.starts_with("model "));
        notes.cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_zero_is_read_as_it_is_written_in_each_form_of_comment() {
        let note = Heading::note_of_zero(Point::new(-12.500_04, 0.0, 7.25)).to_uppercase();
        for (before, after) in [("(", ")\r"), ("3 ; ", ""), ("$$ ", "")] {
            let comments = [
                "ZMILL - A",
                "LEAVE 0",
                "NOTE - MODEL READ IN INCH",
                &format!("NOTE - {note}"),
            ];
            let text = comments.map(|it| format!("{before}{it}{after}\n")).concat();
            let heading = Heading::of(format!("{text}G21\n{text}").as_bytes());
            assert_eq!(heading.zero(), Some([-12.5, 0.0, 7.25]));
            assert_eq!(heading.placing(), ["model read in inch"]);
        }
    }

    #[test]
    fn other_programs_and_damaged_notes_give_no_zero() {
        for text in [
            "(NOTE - ZERO IN THE MODEL X 1 Y 2 Z 3)",
            "(ZMILL - A)\n(NOTE - ZERO IN THE MODEL X 1 Y 2)",
            "(ZMILL - A)\n(NOTE - ZERO IN THE MODEL X 1 Y 2 Z NAN)",
        ] {
            assert_eq!(Heading::of(text.as_bytes()).zero(), None, "{text}");
        }
    }
}
