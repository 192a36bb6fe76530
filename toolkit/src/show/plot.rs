//! The network and its traffic as SVG.

use crate::failure::{Failure, Outcome};
use crate::world::topology::Topology;
use crate::world::{Board, World};
use motekit::relog::ROOT;
use svg::Document;
use svg::node::Blob;
use svg::node::element::{Circle, Line, Rectangle, Text, Title};

const MOST_LINKS: usize = 500_000;
const WIDTH: f64 = 800.0;
const MARGIN: f64 = 40.0;
const LINE_HEIGHT: f64 = 18.0;
const LARGEST_RADIUS: f64 = 14.0;
const SMALLEST_LABELLED_RADIUS: f64 = 7.0;
const KEY: &str = "Wider links delivered more. Darker nodes sent more. The root has a thick rim; dead nodes are red.";

const TREE_KEY: &str = "A dark line leads from each node to its parent.";

type Position = [f64; 2];

/// `remark` adds to what is said of the node at a place.
pub fn draw<E>(
    title: &str,
    caption: &str,
    world: &World<E>,
    remark: impl Fn(usize) -> String,
) -> Outcome<String> {
    let (topology, traffic) = (&world.air.topology, &world.air.traffic);
    if topology.links.iter().map(Vec::len).sum::<usize>() > 2 * MOST_LINKS {
        return Err(Failure::input(format!("a plot has at most {MOST_LINKS} links")));
    }
    let places = match &topology.positions {
        Some(positions) => positions.iter().map(|&[x, y, _]| [x, y]).collect(),
        None => columns_by_hops(topology),
    };
    let (points, radius, bottom) = fit(&places);
    let title = printable(title);
    let heading = Text::new(&title).set("x", MARGIN).set("y", 22).set("font-size", 16);
    // Each element becomes text at once: as a tree, a large network would take ten times the memory.
    let mut body = heading.set("font-weight", "bold").to_string();
    body += &links(topology, &traffic.by_link, &points, radius);
    let tree = tree(topology, &world.boards, &points, radius);
    body += &tree;
    let mut received = vec![0; points.len()];
    for (link, count) in topology.links.iter().flatten().zip(traffic.by_link.iter().flatten()) {
        received[link.to] += count;
    }
    let most_sent = traffic.by_sender.iter().fold(1, |most, &sent| sent.max(most));
    for (place, (board, &sent)) in world.boards.iter().zip(&traffic.by_sender).enumerate() {
        let about = format!("sent {sent}, received {}{}", received[place], remark(place));
        body += &disc(board, &about, points[place], radius, sent as f64 / most_sent as f64);
    }
    let mut y = (bottom + MARGIN).round();
    for line in caption.lines().chain([KEY]).chain((!tree.is_empty()).then_some(TREE_KEY)) {
        body += &Text::new(line).set("x", MARGIN).set("y", y).to_string();
        y += LINE_HEIGHT;
    }
    let page =
        Document::new().set("width", WIDTH).set("height", y).set("viewBox", (0, 0, WIDTH, y));
    let paper = Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white");
    let page = page.set("font-family", "sans-serif").set("font-size", 12).add(Title::new(title));
    Ok(page.add(paper).add(Blob::new(body)).to_string())
}

/// Without the characters that XML cannot hold.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " ")
}

fn tenths(number: f64) -> f64 {
    (number * 10.0).round() / 10.0
}

/// For a network that is known only by its links. Nodes with no path stand in the last column.
fn columns_by_hops(topology: &Topology) -> Vec<Position> {
    let hops = topology.hops();
    let last = hops.iter().flatten().max().map_or(0, |most| most + 1);
    let columns: Vec<usize> = hops.iter().map(|hops| hops.unwrap_or(last)).collect();
    let (mut heights, mut filled) = (vec![0.0; last + 1], vec![0.0; last + 1]);
    columns.iter().for_each(|&column| heights[column] += 1.0);
    let place = |&column: &usize| {
        filled[column] += 1.0;
        let y: f64 = filled[column] - (heights[column] + 1.0) / 2.0;
        // Bowed, so that a link within a column does not run through the nodes between its ends.
        [column as f64 - y * y / (heights[column] * heights[column]), y]
    };
    columns.iter().map(place).collect()
}

/// The points on the page, a radius that suits their density, and the lowest edge.
fn fit(places: &[Position]) -> (Vec<Position>, f64, f64) {
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| places.iter().map(|place| place[axis]).fold(places[0][axis], pick))
    };
    let ([left, top], [right, bottom]) = (extreme(f64::min), extreme(f64::max));
    let (side, extent) = (WIDTH - 2.0 * MARGIN, (right - left).max(bottom - top));
    let scaled = |length: f64| if extent > 0.0 { length / extent * side } else { 0.0 };
    let point = |&[x, y]: &Position| {
        [MARGIN + scaled(x - left), 1.5 * MARGIN + scaled(y - top)].map(tenths)
    };
    let (width, height, count) = (scaled(right - left), scaled(bottom - top), places.len() as f64);
    let spacing = (width * height / count).sqrt().max(side / count);
    let radius = tenths(spacing / 4.0).clamp(1.0, LARGEST_RADIUS);
    (places.iter().map(point).collect(), radius, 1.5 * MARGIN + height)
}

fn links(topology: &Topology, delivered: &[Vec<u64>], points: &[Position], radius: f64) -> String {
    let mut pairs = Vec::new();
    for (from, links) in topology.links.iter().enumerate() {
        for (link, &there) in links.iter().zip(&delivered[from]).filter(|it| it.0.to > from) {
            let back = topology.link_between(link.to, from).map_or(0, |it| delivered[link.to][it]);
            pairs.push((from, link.to, there, back));
        }
    }
    let busiest = pairs.iter().map(|pair| pair.2 + pair.3).max().unwrap_or(0).max(1);
    let line = |(from, to, there, back): (usize, usize, u64, u64)| {
        let ([x1, y1], [x2, y2]) = (points[from], points[to]);
        let (from, to) = (topology.ids[from], topology.ids[to]);
        let width = 0.5 + radius * (there + back) as f64 / busiest as f64;
        let colour = if there + back == 0 { "#ccc" } else { "#e69f00" };
        let line = Line::new().set("x1", x1).set("y1", y1).set("x2", x2).set("y2", y2);
        let about = Title::new(format!("{from} to {to}: {there}; {to} to {from}: {back}"));
        line.set("stroke", colour).set("stroke-width", tenths(width)).add(about).to_string()
    };
    pairs.into_iter().map(line).collect()
}

fn tree(topology: &Topology, nodes: &[Board], points: &[Position], radius: f64) -> String {
    let branch = |(node, &[x1, y1]): (&Board, &Position)| {
        let parent = node.radio.parent.filter(|_| node.is_alive)?;
        let [x2, y2] = points[topology.place_of(parent)?];
        let line = Line::new().set("x1", x1).set("y1", y1).set("x2", x2).set("y2", y2);
        let line = line.set("stroke", "#222").set("stroke-width", tenths(0.5 + radius / 8.0));
        Some(line.add(Title::new(format!("the parent of {} is {parent}", node.id))).to_string())
    };
    nodes.iter().zip(points).filter_map(branch).collect()
}

/// `share` is what the node has sent, over the most that any has.
fn disc(node: &Board, about: &str, [x, y]: Position, radius: f64, share: f64) -> String {
    let blue = [(222.0, 8.0), (235.0, 69.0), (247.0, 148.0)]
        .map(|(light, dark): (f64, f64)| (light + (dark - light) * share) as u8);
    let fill = if node.is_alive { format!("#{}", hex::encode(blue)) } else { "#c0392b".into() };
    let rim = tenths(radius * if node.id == ROOT { 0.3 } else { 0.06 });
    let disc = Circle::new().set("cx", x).set("cy", y).set("r", radius).set("fill", fill);
    let disc = disc.set("stroke", "black").set("stroke-width", rim);
    let disc = disc.add(Title::new(format!("node {}: {about}", node.id)));
    if radius < SMALLEST_LABELLED_RADIUS {
        return disc.to_string();
    }
    let ink = if share > 0.5 || !node.is_alive { "white" } else { "black" };
    let label = Text::new(node.id.to_string()).set("x", x).set("y", y).set("dy", "0.35em");
    let label = label.set("text-anchor", "middle").set("fill", ink).set("pointer-events", "none");
    format!("{disc}{}", label.set("font-size", (radius * 0.9).round()))
}
