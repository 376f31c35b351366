//! PostgreSQL. A fragment is a table or a partition, named `SCHEMA.TABLE`, and a site is a server whose statements
//! show what it reads, writes and joins.

mod amounts;
mod catalog;
mod snapshot;
mod sql;

use std::collections::BTreeSet;
use std::thread;

use super::cluster::{Cluster, Fragment, Group, NewSite};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::text::{counted, listed, quoted};
use amounts::Amounts;
use catalog::Catalog;
use snapshot::{Name, Snapshot};
use sql::{Path, Uses};

/// What to run on each site.
pub(crate) const QUERY: &str = include_str!("query.sql");

pub(crate) fn read(files: &[(NewSite, Source)], ignored_roles: &[String]) -> Result<Cluster> {
    let mut cluster = Cluster::default();
    let mut snapshots = Vec::new();
    for (site, source) in files {
        if cluster.sites.contains_key(&site.name) {
            return Err(Error::new(
                format!("the site {} has two files", quoted(&site.name)),
                "give one for each site",
            ));
        }
        cluster.site(&site.name)?.zone = site.zone.clone();
        snapshots.push(Snapshot::read(source)?);
    }
    let sites: Vec<&str> = files.iter().map(|(site, _)| site.name.as_str()).collect();
    check_roles(&mut cluster, &sites, &snapshots, ignored_roles);
    for snapshot in &mut snapshots {
        snapshot.statements.retain(|statement| !ignored_roles.contains(&statement.role));
    }
    let catalog = Catalog::new(&snapshots);
    add_tables(&mut cluster, &sites, &catalog)?;
    add_workload(&mut cluster, &sites, &snapshots, &catalog)?;
    Ok(cluster)
}

fn check_roles(cluster: &mut Cluster, sites: &[&str], snapshots: &[Snapshot], ignored_roles: &[String]) {
    for (site, snapshot) in
        sites.iter().zip(snapshots).filter(|(_, snapshot)| snapshot.server.hidden_statements > 0)
    {
        let hidden = counted(snapshot.server.hidden_statements, "statement");
        cluster
            .warnings
            .push(format!("{site} hid {hidden}; run the query as a role that has pg_read_all_stats"));
    }
    let statements = || snapshots.iter().flat_map(|snapshot| &snapshot.statements);
    let idle = ignored_roles.iter().filter(|&role| statements().all(|statement| statement.role != *role));
    cluster.warn_of("these roles are to be ignored, but ran no statement", idle);
}

fn add_tables(cluster: &mut Cluster, sites: &[&str], catalog: &Catalog<'_>) -> Result<()> {
    let (mut fragments, mut shared) = (Vec::new(), Vec::new());
    for table in catalog.all_stored() {
        let mut fragment =
            Fragment { name: table.name.to_string(), size: table.bytes, ..Fragment::default() };
        match table.holders[..] {
            [site] => fragment.current.push(sites[site].to_owned()),
            _ => shared.push(table.name),
        }
        fragments.push(fragment);
    }
    if fragments.is_empty() {
        return Err(Error::new("no site has a table", "run the query in the database that holds the tables"));
    }
    cluster.groups.push(Group { fragments, ..Group::default() });
    cluster.warn_of("these tables are on several sites, so each is placed as one new table", shared);
    Ok(())
}

fn parse_all(snapshots: &[Snapshot]) -> Result<Vec<Vec<Uses>>> {
    let of_site = |snapshot: &Snapshot| snapshot.statements.iter().map(|one| sql::uses(&one.query)).collect();
    thread::scope(|scope| {
        let parser = thread::Builder::new().stack_size(sql::STACK_BYTES);
        let parser = parser.spawn_scoped(scope, || snapshots.iter().map(of_site).collect());
        let parser = parser
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}"), "free some memory"))?;
        Ok(parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Whether it is the server's own, which the query leaves out.
fn is_system(path: &Path) -> bool {
    path.iter().any(|part| part.starts_with("pg_") || part == "information_schema")
}

fn add_workload<'a>(
    cluster: &mut Cluster,
    sites: &[&str],
    snapshots: &[Snapshot],
    catalog: &'a Catalog<'a>,
) -> Result<()> {
    let (mut amounts, mut unknown, mut scanned, mut idle) =
        (Amounts::new(catalog), BTreeSet::new(), 0, Vec::new());
    for (site, all_uses) in parse_all(snapshots)?.iter().enumerate() {
        let mut is_idle = true;
        for (statement, uses) in snapshots[site].statements.iter().zip(all_uses) {
            let mut stored = |paths: &BTreeSet<Path>| -> Result<BTreeSet<&Name>> {
                let mut names = BTreeSet::new();
                for path in paths {
                    let name = catalog.resolve(site, path);
                    unknown.extend(
                        (name.is_none() && !uses.is_scanned && !is_system(path)).then(|| path.join(".")),
                    );
                    for name in name.into_iter().flat_map(|name| catalog.behind(site, name)) {
                        if amounts.is_stored(name)? {
                            names.insert(name)
                        } else {
                            unknown.insert(name.to_string())
                        };
                    }
                }
                Ok(names)
            };
            let (read, written) = (stored(&uses.read)?, stored(&uses.written)?);
            if !read.is_empty() || !written.is_empty() {
                amounts.add(site, statement, &read, &written);
                scanned += usize::from(uses.is_scanned);
                is_idle = false;
            }
        }
        idle.extend(is_idle.then_some(sites[site]));
    }
    cluster.workload = amounts.workload(sites)?;
    cluster.warn_of(
        "statements name these, which are not one table on any site, so they are not counted",
        unknown,
    );
    if !idle.is_empty() {
        cluster.warnings.push(format!("no statement on {} uses a table", listed(idle)));
    }
    if scanned > 0 {
        let statements = counted(scanned, "statement");
        cluster.notes.push(format!(
            "the tables of {statements} were found by keywords, as the parser could not take the text"
        ));
    }
    Ok(())
}
