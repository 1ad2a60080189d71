//! The source's imports against the table in `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::{contents, read};

/// Each module's row, from the top.
fn rows(page: &str) -> BTreeMap<&str, usize> {
    let first_section = page.lines().take_while(|line| !line.starts_with("## "));
    let cells = first_section.filter_map(|line| line.strip_prefix("| `")?.split(" |").next());
    let modules = cells.enumerate().flat_map(|(row, cell)| {
        cell.split(", ").map(move |module| (module.trim_matches('`'), row))
    });
    modules.collect()
}

/// The first name of each `crate::` path, outside comments and unit tests.
fn imports(source: &str) -> BTreeSet<String> {
    let code: String = source
        .lines()
        .take_while(|line| *line != "mod tests {")
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    let first_name = |path: &str| {
        path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let paths = code.split("crate::").skip(1).flat_map(|path| match path.strip_prefix('{') {
        Some(group) => members(group),
        None => vec![path],
    });
    paths.map(first_name).filter(|name: &String| !name.is_empty()).collect()
}

/// The paths of a group that ends at `;`. Those of a group within it stay together.
fn members(group: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        character == ',' && depth == 0
    };
    group.split(';').next().unwrap().split(is_separator).collect()
}

#[test]
fn imports_are_found_however_they_are_written() {
    let source = "// crate::a\nuse crate::{b::{x, y}, c};\ncrate::d::x();\nmod tests {\ncrate::e";
    assert_eq!(Vec::from_iter(imports(source)), ["b", "c", "d"]);
}

#[test]
fn each_module_imports_only_from_the_rows_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = read(&root.join("docs/architecture.md"));
    let rows = rows(&page);
    let mut modules = BTreeSet::new();
    for (path, source) in contents(&root.join("src")) {
        let top = Path::new(path.iter().next().unwrap());
        let module = top.file_stem().unwrap().to_str().unwrap();
        if matches!(module, "lib" | "main") || path.ends_with("tests.rs") {
            continue;
        }
        let own = rows.get(module).unwrap_or_else(|| panic!("the table lacks `{module}`"));
        for import in imports(&source) {
            let is_below = rows.get(&*import).is_some_and(|row| row > own);
            assert!(is_below || import == module, "src/{} imports `{import}`", path.display());
        }
        modules.insert(module.to_owned());
    }
    assert_eq!(Vec::from_iter(&modules), Vec::from_iter(rows.into_keys()));
}
