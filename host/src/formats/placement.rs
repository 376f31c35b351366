//! Placements: a result file, a `fragment,site` CSV, a QAPLIB solution, or a partition file.

use std::collections::BTreeSet;

use super::json::check_version;
use super::node::Node;
use super::number::Notation;
use super::source::Source;
use super::table::{CommentedRows, Table, parts};
use super::tokens::Tokens;
use crate::error::{Error, Result};
use crate::formats::write::{RESULT_VERSION, needs_guard};
use crate::limits;
use crate::model::check::PartialPlacement;
use crate::model::decimal::{Decimal, plain};
use crate::model::layout::{Layout, Sites};
use crate::model::names::Names;
use crate::model::problem::{Placement, Problem};
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::text::{counted, quoted};

/// The column that says which copy is the primary, and its words.
pub(super) const ROLE: &str = "role";
pub(super) const PRIMARY: &str = "primary";
pub(super) const REPLICA: &str = "replica";

/// The placement, and any warnings about it.
pub(crate) fn read(problem: &Problem, source: Source) -> Result<(Layout, Warnings)> {
    let (name, mut warnings) = (source.name.clone(), Warnings::default());
    warnings.extend(source.warning.clone());
    let mut sites = PartialPlacement::new(problem);
    if super::is_json(&source.text) {
        read_result(&mut sites, &source)?;
    } else {
        let is_solution = Tokens::readings(&source)[1].iter().take(50).all(Notation::is_number);
        let has_header = source.text.lines().take(50).any(|line| {
            let line = line.to_lowercase();
            line.contains("fragment") && line.contains("site")
        });
        if is_solution && !has_header && Tokens::readings(&source)[1].iter().next().is_some() {
            let placement = match is_partition(problem, &source) {
                true => read_partition(problem, &source),
                false => read_solution(problem, &source, &mut warnings),
            };
            return Ok((Layout::Single(placement?), warnings));
        }
        read_table(problem, &mut sites, Table::head(source, limits::ROWS, "rows")?, &mut warnings)?;
    }
    Ok((sites.finish(&mut warnings).map_err(|error| error.at(name))?, warnings))
}

/// The name behind the apostrophe that keeps a spreadsheet from running it, if that is one of `names`.
fn unguarded<'a>(names: &Names, cell: &'a str) -> &'a str {
    cell.strip_prefix('\'')
        .filter(|rest| needs_guard(rest) && names.get_in_any_case(rest).is_some())
        .unwrap_or(cell)
}

fn read_result(sites: &mut PartialPlacement<'_>, source: &Source) -> Result<()> {
    let (root, mut placement) = (Node::root(source)?, None);
    root.entries(|key, value| {
        if key.string()?.trim().eq_ignore_ascii_case("placement") && !value.is_null() {
            placement = Some(value);
        }
        Ok(())
    })?;
    check_version(root, RESULT_VERSION)?;
    let help = "give the result of a solve that found one: {\"placement\": {\"fragment\": \"site\", …}}";
    placement.ok_or_else(|| root.error("it holds no placement", help))?.entries(|fragment, held| {
        fragment.parse(|name| sites.add(name, None))?;
        let mut add = |site: Node<'_>| {
            let site = site.parse(|name| sites.site(name))?;
            fragment.parse(|name| sites.add(name, Some(site)))
        };
        match held {
            _ if held.is_list() => held.each(add),
            _ if held.is_null() => Ok(()),
            _ => add(held),
        }
    })
}

/// Whether a role is that of the primary.
fn is_primary(role: &str) -> Result<bool> {
    match role.to_lowercase().as_str() {
        PRIMARY | "leader" => Ok(true),
        REPLICA | "follower" => Ok(false),
        _ => Err(Error::new(
            format!("{} is not a role", quoted(role)),
            format!("write {PRIMARY} or {REPLICA}"),
        )),
    }
}

/// A fragment's primary is on the row that has that role, or else is its first site.
fn read_table(
    problem: &Problem,
    sites: &mut PartialPlacement<'_>,
    table: Table,
    warnings: &mut Warnings,
) -> Result<()> {
    let header = table.header(&["fragment", "site"])?;
    let [fragment, site, role] = ["fragment", "site", ROLE].map(|name| header.column(name));
    let has_roles = role != usize::MAX && problem.fragments.has_several_copies();
    let (mut commented, mut is_placed) = (CommentedRows::default(), vec![false; problem.fragments.len()]);
    // Primaries must come first, so there is a pass for each role, and one for the rows without any.
    let passes: &[Option<bool>] = if has_roles { &[Some(true), Some(false), None] } else { &[None] };
    for &pass in passes {
        table.each_row(header.row, |row| {
            if has_roles && row.optional(role, is_primary)? != pass {
                return Ok(());
            }
            commented.note(row);
            let held = row.parse(site, |cell| sites_in(problem, sites, cell))?;
            row.parse(fragment, |cell| {
                let name = unguarded(&problem.fragment_names, cell);
                sites.add(name, None)?;
                let j = problem.fragment_names.get_in_any_case(name).filter(|_| !held.is_empty());
                let was_placed = j.map(|j| std::mem::replace(&mut is_placed[j], true));
                let fault = match (pass, was_placed) {
                    (Some(true), Some(true)) => "a second primary",
                    (Some(false), Some(false)) => "no primary",
                    _ => return held.into_iter().try_for_each(|site| sites.add(name, Some(site))),
                };
                let help = format!("give just one of its rows the role {PRIMARY}");
                Err(Error::new(format!("{} has {fault}", quoted(name)), help))
            })
        })?;
    }
    warnings.extend(commented.warnings(&table.source));
    Ok(())
}

/// One cell may hold all of a fragment's sites, joined as in fragments.csv.
fn sites_in(problem: &Problem, sites: &mut PartialPlacement<'_>, cell: &str) -> Result<Sites> {
    let cell = unguarded(&problem.site_names, cell);
    match problem.site_names.get_in_any_case(cell) {
        Some(_) => Ok(Sites::from_slice(&[sites.site(cell)?])),
        None => parts(cell).map(|name| sites.site(unguarded(&problem.site_names, name))).collect(),
    }
}

/// One number to a line, unless those are a QAPLIB solution's size, cost and sites.
fn is_partition(problem: &Problem, source: &Source) -> bool {
    let (m, tokens) = (problem.fragments.len(), Tokens::readings(source)[1]);
    let begins_with_size =
        tokens.iter().next().and_then(|token| Notation::POINT.count(token).ok()) == Some(m);
    tokens.by_line().all(|count| count <= 1) && !(begins_with_size && tokens.iter().count() == m + 2)
}

/// Each fragment's site on a line of its own, counted from 0, as gpmetis writes it.
fn read_partition(problem: &Problem, source: &Source) -> Result<Placement> {
    let (m, n) = (problem.fragments.len(), problem.sites.len());
    let site = |token: &str| {
        let number = token.parse().or_else(|_| Notation::POINT.count(token));
        let checked = number.and_then(|number| match number < n {
            true => Ok(number as u16),
            false => Err(Error::new(
                format!("there is no site {token}"),
                format!("number the sites from 0 to {}", n - 1),
            )),
        });
        checked.map_err(|error| source.locate(error, source.offset_of(token)))
    };
    let placement = Tokens::readings(source)[1].iter().map(site).collect::<Result<Placement>>()?;
    if placement.len() != m {
        let what = format!("it has {}, for {}", counted(placement.len(), "line"), counted(m, "fragment"));
        return Err(Error::new(what, "give one site number for each fragment").at(&source.name));
    }
    Ok(placement)
}

/// The size, the cost, and each fragment's site, counted from 1 or from 0. Drezner's solutions lack the size, and
/// some the cost too.
fn read_solution(problem: &Problem, source: &Source, warnings: &mut Warnings) -> Result<Placement> {
    let (m, n) = (problem.fragments.len(), problem.sites.len());
    let [spaced, listed] =
        Tokens::readings(source).map(|tokens| tokens.iter().take(m + 16).collect::<Vec<_>>());
    // A cost such as 1,234,567 may stand before sites that commas separate.
    let tokens = match spaced.get(..2) {
        _ if spaced.len() == m + 2 => spaced,
        Some(head) if listed.len() > m + 2 && head[1].split(',').count() == listed.len() - m - 1 => {
            head.iter().chain(&listed[listed.len() - m..]).copied().collect()
        }
        _ => listed,
    };
    let at = |token: &str, error: Error| source.locate(error, source.offset_of(token));
    let count = |token: &&str| Notation::POINT.count(token).map_err(|error| at(token, error));
    let not_a_solution = || {
        let what = format!("it is not a solution for {m} fragments");
        let help = format!(
            "a QAPLIB solution holds the size, the cost and {m} sites; a CSV needs the header fragment,site"
        );
        at(tokens[0], Error::new(what, help))
    };
    // The first line tells a short header from a whole one with sites missing.
    let on_first_line = Tokens::readings(source)[1].on_first_line();
    let (header, sites) = tokens.split_at(tokens.len().saturating_sub(m));
    let stated = match header {
        [size, cost] if count(size)? == m => Some(*cost),
        [cost] if on_first_line == 1 => Some(*cost),
        [] if sites.len() == m && on_first_line > 2 => None,
        _ => return Err(not_a_solution()),
    };
    let numbers = sites.iter().map(count).collect::<Result<Vec<_>>>()?;
    if header.len() < 2 && (m != n || numbers.iter().collect::<BTreeSet<_>>().len() != m) {
        return Err(not_a_solution());
    }
    let first = usize::from(!numbers.contains(&0));
    if let Some(bad) = numbers.iter().position(|&number| number - first >= n) {
        let help = format!("number the sites from 1 to {n}, or from 0 to {}", n - 1);
        return Err(at(sites[bad], Error::new(format!("there is no site {}", numbers[bad]), help)));
    }
    let placement: Placement = numbers.iter().map(|number| (number - first) as u16).collect();
    if let Some(token) = stated {
        let stated = Notation::POINT.number(token).map_err(|error| at(token, error))?;
        let text = compare_cost(problem, &placement, &stated);
        warnings
            .extend(text.map(|text| Warning::new(WarningKind::Input, format!("{}: {text}", source.name))));
    }
    Ok(placement)
}

fn compare_cost(problem: &Problem, placement: &[u16], stated: &Decimal) -> Option<String> {
    let cost = problem.cost(&placement.into());
    if cost == *stated {
        return None;
    }
    let mut inverse = vec![None; problem.sites.len()];
    for (j, &site) in placement.iter().enumerate().filter(|_| placement.len() == problem.sites.len()) {
        inverse[usize::from(site)] = Some(j as u16);
    }
    let mut warning =
        format!("it states a cost of {}, but its placement costs {}", plain(stated), plain(&cost));
    if inverse
        .into_iter()
        .collect::<Option<Placement>>()
        .is_some_and(|inverse| problem.cost(&Layout::Single(inverse)) == *stated)
    {
        warning +=
            "; the inverse permutation has the stated cost, so the file lists the fragment of each site";
    }
    Some(warning)
}
