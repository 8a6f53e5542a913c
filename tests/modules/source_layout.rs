//! The shape that docs/development.md describes.

use std::fs;
use std::path::{Path, PathBuf};

use monofb::internals::hardware::chips::FAMILIES;

/// A module may import only those that come before it.
const MODULES: [&str; 9] = [
    "frame", "folder", "client", "document", "hardware", "config", "daemon", "capture", "commands",
];

fn source_files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else {
        return vec![path.with_extension("rs")];
    };
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir() || path.extension().is_some_and(|extension| extension == "rs"))
        .flat_map(|path| source_files(&path))
        .collect()
}

/// Each file of a module, with its text.
fn sources(module: &str) -> Vec<(PathBuf, String)> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("src")
        .join(module);
    let with_text = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        (path, text)
    };
    source_files(&path).into_iter().map(with_text).collect()
}

/// The modules that are named after `crate::`, alone or in braces.
fn imported_modules(source: &str) -> Vec<&str> {
    let mut modules = Vec::new();

    for rest in source.split("crate::").skip(1) {
        match rest.strip_prefix('{') {
            Some(list) => modules.extend(list.split('}').next().unwrap().split(',').map(str::trim)),
            None => modules.extend(rest.split(|c: char| !c.is_alphanumeric()).next()),
        }
    }

    // The others are the crate's public items, in links from its documentation.
    modules.retain(|name| name.starts_with(char::is_lowercase));
    modules
}

#[test]
fn imports_point_one_way() {
    for (index, module) in MODULES.iter().enumerate() {
        for (path, source) in sources(module) {
            for imported in imported_modules(&source) {
                assert!(
                    MODULES[..=index].contains(&imported),
                    "{path:?} imports {imported}"
                );
            }
        }
    }
}

#[test]
fn only_its_own_folder_names_a_family() {
    let chips = FAMILIES.iter().flat_map(|family| family.chips);
    let mut names: Vec<_> = chips.map(|chip| chip.name).collect();
    names.extend(FAMILIES.iter().map(|family| family.name));

    for module in MODULES.into_iter().filter(|&module| module != "hardware") {
        for (path, source) in sources(module) {
            let source = source.to_uppercase();
            for name in &names {
                assert!(!source.contains(name), "{path:?} names the {name}");
            }
        }
    }
}
