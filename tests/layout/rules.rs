//! The rules on the direction of imports. Each gives its breaches, a line for each.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::imports::{Import, Library, ROOT};

pub const PAGE: &str = "docs/architecture.md";
const TABLE_HEADING: &str = "| `src/` |";

/// A row of the table of top folders.
struct Row<'a> {
    line: usize,
    name: &'a str,
    uses: Vec<&'a str>,
}

fn rows(page: &str) -> Vec<Row<'_>> {
    let lines = (1..).zip(page.lines()).skip_while(|(_, text)| !text.starts_with(TABLE_HEADING)).skip(2);
    let rows = lines.take_while(|(_, text)| text.starts_with('|')).map(|(line, text)| {
        let cells: Vec<_> = text.split('|').collect();
        let [_, name, _, uses, _] = cells[..] else { panic!("{PAGE}:{line}: a row needs three cells") };
        Row { line, name: quoted(name).next().unwrap_or(name), uses: quoted(uses).collect() }
    });
    rows.collect()
}

/// The modules that a cell names in backticks.
fn quoted(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2).map(|name| name.trim_end_matches(".rs").trim_end_matches('/'))
}

/// The table of `page` lists exactly what each top folder imports, and a row uses only rows above it.
pub fn table(library: &Library, page: &str) -> Vec<String> {
    let (rows, mut imports) = (rows(page), library.imports());
    imports.retain(|import| import.parent.is_empty() && import.to != ROOT);
    let row_of = |name: &str| rows.iter().find(|row| row.name == name);
    let mut breaches = Vec::new();
    for name in library.top_modules().filter(|name| row_of(name).is_none()) {
        breaches.push(format!("{PAGE}: `{name}` has no row in the table of top folders"));
    }
    for Row { line, name, uses } in &rows {
        let mut breach = |rule: String| breaches.push(format!("{PAGE}:{line}: {rule}"));
        if !library.top_modules().any(|module| module == *name) {
            breach(format!("`{name}` is not in src/"));
        } else if row_of(name).is_some_and(|first| first.line != *line) {
            breach(format!("`{name}` has a row already"));
        }
        for used in uses {
            if !imports.iter().any(|import| import.from == *name && import.to == *used) {
                breach(format!("`{name}` is said to use `{used}`, but imports nothing from it"));
            } else if row_of(used).is_some_and(|other| other.line > *line) {
                breach(format!("`{name}` uses `{used}`, but a row may use only the rows above it"));
            }
        }
    }
    for Import { from, to, place, .. } in &imports {
        if row_of(from).is_some_and(|row| !row.uses.contains(&to.as_str())) {
            breaches.push(format!("{place}: `{from}` imports `{to}`, which its row in {PAGE} does not list"));
        }
    }
    breaches.dedup();
    breaches
}

/// At no level of the folder `top` do subfolders import each other in a cycle. Directly in it, each file counts as one.
pub fn cycles(library: &Library, top: &str) -> Vec<String> {
    assert!(library.is_folder(&[], top), "there is no folder src/{top}");
    let mut imports = library.imports();
    imports.retain(|Import { parent, from, to, .. }| {
        parent.first().is_some_and(|first| first == top)
            && (parent.len() == 1 || library.is_folder(parent, from) && library.is_folder(parent, to))
    });
    let mut breaches = Vec::new();
    for import @ Import { parent, from, to, place } in &imports {
        if let Some(back) = way_back(&imports, import) {
            let (folder, cycle) = (parent.join("/"), back.join(" -> "));
            breaches.push(format!(
                "{place}: in src/{folder}, `{from}` imports `{to}`, which closes the cycle {from} -> {cycle}"
            ));
        }
    }
    breaches.dedup();
    breaches
}

/// The shortest chain of imports that leads from what `import` names back to its user.
fn way_back<'a>(imports: &'a [Import], import: &'a Import) -> Option<Vec<&'a str>> {
    let mut used: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for sibling in imports.iter().filter(|other| other.parent == import.parent) {
        used.entry(&sibling.from).or_default().insert(&sibling.to);
    }
    let mut chains = VecDeque::from([vec![import.to.as_str()]]);
    while let Some(chain) = chains.pop_front() {
        let last = chain[chain.len() - 1];
        if last == import.from {
            return Some(chain);
        }
        chains.extend(used.remove(last).into_iter().flatten().map(|next| [&chain[..], &[next]].concat()));
    }
    None
}
