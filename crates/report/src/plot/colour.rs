//! The palette, and which colour a series gets.

/// Okabe and Ito's colours for colour-blind readers, with Tol's wine in place of their faint yellow.
const HUES: [Colour; 7] = [
    BLUE,
    ORANGE,
    GREEN,
    VERMILION,
    Colour::new(204, 121, 167),
    Colour::new(86, 180, 233),
    Colour::new(136, 34, 85),
];
pub(crate) const BLUE: Colour = Colour::new(0, 114, 178);
pub(crate) const ORANGE: Colour = Colour::new(230, 159, 0);
pub(crate) const GREEN: Colour = Colour::new(0, 158, 115);
pub(crate) const VERMILION: Colour = Colour::new(213, 94, 0);
/// These two are for fits, guides and limits, and never for a size.
pub(crate) const GREY: Colour = Colour::new(120, 120, 120);
pub(crate) const BLACK: Colour = Colour::new(0, 0, 0);

/// The hue of each 2L modulo 7. The paper's five sizes get the first five.
const HUE_OF_SIZE: [usize; 7] = [4, 3, 2, 1, 5, 6, 0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour {
    rgb: [u8; 3],
    /// How many series have had this hue before. Each repeat gets another marker and dash.
    pub repeat: usize,
}

fn hue_of(side: f64) -> usize {
    HUE_OF_SIZE[(2.0 * side).round() as usize % HUES.len()]
}

impl Colour {
    const fn new(red: u8, green: u8, blue: u8) -> Self {
        Self { rgb: [red, green, blue], repeat: 0 }
    }

    pub fn nth(index: usize) -> Self {
        Self { repeat: index / HUES.len(), ..HUES[index % HUES.len()] }
    }

    /// The hue follows from L alone, so it is the same in every figure of every run.
    /// `sides` are those that it must be told from.
    pub fn of_size(side: f64, sides: &[f64]) -> Self {
        let repeat = sides.iter().filter(|&&other| other < side && hue_of(other) == hue_of(side)).count();
        Self { repeat, ..HUES[hue_of(side)] }
    }

    /// The same where data may have no size.
    pub fn of_any_size(side: Option<f64>, sides: &[f64]) -> Self {
        side.map_or(BLUE, |side| Self::of_size(side, sides))
    }

    pub fn solid(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("rgb({red},{green},{blue})")
    }

    /// Paler with each repeat, since an area has no marker to tell it by.
    pub fn tinted(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("rgba({red},{green},{blue},{})", [1.0, 0.55, 0.25][self.repeat % 3])
    }

    pub fn faint(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("rgba({red},{green},{blue},0.3)")
    }
}

#[cfg(test)]
#[test]
fn a_size_keeps_its_hue_among_any_others_and_no_two_look_alike() {
    let sides: Vec<f64> = (8..=60).map(|half| f64::from(half) / 2.0).collect();
    let colours: Vec<Colour> = sides.iter().map(|&side| Colour::of_size(side, &sides)).collect();
    for (index, (&side, colour)) in sides.iter().zip(&colours).enumerate() {
        assert_eq!(colour.solid(), Colour::of_size(side, &[]).solid());
        assert!(!colours[..index].contains(colour), "L = {side}");
    }
    let paper = [10.0, 12.0, 15.0, 18.0, 21.0];
    assert_eq!(paper.map(|side| Colour::of_size(side, &paper)), HUES[..5]);
}
