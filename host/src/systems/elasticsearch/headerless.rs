//! Rows of `_cat` tables that were printed without `?v`. Their columns differ between versions and may be blank, so
//! each is found by what it holds.

use std::net::IpAddr;

use super::columns::{Cells, Column, Kind};
use crate::error::{Error, Result};

const STATES: [&str; 4] = ["STARTED", "RELOCATING", "INITIALIZING", "UNASSIGNED"];

/// The letters that stand for a node's roles, which are printed in this order.
const ROLES: &str = "cdfhilmrstvw";

pub(super) fn kind_of(line: &str) -> Option<Kind> {
    // A row with a state is a shard's even if it cannot be read, so that it is never skipped as a title.
    match line.split_whitespace().any(|word| STATES.contains(&word)) {
        _ if row(Kind::Allocation, line).is_ok() => Some(Kind::Allocation),
        true => Some(Kind::Shards),
        false => row(Kind::Attributes, line).ok().map(|_| Kind::Attributes),
    }
}

pub(super) fn row(kind: Kind, line: &str) -> Result<Cells<'_>> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let found = match kind {
        Kind::Shards => shard(&words),
        Kind::Allocation => allocation(&words),
        Kind::Attributes => attribute(&words),
    };
    let help = "check that the file is whole, or add ?v to the request so that it has a header";
    let mut cells = Cells::default();
    for (column, words) in
        found.ok_or_else(|| Error::new("this row does not have the usual columns", help))?
    {
        cells.set(column, span(line, words).into());
    }
    Ok(cells)
}

/// The part of the line from the first of its `words` to the last.
pub(super) fn span<'a>(line: &'a str, words: &[&'a str]) -> &'a str {
    let (Some(first), Some(last)) = (words.first(), words.last()) else { return "" };
    let offset = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
    &line[offset(first)..offset(last) + last.len()]
}

type Found<'w, 'a> = Option<Vec<(Column, &'w [&'a str])>>;

fn is_ip(word: &str) -> bool {
    word.parse::<IpAddr>().is_ok()
}

fn is_count(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A count or a size.
fn is_number(word: &str) -> bool {
    let digits = word.trim_end_matches('b').trim_end_matches(['k', 'm', 'g', 't', 'p']);
    !digits.is_empty() && digits.splitn(2, '.').all(is_count)
}

/// `index shard prirep state [docs store [dataset]] [ip node]`.
fn shard<'w, 'a>(words: &'w [&'a str]) -> Found<'w, 'a> {
    let [_, number, "p" | "r" | "s", state, rest @ ..] = words else { return None };
    if !is_count(number) || !STATES.contains(state) {
        return None;
    }
    let columns = [Column::Index, Column::Shard, Column::Prirep, Column::State];
    let mut found: Vec<_> = columns.into_iter().zip(words.chunks(1)).collect();
    if *state == "STARTED" {
        let (numbers, rest) = rest.split_at(rest.iter().position(|word| !is_number(word))?);
        let (ip, node) = rest.split_at(usize::from(is_ip(rest[0])));
        let store = match numbers.iter().position(|word| !is_count(word)) {
            Some(with_unit) => &numbers[with_unit..=with_unit],
            None if ip.is_empty() => return None,
            None if numbers.is_empty() => numbers,
            None if numbers.len() <= 3 => numbers.get(1..2)?,
            None => return None,
        };
        // A size after the name shows that the columns are in another order.
        let is_size = |word: &&str| is_number(word) && (!is_count(word) || store.is_empty());
        if node.is_empty() || node[1..].iter().any(|word| is_size(word) || is_ip(word)) {
            return None;
        }
        found.extend([(Column::Store, store), (Column::Ip, ip), (Column::Node, node)]);
    }
    Some(found)
}

/// `shards [forecasts] [disk.indices] disk.used disk.avail disk.total disk.percent host ip node [node.role]`.
fn allocation<'w, 'a>(words: &'w [&'a str]) -> Found<'w, 'a> {
    if !is_count(words.first()?) {
        return None;
    }
    if words[1..] == ["UNASSIGNED"] {
        return Some(vec![(Column::Shards, &words[..1]), (Column::Node, &words[1..])]);
    }
    let host =
        words.windows(2).position(|pair| is_ip(pair[1]) && !is_number(pair[0])).filter(|&host| host >= 5)?;
    if !is_count(words[host - 1]) || !words[host - 4..host].iter().all(|word| is_number(word)) {
        return None;
    }
    let is_roles = |word: &str| word.chars().all(|c| ROLES.contains(c)) && word.as_bytes().is_sorted();
    let (node, role) = match &words[host + 2..] {
        [] => return None,
        all @ [_, .., last] if is_roles(last) => all.split_at(all.len() - 1),
        all => (all, &all[..0]),
    };
    let before_host = |back: usize| if back < host { &words[host - back..=host - back] } else { &words[..0] };
    Some(vec![
        (Column::Shards, &words[..1]),
        (Column::DiskIndices, before_host(5)),
        (Column::DiskUsed, before_host(4)),
        (Column::DiskTotal, before_host(2)),
        (Column::Node, node),
        (Column::Role, role),
    ])
}

/// `node host ip attr value`.
fn attribute<'w, 'a>(words: &'w [&'a str]) -> Found<'w, 'a> {
    let ip = 2 + words.get(2..)?.windows(2).position(|pair| is_ip(pair[0]) && !is_ip(pair[1]))?;
    // A size before the address shows a row of another table.
    if words[1..ip].iter().any(|word| is_number(word) && !is_count(word)) {
        return None;
    }
    Some(vec![
        (Column::Node, &words[..ip - 1]),
        (Column::Attribute, &words[ip + 1..ip + 2]),
        (Column::Value, &words[ip + 2..]),
    ])
}
