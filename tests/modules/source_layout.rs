//! The shape that docs/development.md describes.

use std::fs;
use std::path::{Path, PathBuf};

use monofb::internals::hardware::chips::FAMILIES;

/// A module may import only those that come before it.
const MODULES: [&str; 9] = [
    "frame", "folder", "client", "document", "hardware", "config", "daemon", "capture", "commands",
];

/// The same order holds among the modules of `hardware`.
const HARDWARE: [&str; 6] = ["port", "plan", "wiring", "bus", "sim", "chips"];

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

/// The modules that are named after a prefix such as `crate::`, alone or in braces.
fn imported_modules<'a>(source: &'a str, prefix: &str) -> Vec<&'a str> {
    let first_word = |path: &'a str| path.trim().split(|c: char| !c.is_alphanumeric()).next();
    let mut modules = Vec::new();

    for rest in source.split(prefix).skip(1) {
        match rest.strip_prefix('{') {
            Some(list) => modules.extend(
                list.split('}')
                    .next()
                    .unwrap()
                    .split(',')
                    .flat_map(first_word),
            ),
            None => modules.extend(first_word(rest)),
        }
    }

    // The others are the crate's public items, in links from its documentation.
    modules.retain(|name| name.starts_with(char::is_lowercase));
    modules
}

/// `folder` holds exactly the modules of `order`, and `prefix` is its path in an import.
fn expect_import_order(folder: &str, prefix: &str, order: &[&str]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("src")
        .join(folder);
    let entries = fs::read_dir(path)
        .unwrap()
        .map(|entry| entry.unwrap().path());

    for module in entries.filter(|path| path.is_dir()) {
        let name = module.file_name().unwrap().to_str().unwrap();
        assert!(
            order.contains(&name),
            "{module:?} has no place in the order"
        );
    }

    for (index, module) in order.iter().enumerate() {
        for (path, source) in sources(&format!("{folder}{module}")) {
            for imported in imported_modules(&source, prefix) {
                assert!(
                    order[..=index].contains(&imported),
                    "{path:?} imports {imported}"
                );
            }
        }
    }
}

#[test]
fn imports_point_one_way() {
    expect_import_order("", "crate::", &MODULES);
}

#[test]
fn imports_point_one_way_within_hardware() {
    expect_import_order("hardware/", "crate::hardware::", &HARDWARE);
}

#[test]
fn only_its_own_folder_names_a_family() {
    let chips = FAMILIES.iter().flat_map(|family| family.chips);
    let mut names: Vec<_> = chips.map(|chip| chip.name).collect();
    names.extend(FAMILIES.iter().map(|family| family.name));

    let mut files: Vec<_> = MODULES.into_iter().flat_map(sources).collect();
    files.retain(|(path, _)| {
        !path
            .ancestors()
            .any(|folder| folder.ends_with("hardware/chips"))
    });

    for (path, source) in files {
        let source = source.to_uppercase();
        for name in &names {
            assert!(!source.contains(name), "{path:?} names the {name}");
        }
    }
}
