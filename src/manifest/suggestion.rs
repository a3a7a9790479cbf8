//! The key or word that an unknown one was meant to be. Words that only look alike can mean very different things.

/// Letters of a word for each slip that is allowed in it, and the most slips.
const LETTERS_PER_SLIP: usize = 4;
const MOST_SLIPS: usize = 2;
/// What the field calls the things that have other keys here.
const SYNONYMS: [(&str, &str); 10] = [
    ("phi", "volume_fractions"),
    ("packing_fraction", "volume_fractions"),
    ("density", "parent_densities"),
    ("densities", "parent_densities"),
    ("parent_density", "parent_densities"),
    ("epsilon", "well_depth"),
    ("rg", "radius_of_gyration"),
    ("polydispersity", "delta"),
    ("pdi", "dispersity"),
    ("lattice", "lattice_gas"),
];

fn only<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    words.next().filter(|_| words.next().is_none())
}

/// serde's `message` quotes the unknown word, then the known. Only a synonym, a slip or an abbreviation is corrected, and
/// only if one word fits.
pub(super) fn suggestion(message: &str) -> Option<&str> {
    let mut words = message.split_once("unknown ")?.1.split('`').skip(1).step_by(2);
    let unknown = words.next()?.to_lowercase().replace(['-', ' '], "_");
    let mut known: Vec<&str> = words.collect();
    // Other spellings of one word are no rivals.
    known.sort_by_key(|word| (word.to_lowercase(), std::cmp::Reverse(*word)));
    known.dedup_by_key(|word| word.to_lowercase());
    let fitting =
        |fits: &dyn Fn(&str) -> bool| only(known.iter().copied().filter(|word| fits(&word.to_lowercase())));
    let allowed = (unknown.len() / LETTERS_PER_SLIP).min(MOST_SLIPS);
    fitting(&|word| SYNONYMS.contains(&(&unknown, word)))
        .or_else(|| {
            (0..=allowed)
                .find_map(|slips| fitting(&|word| strsim::damerau_levenshtein(&unknown, word) == slips))
        })
        .or_else(|| fitting(&|word| unknown.len() >= LETTERS_PER_SLIP && word.starts_with(&unknown)))
}
