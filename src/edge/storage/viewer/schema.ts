export const VIEWER_MIGRATIONS: readonly string[] = [
  `
  -- An undone relation or action keeps its row, so that an older event cannot redo it.
  CREATE TABLE relations (
    kind TEXT NOT NULL, target TEXT NOT NULL,
    active INTEGER NOT NULL, at REAL NOT NULL, stated INTEGER NOT NULL,
    PRIMARY KEY (kind, target)
  ) WITHOUT ROWID;

  CREATE TABLE actions (
    post_id TEXT NOT NULL, action TEXT NOT NULL, surface TEXT, time REAL NOT NULL,
    active INTEGER NOT NULL, at REAL NOT NULL, stated INTEGER NOT NULL,
    PRIMARY KEY (post_id, action)
  ) WITHOUT ROWID;
  CREATE INDEX actions_by_time ON actions (time) WHERE active;

  -- The highest generation is the live one. A row without bits waits for its copy in KV to be deleted.
  CREATE TABLE seen_filters (
    generation INTEGER PRIMARY KEY, bits BLOB, size INTEGER NOT NULL, kv_key TEXT NOT NULL, published_at REAL
  );

  CREATE TABLE memory (key TEXT PRIMARY KEY, written_at REAL NOT NULL, value TEXT NOT NULL) WITHOUT ROWID;

  CREATE TABLE scroll_state (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL, expires_at REAL NOT NULL, value BLOB NOT NULL
  );
  `,
]
