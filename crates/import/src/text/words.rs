//! The words of a heading.

/// In lower case, and with q₃ as q3.
pub(crate) fn plain(heading: &str) -> String {
    let digit = |c: char| "₀₁₂₃".chars().zip('0'..).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    heading.to_lowercase().chars().map(digit).collect()
}

pub(crate) fn words(heading: &str) -> Vec<String> {
    plain(heading)
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

pub(crate) fn mentions(heading: &str, wanted: &[&str]) -> bool {
    words(heading).iter().any(|word| wanted.contains(&word.as_str()))
}
