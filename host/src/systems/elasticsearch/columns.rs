//! The three `_cat` tables that are read, and their columns under every name that the server gives them.

use std::borrow::Cow;

use crate::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Shards,
    Allocation,
    Attributes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Index,
    Shard,
    Prirep,
    State,
    Store,
    Ip,
    Shards,
    DiskIndices,
    DiskUsed,
    DiskTotal,
    Role,
    Attribute,
    Value,
    Node,
}

const COLUMNS: usize = Column::Node as usize + 1;

/// One row. A cell that is blank or absent is empty.
#[derive(Default)]
pub(super) struct Cells<'a>([Cow<'a, str>; COLUMNS]);

impl<'a> Cells<'a> {
    pub fn get(&self, column: Column) -> &str {
        self.0[column as usize].trim()
    }

    pub fn set(&mut self, column: Column, text: Cow<'a, str>) {
        self.0[column as usize] = text;
    }
}

impl Kind {
    /// The first name of each column is its usual one.
    fn names(self) -> &'static [(Column, &'static [&'static str])] {
        match self {
            Self::Shards => &[
                (Column::Index, &["index", "i", "idx"]),
                (Column::Shard, &["shard", "s", "sh"]),
                (Column::Prirep, &["prirep", "p", "pr", "primaryOrReplica"]),
                (Column::State, &["state", "st"]),
                (Column::Store, &["store", "sto"]),
                (Column::Ip, &["ip"]),
                (Column::Node, &["node", "n"]),
            ],
            Self::Allocation => &[
                (Column::Shards, &["shards", "s"]),
                (Column::DiskIndices, &["disk.indices", "di", "diskIndices"]),
                (Column::DiskUsed, &["disk.used", "du", "diskUsed"]),
                (Column::DiskTotal, &["disk.total", "dt", "diskTotal"]),
                (Column::Role, &["node.role", "r", "role", "nodeRole"]),
                (Column::Node, &["node", "n"]),
            ],
            Self::Attributes => &[
                (Column::Attribute, &["attr", "attr.name"]),
                (Column::Value, &["value", "attr.value"]),
                (Column::Node, &["node", "name"]),
            ],
        }
    }

    pub fn required(self) -> &'static [Column] {
        match self {
            Self::Shards => &[Column::Index, Column::Shard, Column::Store, Column::Node],
            Self::Allocation => &[Column::Node],
            Self::Attributes => &[Column::Attribute, Column::Value, Column::Node],
        }
    }

    /// The column that is most likely to have spaces in it.
    pub fn free_text(self) -> Column {
        if self == Self::Attributes { Column::Value } else { Column::Node }
    }

    pub fn column(self, name: &str) -> Option<Column> {
        let is_it = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name.trim()));
        self.names().iter().find(|(_, names)| is_it(names)).map(|&(column, _)| column)
    }

    /// The table that has these headings.
    pub fn of<'a>(headings: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let telling = [
            (Self::Attributes, [Column::Attribute, Column::Value]),
            (Self::Shards, [Column::Index, Column::Shard]),
            (Self::Allocation, [Column::Node, Column::DiskTotal]),
            (Self::Allocation, [Column::Node, Column::Shards]),
        ];
        let has = |kind: Self, column| headings.clone().any(|name| kind.column(name) == Some(column));
        let found =
            telling.into_iter().find(|(kind, columns)| columns.iter().all(|&column| has(*kind, column)));
        found.map(|(kind, _)| kind)
    }

    /// Refuses a table that lacks a required column.
    pub fn check(self, has: impl Fn(Column) -> bool) -> Result<()> {
        match self.names().iter().find(|(column, _)| self.required().contains(column) && !has(*column)) {
            Some((_, names)) => Err(Error::new(
                format!("the table gives no \"{}\"", names[0]),
                format!("add {} to the request's h=, or leave h= out", names[0]),
            )),
            None => Ok(()),
        }
    }
}
