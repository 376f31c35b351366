-- Run this in each site's database, and save what psql prints. It only reads.
-- It needs the extension pg_stat_statements, and a role that has pg_read_all_stats.
WITH relations AS (
  SELECT c.oid, c.relkind, c.relpartbound, n.nspname, c.relname, jsonb_build_array(n.nspname, c.relname) AS name
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'm', 'p', 'f', 'v') AND n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'
), children AS (
  SELECT i.inhparent AS oid, jsonb_agg(r.name) AS names
  FROM pg_inherits i JOIN relations r ON r.oid = i.inhrelid
  GROUP BY 1
), uses AS (
  SELECT w.ev_class AS oid, jsonb_agg(DISTINCT r.name) AS names
  FROM pg_rewrite w
  JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = w.oid AND d.refclassid = 'pg_class'::regclass
  JOIN relations r ON r.oid = d.refobjid AND r.oid <> w.ev_class
  GROUP BY 1
), widths AS (
  SELECT schemaname, tablename, sum(avg_width) AS width FROM pg_stats WHERE NOT inherited GROUP BY 1, 2
), statements AS (
  SELECT * FROM pg_stat_statements
  WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
), records AS (
  SELECT jsonb_build_object('relation', jsonb_strip_nulls(jsonb_build_object(
    'name', r.name,
    'kind', r.relkind,
    'bytes', pg_total_relation_size(r.oid),
    'heap_bytes', pg_relation_size(r.oid),
    'width', w.width,
    'rows_read', s.seq_tup_read + coalesce(s.idx_tup_fetch, 0),
    'rows_written', s.n_tup_ins + s.n_tup_upd + s.n_tup_del,
    'bounds', pg_get_expr(r.relpartbound, r.oid),
    'children', c.names,
    'uses', CASE WHEN r.relkind = 'v' THEN u.names END,
    'remote', CASE WHEN r.relkind = 'f' THEN jsonb_build_array(
      coalesce((SELECT option_value FROM pg_options_to_table(f.ftoptions) WHERE option_name = 'schema_name'), r.nspname::text),
      coalesce((SELECT option_value FROM pg_options_to_table(f.ftoptions) WHERE option_name = 'table_name'), r.relname::text)
    ) END
  ))) AS record
  FROM relations r
  LEFT JOIN children c ON c.oid = r.oid
  LEFT JOIN uses u ON u.oid = r.oid
  LEFT JOIN widths w ON (w.schemaname, w.tablename) = (r.nspname, r.relname)
  LEFT JOIN pg_stat_all_tables s ON s.relid = r.oid
  LEFT JOIN pg_foreign_table f ON f.ftrelid = r.oid
  UNION ALL
  SELECT jsonb_build_object('statement', jsonb_build_object(
    'role', pg_get_userbyid(userid),
    'calls', calls,
    'rows', rows,
    'bytes_touched', (shared_blks_hit + shared_blks_read) * current_setting('block_size')::numeric,
    'query', query
  ))
  FROM statements
  -- Other statements move no rows, and their text can hold passwords.
  WHERE query ~* '^(\s|\(|--[^\n]*\n|/\*([^*]|\*+[^*/])*\*+/)*(select|insert|update|delete|merge|with|table|copy|prepare)\M'
    AND query !~ 'pg_stat_statements'
)
SELECT jsonb_build_object('server', jsonb_build_object(
  'version', 1,
  'records', (SELECT count(*) FROM records),
  'search_path', current_schemas(false),
  'hidden_statements', (SELECT count(*) FROM statements WHERE query = '<insufficient privilege>')
)) AS devns
UNION ALL
SELECT record FROM records;
