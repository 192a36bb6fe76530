//! The elements of an SVD file, each with what it inherits through `derivedFrom`.
//!
//! `svd-parser` reads the values. It does not read the tree, since it would refuse a whole file for
//! one bad field, and what it returns has no positions.

use motekit::text::{Diagnostic, Span};
use roxmltree::{Document, Node, NodeId};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use svd_parser::svd::DimElement;
use svd_parser::{Config, Parse, SVDErrorAt, ValidateLevel};

/// Of a chain of derivations, and of clusters within clusters.
pub const MOST_NESTING: usize = 32;
const MOST_ARRAY_ELEMENTS: u32 = motekit::devil::limits::COPIES;
const DERIVABLE: [&str; 5] = ["peripheral", "cluster", "register", "field", "enumeratedValues"];

pub struct File<'x> {
    root: Node<'x, 'x>,
    /// What each name in a `derivedFrom` may mean below each element, in the order of the text.
    targets: HashMap<(NodeId, &'x str), Vec<Node<'x, 'x>>>,
    warnings: RefCell<BTreeMap<Span, Diagnostic>>,
}

fn child<'x>(node: Node<'x, 'x>, tag: &str) -> Option<Node<'x, 'x>> {
    node.children().find(|child| child.has_tag_name(tag))
}

fn name_of<'x>(node: Node<'x, 'x>) -> Option<&'x str> {
    child(node, "name")?.text().map(str::trim)
}

/// Without the lists, such as `<registers>`, that only wrap their items.
fn owners<'x>(node: Node<'x, 'x>) -> impl Iterator<Item = Node<'x, 'x>> {
    let is_owner = |node: &Node| node.has_tag_name("device") || is_derivable(node);
    node.ancestors().skip(1).filter(is_owner)
}

fn is_derivable(node: &Node) -> bool {
    DERIVABLE.contains(&node.tag_name().name())
}

/// Its name, or failing that its opening tag.
fn span_of(node: Node) -> Span {
    let range = child(node, "name").unwrap_or(node).range();
    let text = &node.document().input_text()[range.clone()];
    Span::new(range.start, range.start + text.lines().next().map_or(0, str::len))
}

impl<'x> File<'x> {
    pub fn new(document: &'x Document<'x>) -> Self {
        let paths = document.descendants().filter_map(|node| node.attribute("derivedFrom"));
        let wanted: HashSet<&str> = paths.flat_map(|path| path.trim().split('.')).collect();
        let mut targets: HashMap<_, Vec<_>> = HashMap::new();
        for node in document.descendants().filter(is_derivable) {
            let Some(name) = name_of(node).filter(|name| wanted.contains(name)) else { continue };
            for owner in owners(node).take(MOST_NESTING) {
                targets.entry((owner.id(), name)).or_default().push(node);
            }
        }
        Self { root: document.root_element(), targets, warnings: RefCell::default() }
    }

    pub fn root(&'x self) -> Element<'x> {
        Element { file: self, chain: vec![self.root] }
    }

    /// A place gets one warning, however often arrays and derivations repeat it.
    pub fn warn(&self, span: Span, message: String) {
        self.warnings
            .borrow_mut()
            .entry(span)
            .or_insert_with(|| Diagnostic::warning(span, message));
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.borrow().values().cloned().collect()
    }

    /// A path such as `UART0.CR.EN` starts in the nearest element that has such a name in it.
    fn base_of(&self, derived: Node<'x, 'x>, path: &str) -> Option<Node<'x, 'x>> {
        owners(derived).find_map(|scope| {
            let (mut scope, mut names) = (scope, path.trim().split('.').peekable());
            while let Some(name) = names.next() {
                let is_last = names.peek().is_none();
                let mut found = self.targets.get(&(scope.id(), name))?.iter().copied();
                scope = found.find(|&node| match is_last {
                    true => node != derived && node.tag_name() == derived.tag_name(),
                    false => owners(node).next() == Some(scope),
                })?;
            }
            Some(scope)
        })
    }

    fn element(&'x self, node: Node<'x, 'x>) -> Element<'x> {
        let (mut chain, mut last) = (vec![node], node);
        while let Some(path) = last.attribute("derivedFrom") {
            let problem = match self.base_of(last, path) {
                Some(base) if !chain.contains(&base) && chain.len() < MOST_NESTING => {
                    chain.push(base);
                    last = base;
                    continue;
                }
                Some(_) => "is derived from it in turn, or through too many others",
                None => "is not in the file",
            };
            self.warn(span_of(last), format!("this is derived from `{path}`, which {problem}"));
            break;
        }
        Element { file: self, chain }
    }
}

/// One element of an array, or the only one of what is no array.
pub struct Instance {
    pub name: String,
    pub offset: u64,
}

#[derive(Clone)]
pub struct Element<'x> {
    file: &'x File<'x>,
    /// Itself, then what it is derived from.
    chain: Vec<Node<'x, 'x>>,
}

impl<'x> Element<'x> {
    pub fn is(&self, tag: &str) -> bool {
        self.chain[0].has_tag_name(tag)
    }

    pub fn span(&self) -> Span {
        span_of(self.chain[0])
    }

    /// The same for all that are derived from one element.
    pub fn origin(&self) -> NodeId {
        self.chain[self.chain.len() - 1].id()
    }

    pub fn warn(&self, message: impl Into<String>) {
        self.file.warn(self.span(), message.into());
    }

    pub fn name(&self) -> &'x str {
        name_of(self.chain[0]).unwrap_or_default()
    }

    /// The name of an array without the place of its index.
    pub fn plain_name(&self) -> String {
        self.name_with("")
    }

    fn name_with(&self, index: &str) -> String {
        self.name().replace("[%s]", "%s").replace("%s", index.trim())
    }

    fn holder(&self, tags: &[&str]) -> Option<Node<'x, 'x>> {
        self.chain.iter().copied().find(|&node| tags.iter().any(|tag| child(node, tag).is_some()))
    }

    pub fn text(&self, tag: &str) -> Option<&'x str> {
        child(self.holder(&[tag])?, tag)?.text().map(str::trim)
    }

    pub fn description(&self) -> &'x str {
        self.text("description").unwrap_or_default()
    }

    /// `None`, and a warning, also for a value that makes no sense.
    pub fn value<T>(&self, tag: &str) -> Option<T>
    where
        T: Parse<Object = T, Error = SVDErrorAt, Config: Default>,
    {
        let node = child(self.holder(&[tag])?, tag)?;
        let value = T::parse(&node, &T::Config::default());
        let text = node.text().unwrap_or_default().trim();
        let warn = |_: &_| self.file.warn(span_of(node), format!("`{text}` is no valid <{tag}>"));
        value.inspect_err(warn).ok()
    }

    /// A value that is spread over several `tags`.
    pub fn group<T>(&self, tags: &[&str]) -> Option<Result<T, SVDErrorAt>>
    where
        T: Parse<Object = T, Error = SVDErrorAt, Config = Config>,
    {
        let config = Config::default().validate_level(ValidateLevel::Disabled);
        Some(T::parse(&self.holder(tags)?, &config))
    }

    fn items(&self, node: Node<'x, 'x>, tags: &[&str]) -> Vec<Self> {
        let items = node.children().filter(|item| tags.contains(&item.tag_name().name()));
        items.map(|item| self.file.element(item)).collect()
    }

    /// Its own children of this kind, or if it has none, those that it inherits.
    pub fn children(&self, tag: &str) -> Vec<Self> {
        self.holder(&[tag]).map(|node| self.items(node, &[tag])).unwrap_or_default()
    }

    /// The items of a list such as `<fields>`.
    pub fn list(&self, list: &str, tag: &str) -> Vec<Self> {
        let list = self.holder(&[list]).and_then(|node| child(node, list));
        list.map(|list| self.items(list, &[tag])).unwrap_or_default()
    }

    /// Those that it inherits and its own, which replace any of the same name.
    pub fn registers_and_clusters(&self) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for &node in self.chain.iter().rev() {
            let own =
                self.items(child(node, "registers").unwrap_or(node), &["register", "cluster"]);
            let names: HashSet<&str> = own.iter().map(Self::name).collect();
            all.retain(|inherited| !names.contains(inherited.name()));
            all.extend(own);
        }
        all
    }

    /// The distance between `instances`, if they are an array in the sense of C and not a list.
    pub fn stride(&self, instances: &[Instance]) -> Option<u64> {
        let is_numbered =
            |(place, it): (usize, &Instance)| it.name == self.name_with(&place.to_string());
        let is_array =
            self.name().contains("[%s]") && instances.iter().enumerate().all(is_numbered);
        Some(instances.get(1)?.offset).filter(|stride| is_array && *stride > 0)
    }

    /// Empty, with a warning, if it is an array that makes no sense.
    pub fn instances(&self) -> Vec<Instance> {
        let is_array = self.name().contains("%s") || child(self.chain[0], "dim").is_some();
        let Some(array) = self.group::<DimElement>(&["dim"]).filter(|_| is_array) else {
            return vec![Instance { name: self.plain_name(), offset: 0 }];
        };
        let array = match array {
            Ok(array) if array.dim <= MOST_ARRAY_ELEMENTS => array,
            other => {
                let too_long = format!("it has more than {MOST_ARRAY_ELEMENTS} elements");
                let why = other.map_or_else(|error| error.to_string(), |_| too_long);
                self.warn(format!("the array `{}` is left out: {why}", self.name()));
                return Vec::new();
            }
        };
        let indexes: Vec<String> = match array.dim_index {
            Some(indexes) if indexes.len() == array.dim as usize => indexes,
            listed => {
                if let Some(listed) = listed {
                    let (name, dim, count) = (self.name(), array.dim, listed.len());
                    self.warn(format!(
                        "`{name}` has {dim} elements but {count} indexes, so they are numbered"
                    ));
                }
                (0..array.dim).map(|index| index.to_string()).collect()
            }
        };
        let instance = |(place, index): (u64, String)| Instance {
            name: match self.name().contains("%s") {
                true => self.name_with(&index),
                false => format!("{}{index}", self.name()),
            },
            offset: place * u64::from(array.dim_increment),
        };
        (0..).zip(indexes).map(instance).collect()
    }
}
