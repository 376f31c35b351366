//! Graphs in the METIS format: a header, and then a line of neighbours for each vertex.

use super::Graph;
use super::lines::{Line, Lines};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::column::Column;
use crate::model::flows::Flows;
use crate::model::value::Value;
use crate::model::warning::{Warning, WarningKind};
use crate::prefetch::{prefetch, prefetched};
use crate::text::counted;

const HEADER_HELP: &str =
    "a METIS graph begins with its numbers of vertices and edges, and may add fmt and ncon";
const BOTH_ENDS_HELP: &str = "list each edge on the lines of both its ends, with the same weight";
/// Edges are ticked off this many at a time, so that their cache misses overlap.
const BATCH: usize = 2048;

struct Header {
    line: usize,
    vertices: usize,
    edges: usize,
    /// What METIS calls vertex sizes. They measure communication volume, not load.
    has_volumes: bool,
    vertex_weights: usize,
    has_edge_weights: bool,
}

impl Header {
    fn read(mut line: Line<'_>, sites: usize) -> Result<Self> {
        let vertices = line.required("the number of vertices", HEADER_HELP)?;
        let edges = line.required("the number of edges", HEADER_HELP)?;
        let (format, constraints) = (line.whole()?.unwrap_or(0), line.whole()?.unwrap_or(0));
        line.end(HEADER_HELP)?;
        let [volumes, vertex_weights, edge_weights] = [format / 100, format / 10 % 10, format % 10];
        if volumes.max(vertex_weights).max(edge_weights) > 1 {
            let help = "its three digits are each 0 or 1, for vertex sizes, vertex weights and edge weights";
            return Err(line.error(format!("the fmt {format} is unknown"), help));
        }
        if constraints > 0 && vertex_weights == 0 {
            let help = "remove ncon, or make fmt 010 or 011";
            return Err(line.error(format!("ncon is {constraints}, but fmt has no vertex weights"), help));
        }
        limits::check_size(vertices, sites)
            .and(limits::check(edges, limits::ROWS, "edges"))
            .and(limits::check(constraints, limits::RESOURCES, "weights of a vertex"))
            .map_err(|error| line.blame(error))?;
        Ok(Self {
            line: line.number,
            vertices,
            edges,
            has_volumes: volumes == 1,
            vertex_weights: vertex_weights.max(constraints),
            has_edge_weights: edge_weights == 1,
        })
    }
}

/// An edge as one of its ends lists it.
#[derive(Clone, Copy)]
struct Mention {
    vertex: u32,
    neighbour: u32,
    weight: i64,
}

/// Each edge is stored from its lower end, and ticked off when the higher end lists it.
///
/// A vertex's rows are in order of their higher ends, which is the order in which those are read. So the row to tick
/// off is always the first that is left, and the check needs no search.
struct Edges {
    traffic: Flows,
    /// For each vertex so far, its rows that are not ticked off.
    open: Vec<[u32; 2]>,
    /// The edges from the vertex in hand to higher ones, and those to lower vertices that wait to be ticked off.
    higher: Vec<Mention>,
    lower: Vec<Mention>,
    /// A vertex and its line, wherever that is not the line after the vertex before.
    landmarks: Vec<(usize, usize)>,
}

pub(super) fn read(lines: &mut Lines<'_>, sites: usize) -> Result<Graph> {
    let header = match lines.next_filled()? {
        Some(line) => Header::read(line, sites)?,
        None => return Err(lines.error_at(1, "it holds no graph", HEADER_HELP)),
    };
    let mut edges = Edges {
        traffic: Flows::with_capacity(header.edges),
        open: Vec::with_capacity(header.vertices),
        higher: Vec::new(),
        lower: Vec::new(),
        landmarks: Vec::new(),
    };
    let mut sizes: Vec<Column> = (0..header.vertex_weights).map(|_| Column::default()).collect();
    let (vertices, line_help) =
        (header.vertices, "give each vertex one line, which is empty if it has no edges");
    for vertex in 0..vertices {
        let Some(mut line) = lines.next()? else {
            let what = format!("the file ends after {vertex} of its {vertices} vertices");
            return Err(lines.error_at(lines.number, what, format!("check that it is whole; {line_help}")));
        };
        let help = "fmt in the header says that each line begins with it";
        if header.has_volumes {
            line.required("the vertex's size", help)?;
        }
        for column in &mut sizes {
            column.push(line.required("a weight of the vertex", help)? as i64);
        }
        edges.read_neighbours(&mut line, &header)?;
        edges.store_higher(&line, &header)?;
        if edges.lower.len() >= BATCH || vertex + 1 == vertices {
            edges.tick_off_lower(&lines.name)?;
        }
    }
    if let Some(line) = lines.next_filled()? {
        return Err(line.error(format!("this line is past the header's {vertices} vertices"), line_help));
    }
    let traffic = edges.finish(lines, &header)?;
    if sizes.is_empty() {
        sizes.push(Column::repeated(1, vertices));
    }
    let warning = header.has_volumes.then(|| {
        let text = "the vertex sizes, which METIS uses for communication volume, are ignored";
        Warning::new(WarningKind::Ignored, format!("{}: {text}", lines.name))
    });
    Ok(Graph { sizes, traffic, warning })
}

impl Edges {
    fn read_neighbours(&mut self, line: &mut Line<'_>, header: &Header) -> Result<()> {
        let vertex = self.open.len();
        if self.landmarks.last().is_none_or(|&(first, number)| number + vertex - first != line.number) {
            self.landmarks.push((vertex, line.number));
        }
        self.higher.clear();
        while let Some(number) = line.whole()? {
            let neighbour = line.vertex(number, header.vertices)?;
            let weight = match header.has_edge_weights {
                true => line.required("an edge's weight", "fmt says that a weight follows each neighbour")?,
                false => 1,
            };
            if neighbour == vertex {
                let help = "remove the loop, and check that no line is missing or added above";
                return Err(line.error(format!("vertex {number} lists itself"), help));
            }
            if weight == 0 {
                let help = "give it a weight of 1 or more, or remove it";
                return Err(line.error(format!("the edge to vertex {number} has a weight of 0"), help));
            }
            let mentions = if neighbour > vertex { &mut self.higher } else { &mut self.lower };
            mentions.push(Mention {
                vertex: vertex as u32,
                neighbour: neighbour as u32,
                weight: weight as i64,
            });
        }
        Ok(())
    }

    fn store_higher(&mut self, line: &Line<'_>, header: &Header) -> Result<()> {
        let (vertex, start) = (self.open.len(), self.traffic.len());
        self.higher.sort_unstable_by_key(|edge| edge.neighbour);
        if let Some(twice) = self.higher.windows(2).find(|pair| pair[0].neighbour == pair[1].neighbour) {
            return Err(line.blame(listed_twice(twice[0])));
        }
        if start + self.higher.len() > header.edges {
            let what = format!("by here there are more than the header's {}", counted(header.edges, "edge"));
            return Err(line.error(what, format!("correct the count on line {}", header.line)));
        }
        self.higher.iter().for_each(|edge| self.traffic.push(vertex, edge.neighbour as usize, edge.weight));
        self.open.push([start as u32, self.traffic.len() as u32]);
        Ok(())
    }

    fn tick_off_lower(&mut self, file: &str) -> Result<()> {
        let (receivers, amounts) = (self.traffic.receivers(), self.traffic.amounts());
        // This loop only prefetches: first each neighbour's open rows, and then the first of those.
        for edge in prefetched(&self.lower, |edge| prefetch(&self.open, edge.neighbour as usize)) {
            prefetch(receivers, self.open[edge.neighbour as usize][0] as usize);
        }
        for &edge in &self.lower {
            let [row, end] = &mut self.open[edge.neighbour as usize];
            let has_weight =
                |row| matches!(amounts.get(row), Value::Fixed { units, .. } if units == edge.weight);
            if row == end || receivers[*row as usize] != edge.vertex || !has_weight(*row as usize) {
                return Err(self.mismatch(file, edge));
            }
            *row += 1;
        }
        self.lower.clear();
        Ok(())
    }

    /// Why an edge to a lower vertex cannot be ticked off.
    #[cold]
    fn mismatch(&self, file: &str, edge: Mention) -> Error {
        let (vertex, neighbour) = (edge.vertex as usize, edge.neighbour as usize);
        let is_same = |other: &&Mention| (other.vertex, other.neighbour) == (edge.vertex, edge.neighbour);
        let error = match self.first_open(neighbour) {
            _ if self.lower.iter().filter(is_same).count() > 1 => listed_twice(edge),
            Some((row, next)) if next == vertex => {
                let (other, there) = (self.traffic.amounts().get(row), self.line_of(neighbour));
                let ends = format!("the edge between {} and {}", neighbour + 1, vertex + 1);
                let what =
                    format!("{ends} has a weight of {} here, but {other} on line {there}", edge.weight);
                Error::new(what, BOTH_ENDS_HELP)
            }
            Some((_, next)) if next < vertex => self.one_way(file, neighbour, next),
            _ => self.one_way(file, vertex, neighbour),
        };
        error.at(format!("{file}:{}", self.line_of(vertex)))
    }

    /// A vertex's first row that is not ticked off, and that row's higher end.
    fn first_open(&self, vertex: usize) -> Option<(usize, usize)> {
        let [row, end] = self.open[vertex].map(|row| row as usize);
        (row < end).then(|| (row, self.traffic.receivers()[row] as usize))
    }

    fn line_of(&self, vertex: usize) -> usize {
        let (first, line) = self.landmarks[self.landmarks.partition_point(|&(first, _)| first <= vertex) - 1];
        line + vertex - first
    }

    fn one_way(&self, file: &str, from: usize, to: usize) -> Error {
        let (here, there, from, to) = (self.line_of(from), self.line_of(to), from + 1, to + 1);
        let what =
            format!("vertex {from} lists {to}, but vertex {to}, on line {there}, does not list {from}");
        Error::new(what, BOTH_ENDS_HELP).at(format!("{file}:{here}"))
    }

    fn finish(self, lines: &Lines<'_>, header: &Header) -> Result<Flows> {
        let unmatched = (0..self.open.len()).find_map(|vertex| Some((vertex, self.first_open(vertex)?.1)));
        if let Some((from, to)) = unmatched {
            return Err(self.one_way(&lines.name, from, to));
        }
        if self.traffic.len() != header.edges {
            let (stated, found) = (counted(header.edges, "edge"), self.traffic.len());
            let help = "count each edge once, though both its ends list it";
            return Err(lines.error_at(
                header.line,
                format!("the header has {stated}, but the graph has {found}"),
                help,
            ));
        }
        Ok(self.traffic)
    }
}

fn listed_twice(Mention { vertex, neighbour, .. }: Mention) -> Error {
    Error::new(
        format!("vertex {} lists {} twice", vertex + 1, neighbour + 1),
        "keep one, with the sum of the weights",
    )
}
