//! A network from a table of positions or of links.

use super::topology::{DEFAULT_RANGE, Link, MAX_NODES, Topology};
use super::topology_columns::{Column, Columns, Role};
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::table::Table;
use motekit::relog::ROOT;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Far beyond the earth, and far from where distances overflow.
const FURTHEST_METRES: f64 = 1e12;

impl Topology {
    /// `loss` is for the links that state none.
    pub fn read(
        frontend: &dyn Frontend,
        path: &Path,
        range: Option<f64>,
        loss: f64,
    ) -> Outcome<Self> {
        let topology = Self::of_table(Table::read(frontend, path)?, range, loss)?;
        if topology.ids[0] != ROOT {
            let name = path.display();
            frontend.note(&format!("warning: {name} has no node 0, so the network has no root"));
        }
        Ok(topology)
    }

    fn of_table(table: Table, range: Option<f64>, loss: f64) -> Outcome<Self> {
        let columns = Columns::of(&table)?;
        if let (Some(_), Some(_)) = (columns.get(Role::X), columns.get(Role::Y)) {
            columns.check_all_used(&table, &[Role::Id, Role::X, Role::Y, Role::Z], "id,x,y,z")?;
            return positioned(&table, &columns, range.unwrap_or(DEFAULT_RANGE), loss);
        }
        let ends = match (columns.get(Role::From), columns.get(Role::To)) {
            (Some(from), Some(to)) => {
                columns.check_all_used(
                    &table,
                    &[Role::From, Role::To, Role::Loss],
                    "from,to,loss",
                )?;
                [from.place, to.place]
            }
            _ if table.name(0).is_none_or(|it| it == "#") && table.numeric_columns() == [0, 1] => {
                [0, 1]
            }
            _ => {
                return Err(
                    table.failure("expected the header `id,x,y`, `from,to` or `from,to,loss`")
                );
            }
        };
        if range.is_some() {
            return Err(Failure::usage(
                "--range needs positions, and this topology lists its links",
            ));
        }
        linked(&table, ends, columns.get(Role::Loss), loss)
    }
}

fn checked(
    table: &Table,
    column: usize,
    numbers: Vec<f64>,
    rule: &str,
    holds: fn(f64) -> bool,
) -> Outcome<Vec<f64>> {
    match numbers.iter().position(|&number| !holds(number)) {
        Some(row) => Err(table.failure_at(row, column, rule)),
        None => Ok(numbers),
    }
}

fn ids_in(table: &Table, column: usize) -> Outcome<Vec<i32>> {
    let is_id = |number: f64| number >= 0.0 && f64::from(number as i32) == number;
    let ids = checked(
        table,
        column,
        table.column(column)?,
        "an id is a whole number from 0 to 2147483647",
        is_id,
    )?;
    Ok(ids.into_iter().map(|id| id as i32).collect())
}

fn check_size(table: &Table, nodes: usize) -> Outcome {
    if nodes > MAX_NODES as usize {
        return Err(table.failure(format!("a network has at most {MAX_NODES} nodes")));
    }
    Ok(())
}

/// Without a column of ids, the rows count from 0.
fn positioned(table: &Table, columns: &Columns, range: f64, loss: f64) -> Outcome<Topology> {
    let metres = |Column { place, unit }| {
        let metres = table.column(place)?.iter().map(|it| it * unit.unwrap_or(1.0)).collect();
        checked(table, place, metres, "a position is at most 1e12 m", |it| {
            it.abs() <= FURTHEST_METRES
        })
    };
    let [xs, ys, zs] =
        [Role::X, Role::Y, Role::Z].map(|axis| columns.get(axis).map_or(Ok(Vec::new()), metres));
    let (xs, ys, zs, id_column) = (xs?, ys?, zs?, columns.get(Role::Id).map(|it| it.place));
    check_size(table, xs.len())?;
    let ids = id_column.map_or(Ok((0..xs.len() as i32).collect()), |it| ids_in(table, it))?;
    let mut nodes = BTreeMap::new();
    for (row, id) in ids.into_iter().enumerate() {
        if nodes.insert(id, [xs[row], ys[row], zs.get(row).copied().unwrap_or(0.0)]).is_some() {
            let problem = format!("node {id} is listed twice");
            return Err(table.failure_at(row, id_column.unwrap_or(0), &problem));
        }
    }
    let (ids, positions) = nodes.into_iter().unzip();
    Topology::by_range(ids, positions, range, loss)
}

/// A link goes both ways. A row for the other direction gives that its own loss.
fn linked(table: &Table, ends: [usize; 2], losses: Option<Column>, loss: f64) -> Outcome<Topology> {
    let (froms, tos) = (ids_in(table, ends[0])?, ids_in(table, ends[1])?);
    let losses = losses.map_or(Ok(vec![loss; froms.len()]), |Column { place, unit }| {
        let rule = "a loss runs from 0 to 1, or from 0% to 100%";
        checked(table, place, table.shares(place, unit)?, rule, |loss| (0.0..=1.0).contains(&loss))
    })?;
    let ids = Vec::from_iter(BTreeSet::from_iter(froms.iter().chain(&tos).copied()));
    check_size(table, ids.len())?;
    let mut stated = BTreeMap::new();
    for (row, &loss) in losses.iter().enumerate() {
        let [from, to] = [froms[row], tos[row]].map(|id| ids.partition_point(|&other| other < id));
        if from == to {
            return Err(table.failure_at(row, ends[1], "a link joins two different nodes"));
        }
        if stated.insert((from, to), loss).is_some_and(|earlier| earlier != loss) {
            return Err(table.failure_at(
                row,
                ends[1],
                "this link is listed above with another loss",
            ));
        }
    }
    let mut both_ways: BTreeMap<_, _> =
        stated.iter().map(|(it, &loss)| ((it.1, it.0), loss)).collect();
    both_ways.extend(stated);
    let mut links = vec![Vec::new(); ids.len()];
    both_ways.into_iter().for_each(|((from, to), loss)| links[from].push(Link { to, loss }));
    Ok(Topology { ids, positions: None, links, range: f64::INFINITY, is_network: true })
}
