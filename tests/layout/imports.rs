//! Which module of the library names which.
//!
//! A path is followed through the `use` lines of its own module and of those around it, until it enters another
//! branch of the tree of modules. So every import is one between two children of the same parent.

use std::collections::BTreeMap;

use crate::tokens::{self, Token};

/// The names from the crate's root down to a module, or the segments of a path as it is written.
type Names = Vec<String>;

/// What an import leads to if the crate's root itself defines the item.
pub const ROOT: &str = "lib.rs";

/// A line in the child `from` of the module `parent` names something in its child `to`.
#[derive(Debug)]
pub struct Import {
    pub parent: Names,
    pub from: String,
    pub to: String,
    /// `FILE:LINE`
    pub place: String,
}

#[derive(Default)]
struct Module {
    file: String,
    /// What its `use` lines bring in. Those inside a function count for the whole module.
    bindings: BTreeMap<String, Names>,
    /// Each with its line.
    paths: Vec<(Names, usize)>,
}

/// The modules that a build without tests has, under any feature.
pub struct Library(BTreeMap<Names, Module>);

impl Library {
    /// `source` gives the text of a file such as `src/lib.rs`, if there is one.
    pub fn read(source: &dyn Fn(&str) -> Option<String>) -> Self {
        let mut library = Self(BTreeMap::new());
        library.add_file(&[], source);
        library
    }

    pub fn top_modules(&self) -> impl Iterator<Item = &str> {
        self.0.keys().filter(|names| names.len() == 1).map(|names| names[0].as_str())
    }

    pub fn is_folder(&self, parent: &[String], child: &str) -> bool {
        let names = joined(parent, child);
        let folder = format!("src/{}/", names.join("/"));
        self.0.values().any(|module| module.file.starts_with(&folder))
    }

    pub fn imports(&self) -> Vec<Import> {
        let mut imports = Vec::new();
        for (user, module) in &self.0 {
            for (path, line) in &module.paths {
                let Some(target) = self.follow(user, user, path, &[]) else { continue };
                let shared = user.iter().zip(&target).take_while(|(own, other)| own == other).count();
                if let (Some(from), Some(to)) = (user.get(shared), target.get(shared)) {
                    let (parent, place) = (user[..shared].to_vec(), format!("{}:{line}", module.file));
                    imports.push(Import { parent, from: from.clone(), to: to.clone(), place });
                }
            }
        }
        imports
    }

    /// The places that import all of a module of the crate. What that brings in cannot be told from the text.
    pub fn globs(&self) -> Vec<String> {
        let mut places = Vec::new();
        for (user, module) in &self.0 {
            for (path, line) in &module.paths {
                if let [.., name, star] = &path[..]
                    && star == "*"
                    && name.starts_with(char::is_lowercase)
                    && self.follow(user, user, &path[..path.len() - 1], &[]).is_some()
                {
                    places.push(format!("{}:{line}", module.file));
                }
            }
        }
        places
    }

    /// The first module on `path` that is not around `user`, or else the module at which it ends. `None` if it leads to
    /// another crate, or to an item of a folder around `user`. It is written in `scope`, and `open` has the bindings
    /// that are being followed.
    fn follow(&self, user: &[String], scope: &[String], path: &[String], open: &[Names]) -> Option<Names> {
        let mut here = scope.to_vec();
        for (position, segment) in path.iter().enumerate() {
            let named = joined(&here, segment);
            let binding = self.0[&here].bindings.get(segment).filter(|_| !open.contains(&named));
            // A function may have the name of a module, and then only the end of a path can mean it.
            let binding = binding.filter(|_| position + 1 == path.len() || !self.0.contains_key(&named));
            match (segment.as_str(), binding) {
                ("crate", _) => here.clear(),
                ("super", _) => _ = here.pop(),
                ("self", _) => {}
                (_, Some(binding)) => here = self.follow(user, &here, binding, &[open, &[named]].concat())?,
                _ if self.0.contains_key(&named) => here = named,
                _ if here.is_empty() && position > 0 => return Some(vec![ROOT.into()]),
                _ => return None,
            }
            if !user.starts_with(&here) {
                break;
            }
        }
        Some(here)
    }

    fn add_file(&mut self, names: &[String], source: &dyn Fn(&str) -> Option<String>) {
        let stem = if names.is_empty() { "lib".into() } else { names.join("/") };
        let mut files = [format!("src/{stem}.rs"), format!("src/{stem}/mod.rs")].into_iter();
        let found = files.find_map(|file| Some((source(&file)?, file)));
        let (text, file) = found.unwrap_or_else(|| panic!("the module src/{stem} has no file"));
        self.add(names, file, &tokens::of(&text), source);
    }

    fn add(
        &mut self,
        names: &[String],
        file: String,
        tokens: &[Token],
        source: &dyn Fn(&str) -> Option<String>,
    ) {
        let (mut module, mut children) = (Module { file, ..Module::default() }, Vec::new());
        module.scan(tokens, &mut children);
        for (name, body) in children {
            match body {
                Token::Group(_, body) => self.add(&joined(names, name), module.file.clone(), body, source),
                _ => self.add_file(&joined(names, name), source),
            }
        }
        self.0.insert(names.to_vec(), module);
    }
}

impl Module {
    /// Notes its paths. `children` gets the name of each module that it declares, with the body or the semicolon.
    fn scan<'a>(&mut self, mut tokens: &'a [Token], children: &mut Vec<(&'a str, &'a Token)>) {
        while let [first, rest @ ..] = tokens {
            tokens = match (first, rest) {
                (_, [Token::Word(name, _), body, rest @ ..]) if first.word() == Some("mod") => {
                    children.push((name, body));
                    rest
                }
                // In a return type, `use<'a>` lists what is captured.
                (Token::Word(word, line), _) if word == "use" && rest.first() != Some(&Token::Mark('<')) => {
                    let end = rest.iter().position(|token| *token == Token::Mark(';')).unwrap_or(rest.len());
                    self.bind(Vec::new(), *line, &rest[..end]);
                    &rest[end..]
                }
                (Token::Word(word, line), [Token::Separator, ..]) => {
                    let (mut path, mut rest) = (vec![word.clone()], rest);
                    while let [Token::Separator, Token::Word(word, _), further @ ..] = rest {
                        path.push(word.clone());
                        rest = further;
                    }
                    // One word before `::<` is a function or a type, whatever module has its name.
                    self.paths.extend((path.len() > 1).then_some((path, *line)));
                    rest
                }
                (Token::Group(_, inside), _) => {
                    self.scan(inside, children);
                    rest
                }
                _ => rest,
            };
        }
    }

    /// Takes in one branch of a `use` line, which continues `path` from `line`.
    fn bind(&mut self, mut path: Names, mut line: usize, tokens: &[Token]) {
        let mut alias = None;
        for (position, token) in tokens.iter().enumerate() {
            match token {
                Token::Word(word, _) if word == "as" => {
                    alias = tokens[position + 1].word();
                    break;
                }
                Token::Word(word, at) => {
                    line = *at;
                    path.extend((word != "self" || path.is_empty()).then(|| word.clone()));
                }
                Token::Mark('*') => path.push("*".into()),
                Token::Group(_, branches) => {
                    let branches = branches.split(|token| *token == Token::Mark(','));
                    return branches
                        .filter(|branch| !branch.is_empty())
                        .for_each(|branch| self.bind(path.clone(), line, branch));
                }
                _ => {}
            }
        }
        let Some(last) = path.last() else { return };
        self.bindings.insert(alias.unwrap_or(last).into(), path.clone());
        self.paths.push((path, line));
    }
}

fn joined(parent: &[String], child: &str) -> Names {
    parent.iter().cloned().chain([child.into()]).collect()
}
