//! Which relations a statement reads and writes.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::ops::ControlFlow;

use sqlparser::ast::{
    CopySource, FromTable, Ident, ObjectName, Query, SetExpr, Statement, TableFactor, TableObject, Visit,
    Visitor,
};
use sqlparser::dialect::PostgreSqlDialect;
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, Tokenizer};

/// A chain such as `a + a + …` is a tree as deep as it is long, and is walked and dropped by recursion. So a longer
/// statement is only scanned, and the parser runs on a stack of `STACK_BYTES`.
const MOST_TOKENS: usize = 4000;
pub(super) const STACK_BYTES: usize = 128 << 20;

/// The parser backtracks, so its time can double with each level of nesting.
const MOST_DEPTH: usize = 24;

/// A relation as a statement names it: perhaps a database and a schema, then its own name.
pub(super) type Path = Vec<String>;

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Uses {
    /// May hold those that are written too.
    pub read: BTreeSet<Path>,
    pub written: BTreeSet<Path>,
    /// Whether the parser could not take it, and its names were found by the words before them.
    pub is_scanned: bool,
}

pub(super) fn uses(sql: &str) -> Uses {
    let (dialect, mut tokens) = (PostgreSqlDialect {}, Vec::new());
    let is_whole = Tokenizer::new(&dialect, sql).tokenize_with_location_into_buf(&mut tokens).is_ok();
    let tokens: Vec<Token> = tokens
        .into_iter()
        .map(|spanned| with_constant(spanned.token))
        .filter(|token| !matches!(token, Token::Whitespace(_)))
        .collect();
    if is_whole && tokens.len() <= MOST_TOKENS {
        let mut parser = Parser::new(&dialect).with_recursion_limit(MOST_DEPTH).with_tokens(tokens.clone());
        if let Ok(statements) = parser.parse_statements() {
            let mut finder = Finder::default();
            let ControlFlow::Continue(()) = statements.visit(&mut finder);
            return finder.uses;
        }
    }
    scan(&tokens)
}

/// `pg_stat_statements` puts `$1` for a constant even where no parameter may stand, as in `extract($1 FROM t)`.
fn with_constant(token: Token) -> Token {
    match token {
        Token::Placeholder(name) => Token::SingleQuotedString(name),
        other => other,
    }
}

/// PostgreSQL folds a name to lower case unless it is quoted.
fn folded(name: &str, quote: Option<char>) -> String {
    if quote.is_some() { name.to_owned() } else { name.to_ascii_lowercase() }
}

fn ident(ident: &Ident) -> String {
    folded(&ident.value, ident.quote_style)
}

fn path(name: &ObjectName) -> Path {
    name.0.iter().filter_map(|part| part.as_ident()).map(ident).collect()
}

#[derive(Default)]
struct Finder {
    uses: Uses,
    /// One for each query that is being visited, outermost first.
    scopes: Vec<Scope>,
}

/// The common table expressions of a query. Each hides a relation of its name, but only after its own body.
struct Scope {
    names: Vec<String>,
    /// Only compared, to tell when a body has been visited.
    bodies: Vec<*const Query>,
    visible: usize,
}

impl Finder {
    fn read(&mut self, path: Path) {
        let is_hidden = |name| self.scopes.iter().any(|scope| scope.names[..scope.visible].contains(name));
        if !matches!(&path[..], [name] if is_hidden(name)) {
            self.uses.read.insert(path);
        }
    }

    fn write(&mut self, table: &TableFactor) {
        if let TableFactor::Table { name, .. } = table {
            self.uses.written.insert(path(name));
        }
    }
}

impl Visitor for Finder {
    type Break = Infallible;

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<Infallible> {
        let tables = query.with.as_ref().map_or(&[][..], |with| &with.cte_tables);
        self.scopes.push(Scope {
            names: tables.iter().map(|table| ident(&table.alias.name)).collect(),
            bodies: tables.iter().map(|table| &raw const *table.query).collect(),
            visible: if query.with.as_ref().is_some_and(|with| with.recursive) { tables.len() } else { 0 },
        });
        if let SetExpr::Table(table) = &*query.body {
            self.read(table.schema_name.iter().chain(&table.table_name).map(ident).collect());
        }
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, query: &Query) -> ControlFlow<Infallible> {
        self.scopes.pop();
        if let Some(outer) = self.scopes.last_mut()
            && outer.bodies.get(outer.visible) == Some(&&raw const *query)
        {
            outer.visible += 1;
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_table_factor(&mut self, factor: &TableFactor) -> ControlFlow<Infallible> {
        // With arguments it is a function.
        if let TableFactor::Table { name, args: None, .. } = factor {
            self.read(path(name));
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_statement(&mut self, statement: &Statement) -> ControlFlow<Infallible> {
        match statement {
            Statement::Insert(insert) => {
                if let TableObject::TableName(name) = &insert.table {
                    self.uses.written.insert(path(name));
                }
            }
            Statement::Update(update) => self.write(&update.table.relation),
            Statement::Delete(delete) => {
                let (FromTable::WithFromKeyword(tables) | FromTable::WithoutKeyword(tables)) = &delete.from;
                tables.iter().for_each(|table| self.write(&table.relation));
            }
            Statement::Merge(merge) => self.write(&merge.table),
            Statement::Copy { source: CopySource::Table { table_name, .. }, to, .. } => {
                if *to { &mut self.uses.read } else { &mut self.uses.written }.insert(path(table_name));
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }
}

/// Takes each name that follows a word such as `FROM`. The caller drops those that are no relation.
fn scan(tokens: &[Token]) -> Uses {
    let keyword = |at: usize| match tokens.get(at) {
        Some(Token::Word(word)) => word.keyword,
        _ => Keyword::NoKeyword,
    };
    let path_at = |at: usize| {
        let (mut path, mut at) = (Path::new(), at + usize::from(keyword(at) == Keyword::ONLY));
        while let Some(Token::Word(word)) = tokens.get(at).filter(|_| path.len() < 3) {
            path.push(folded(&word.value, word.quote_style));
            if tokens.get(at + 1) != Some(&Token::Period) {
                break;
            }
            at += 2;
        }
        (!path.is_empty()).then_some(path)
    };
    let mut uses = Uses { is_scanned: true, ..Uses::default() };
    let copies_in = keyword(0) == Keyword::COPY && (0..tokens.len()).any(|at| keyword(at) == Keyword::FROM);
    for at in 0..tokens.len() {
        let set = match keyword(at) {
            Keyword::INTO | Keyword::UPDATE => &mut uses.written,
            Keyword::FROM if at > 0 && keyword(at - 1) == Keyword::DELETE => &mut uses.written,
            Keyword::COPY if copies_in => &mut uses.written,
            Keyword::FROM | Keyword::JOIN | Keyword::USING | Keyword::TABLE | Keyword::COPY => &mut uses.read,
            _ => continue,
        };
        set.extend(path_at(at + 1));
    }
    uses
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is only read, then what is written, with `?` if it was scanned.
    fn found(sql: &str) -> String {
        let uses = uses(sql);
        let names =
            |paths: &BTreeSet<Path>| Vec::from_iter(paths.iter().map(|path| path.join("/"))).join(" ");
        let doubt = if uses.is_scanned { "?" } else { "" };
        format!("{} > {}{doubt}", names(&(&uses.read - &uses.written)), names(&uses.written))
    }

    #[test]
    fn relations_are_found_wherever_they_stand() {
        let cases = [
            ("SELECT * FROM a, S.B JOIN \"C.d\" c USING (id) WHERE x IN (SELECT y FROM e)", "C.d a e s/b > "),
            ("SELECT extract($1 FROM t), 'FROM x' FROM ONLY a, generate_series($2, $3) /* JOIN y */", "a > "),
            ("SELECT -$1, $2::int FROM a, b WHERE t < date $3 + interval $4 LIMIT $5 OFFSET $6", "a b > "),
            ("SELECT x[$1] AT TIME ZONE $2 FROM a, b FETCH FIRST $3 ROWS ONLY", "a b > "),
            ("SELECT * FROM a WHERE id IN ($1 /*, ... */) FOR UPDATE", "a > "),
            ("WITH a AS (SELECT * FROM a), b AS (SELECT * FROM c) SELECT * FROM a, b", "a c > "),
            ("WITH RECURSIVE r AS (SELECT * FROM a UNION SELECT * FROM r) SELECT * FROM r", "a > "),
            ("SELECT * FROM (WITH b AS (SELECT $1) SELECT * FROM b) x, b", "b > "),
            ("INSERT INTO a SELECT * FROM b ON CONFLICT (id) DO UPDATE SET n = $1", "b > a"),
            ("UPDATE a SET n = b.n FROM b WHERE a.id = b.id", "b > a"),
            ("DELETE FROM a USING b WHERE a.id = b.id", "b > a"),
            ("WITH gone AS (DELETE FROM a RETURNING *) INSERT INTO b SELECT * FROM gone", " > a b"),
            ("MERGE INTO a USING b ON a.id = b.id WHEN MATCHED THEN DELETE", "b > a"),
            ("COPY a TO STDOUT", "a > "),
            ("COPY (SELECT * FROM a) TO STDOUT", "a > "),
            ("PREPARE p (int) AS SELECT * FROM a WHERE id = $1", "a > "),
        ];
        for (sql, wanted) in cases {
            assert_eq!(found(sql), wanted, "{sql}");
        }
        assert!(uses("copy a from stdin with (freeze on)").written.contains(&vec!["a".to_owned()]));
    }

    #[test]
    fn what_the_parser_cannot_take_is_scanned() {
        assert_eq!(found("SELECT * FROM s.a JOIN b ON x WHERE y = 'cut sho"), "b s/a > ?");
        assert_eq!(found(&format!("DELETE FROM ONLY a WHERE x = 1{}", " + 1".repeat(100_000))), " > a?");
    }
}
