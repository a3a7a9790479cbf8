//! The inner crates cannot tell which of their items reach users, so their docs are checked here.

use std::{fs, path::Path};

fn sources(folder: &Path) -> String {
    let read = |path: &Path| match path.is_dir() {
        true => sources(path),
        false => fs::read_to_string(path).unwrap().replace('\r', "") + "\n",
    };
    fs::read_dir(folder).unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

/// The types that `cloudpoint` exports.
fn exported() -> Vec<String> {
    let roots = ["lib", "model", "import"].map(|name| fs::read_to_string(format!("src/{name}.rs")).unwrap());
    let lists = roots.iter().flat_map(|root| root.split("\npub use ").skip(1));
    let words = lists.flat_map(|list| list.split(';').next().unwrap().split(|c: char| !c.is_alphanumeric()));
    words.filter(|word| word.starts_with(char::is_uppercase)).map(str::to_owned).collect()
}

/// Those of `names` that `source` defines with no example.
fn lacking_an_example<'a>(source: &str, names: &'a [String]) -> Vec<&'a String> {
    let bare: Vec<&str> = source.split("\n\n").filter(|item| !item.contains("/// ```")).collect();
    let defined = bare.iter().flat_map(|item| item.lines()).filter_map(|line| {
        let rest =
            ["pub struct ", "pub enum ", "pub trait "].iter().find_map(|word| line.strip_prefix(word))?;
        rest.split(|c: char| !c.is_alphanumeric()).next()
    });
    defined.filter_map(|name| names.iter().find(|known| *known == name)).collect()
}

#[test]
fn every_public_type_has_an_example() {
    let (source, mut names) = (sources("src".as_ref()) + &sources("crates".as_ref()), exported());
    // Types that work only together share a program.
    let programs =
        ["own_phases", "diagram"].map(|name| fs::read_to_string(format!("examples/{name}.rs")).unwrap());
    let words: Vec<&str> =
        programs.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric())).collect();
    assert_eq!(lacking_an_example("/// Bare.\npub struct Parent;", &names), ["Parent"]);
    names.retain(|name| !words.contains(&name.as_str()));
    assert_eq!(lacking_an_example(&source, &names), [""; 0]);
}
