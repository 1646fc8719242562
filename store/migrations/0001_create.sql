-- Every id comes from content or is globally unique, so that rows move between stores unchanged.
-- Costs and bounds are in the units of the instance's file, unless they are inside JSON.

CREATE TABLE instances (
    hash       TEXT PRIMARY KEY,  -- of the content, with the conventions applied
    name       TEXT NOT NULL,     -- the first name it was seen under
    customers  INTEGER NOT NULL,
    data       TEXT NOT NULL,     -- JSON: all but the distances, as scaled integers
    distances  BLOB NOT NULL      -- the matrix, as variable-length integers
);

CREATE TABLE runs (
    id                TEXT PRIMARY KEY,  -- the key; "key.generation" after a rerun
    key               TEXT NOT NULL,     -- a digest of the instance, the solver's settings and the seed
    generation        INTEGER NOT NULL,
    instance          TEXT NOT NULL REFERENCES instances (hash),
    name              TEXT NOT NULL,     -- of the instance
    experiment        TEXT NOT NULL,     -- the first one that asked for this run
    status            TEXT NOT NULL DEFAULT 'pending',
    error             TEXT,
    objective         REAL,
    lower_bound       REAL,
    relaxation_bound  REAL,
    root_bound        REAL,
    nodes             INTEGER,
    seconds           REAL,
    resumed           INTEGER NOT NULL DEFAULT 0,
    drew_on           TEXT NOT NULL DEFAULT '[]',  -- JSON: the ids of the runs behind a warm start
    failures          INTEGER NOT NULL DEFAULT 0,  -- failed attempts in a row, by one build
    time_limit        REAL,                        -- of the last attempt
    memory_limit      INTEGER,
    updated_at        TEXT,
    config            TEXT NOT NULL,               -- JSON
    summary           TEXT,                        -- JSON: the figures, with routes, phases and cut counts
    UNIQUE (key, generation)
);
CREATE INDEX runs_by_instance ON runs (instance, updated_at);

CREATE TABLE attempts (
    id             TEXT PRIMARY KEY,
    run            TEXT NOT NULL REFERENCES runs (id),
    set_aside      INTEGER NOT NULL DEFAULT 0,  -- 1 if a merge kept another store's work on the run
    started_at     TEXT NOT NULL,
    ended_at       TEXT,  -- NULL while it runs, and if it was killed together with its sweep
    status         TEXT NOT NULL DEFAULT 'interrupted',
    error          TEXT,
    version        TEXT NOT NULL,
    git_commit     TEXT NOT NULL,
    highs_version  TEXT NOT NULL,
    host           TEXT NOT NULL,
    cpu            TEXT NOT NULL,
    threads        INTEGER NOT NULL,
    wall_seconds   REAL NOT NULL DEFAULT 0,
    cpu_seconds    REAL NOT NULL DEFAULT 0,
    peak_memory    INTEGER NOT NULL DEFAULT 0,  -- bytes
    config         TEXT NOT NULL,               -- JSON
    summary        TEXT                         -- JSON: the run's figures when this attempt last saved
);
CREATE INDEX attempts_by_run ON attempts (run, started_at);

CREATE TABLE bounds (
    attempt      TEXT NOT NULL REFERENCES attempts (id),
    seconds      REAL NOT NULL,  -- summed over the run's attempts
    lower_bound  REAL,
    objective    REAL,
    nodes        INTEGER NOT NULL,
    PRIMARY KEY (attempt, seconds)
) WITHOUT ROWID;

CREATE TABLE checkpoints (
    run               TEXT PRIMARY KEY REFERENCES runs (id),
    knowledge_digest  TEXT,
    search_digest     TEXT,
    certificate       TEXT,  -- JSON: duals, cuts and ng sets that prove a bound
    knowledge         TEXT,  -- JSON: the root's routes, cuts and duals; NULL once pruned
    search            BLOB   -- the open nodes, in the solver's own encoding; empty once finished
);

-- The cluster tasks' stores as they were when last merged, so that an unchanged one is not read again.
CREATE TABLE merged (
    file   TEXT PRIMARY KEY,  -- its name without ".db"
    stamp  TEXT NOT NULL
) WITHOUT ROWID;

-- The newest generation of each run.
CREATE VIEW results AS
SELECT id, experiment, name, status, objective, lower_bound, relaxation_bound, root_bound, nodes, seconds,
       resumed, drew_on <> '[]' AS warm_start, config
FROM runs
WHERE generation = (SELECT max(generation) FROM runs AS newer WHERE newer.key = runs.key);
