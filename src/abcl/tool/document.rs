//! Gathers decoded values into one JSON object.
//!
//! Every name that a conversion can produce has its node from the start, so a payload costs no
//! allocation and no search. A node is in the document while it carries its parent's stamp.

use super::path::{Path, Step};
use crate::abcl::runtime::json::{Out, print, print_text};
use crate::abcl::{Conversion, Slot, Value};
use crate::{Result, status};
use alloc::{collections::BTreeMap, string::String, vec, vec::Vec};
use core::ops::Range;

const ROOT: usize = 0;

impl Out for Vec<u8> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

#[derive(Clone, Default, PartialEq)]
enum Content {
    #[default]
    Object,
    List,
    /// JSON in [`Document::texts`].
    Text(Range<usize>),
}

#[derive(Default)]
struct Node {
    parent: usize,
    /// `"name":` in an object; empty in a list.
    key: Vec<u8>,
    /// In a list.
    index: usize,
    content: Content,
    /// Changes whenever the content is replaced, which drops the children.
    stamp: u64,
    parent_stamp: u64,
    /// In the order of their first value; in a list, by index.
    children: Vec<usize>,
    /// An asset's `at`.
    time: Option<i64>,
}

/// Where the values of a slot go.
#[derive(Clone, Copy)]
enum Target {
    Value(usize),
    Time(usize),
    /// Only an encoder can use this path.
    Nowhere,
}

pub struct Document {
    nodes: Vec<Node>,
    targets: Vec<Target>,
    texts: Vec<u8>,
    last_stamp: u64,
}

impl Document {
    pub fn new(conversion: &Conversion<'_>) -> Self {
        let mut nodes = vec![Node::default()];
        let mut numbers = BTreeMap::new();
        let mut child = |parent: usize, step: Step| {
            *numbers.entry((parent, step)).or_insert_with_key(|(_, step)| {
                let mut node = Node { parent, ..Node::default() };
                match step {
                    Step::Index(index) => node.index = *index as usize,
                    Step::Key(key) => {
                        print_text(&mut node.key, key.as_bytes());
                        node.key.push(b':');
                    }
                }
                nodes.push(node);
                nodes.len() - 1
            })
        };
        let is_buildable = |step: &Step| !matches!(step, Step::Index(..0 | 65_536..));
        let targets = conversion.slots().map(|slot| {
            let asset = child(ROOT, Step::Key(String::from_utf8_lossy(slot.asset).into()));
            match Path::parse(&String::from_utf8_lossy(slot.path)) {
                _ if slot.path == Slot::AT.as_bytes() => Target::Time(asset),
                Ok(path) if path.0.iter().all(is_buildable) => {
                    Target::Value(path.0.into_iter().fold(asset, &mut child))
                }
                _ => Target::Nowhere,
            }
        });
        let targets = targets.collect();
        Self { nodes, targets, texts: Vec::new(), last_stamp: 0 }
    }

    pub fn clear(&mut self) {
        self.texts.clear();
        self.replace(ROOT, Content::Object);
    }

    #[inline]
    pub fn set(&mut self, slot: u16, value: &Value<'_>) -> Result<()> {
        match self.targets[usize::from(slot)] {
            Target::Value(node) => {
                let content = match value {
                    Value::Object => Content::Object,
                    Value::List => Content::List,
                    _ => {
                        let start = self.texts.len();
                        print(&mut self.texts, value)?;
                        Content::Text(start..self.texts.len())
                    }
                };
                self.attach(node);
                self.replace(node, content);
            }
            Target::Time(asset) => self.nodes[asset].time = value.as_i64(),
            Target::Nowhere => return Err(status::IMAGE_MALFORMED),
        }
        Ok(())
    }

    #[inline]
    fn replace(&mut self, node: usize, content: Content) {
        self.last_stamp += 1;
        let node = &mut self.nodes[node];
        (node.content, node.stamp, node.time) = (content, self.last_stamp, None);
        node.children.clear();
    }

    /// Makes `node` and its ancestors part of the document. Tells whether it was already.
    #[inline(always)]
    fn attach(&mut self, node: usize) -> bool {
        let parent = self.nodes[node].parent;
        if parent != ROOT {
            return self.attach_member(node, parent);
        }
        self.adopt(node, ROOT)
    }

    fn attach_member(&mut self, node: usize, parent: usize) -> bool {
        let in_list = self.nodes[node].key.is_empty();
        let container = if in_list { Content::List } else { Content::Object };
        if !self.attach(parent) || self.nodes[parent].content != container {
            self.replace(parent, container);
        }
        let was_there = self.adopt(node, parent);
        if in_list && !was_there {
            let mut items = core::mem::take(&mut self.nodes[parent].children);
            let index = self.nodes[node].index;
            let later = items.iter().rev().take_while(|&&item| self.nodes[item].index >= index);
            let position = items.len() - later.count();
            items[position..].rotate_right(1);
            self.nodes[parent].children = items;
        }
        was_there
    }

    #[inline(always)]
    fn adopt(&mut self, node: usize, parent: usize) -> bool {
        let stamp = self.nodes[parent].stamp;
        let was_there = core::mem::replace(&mut self.nodes[node].parent_stamp, stamp) == stamp;
        if !was_there {
            self.nodes[parent].children.push(node);
        }
        was_there
    }

    /// With `default_time`, each asset is `{"value": ..., "at": ...}`.
    pub fn write(&self, default_time: Option<i64>, out: &mut Vec<u8>) {
        let Some(default_time) = default_time else {
            return self.write_node(&self.nodes[ROOT], out);
        };
        self.write_object(&self.nodes[ROOT], out, |asset, out| {
            out.put(b"{\"value\":");
            self.write_node(asset, out);
            out.put(b",\"at\":");
            print_text(out, &crate::abcl::time::format(asset.time.unwrap_or(default_time)));
            out.push(b'}');
        });
    }

    #[inline(always)]
    fn write_object(&self, node: &Node, out: &mut Vec<u8>, member: impl Fn(&Node, &mut Vec<u8>)) {
        out.push(b'{');
        for (position, &child) in node.children.iter().enumerate() {
            if position > 0 {
                out.push(b',');
            }
            out.put(&self.nodes[child].key);
            member(&self.nodes[child], out);
        }
        out.push(b'}');
    }

    #[inline(always)]
    fn write_node(&self, node: &Node, out: &mut Vec<u8>) {
        match &node.content {
            Content::Text(range) => out.put(&self.texts[range.clone()]),
            _ => self.write_container(node, out),
        }
    }

    fn write_container(&self, node: &Node, out: &mut Vec<u8>) {
        if node.content == Content::Object {
            return self.write_object(node, out, |member, out| self.write_node(member, out));
        }
        out.push(b'[');
        let mut written = 0;
        for item in node.children.iter().map(|&child| &self.nodes[child]) {
            if written > 0 {
                out.push(b',');
            }
            (written..item.index).for_each(|_| out.put(b"null,"));
            self.write_node(item, out);
            written = item.index + 1;
        }
        out.push(b']');
    }
}
