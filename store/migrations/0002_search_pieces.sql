-- The open nodes of unfinished runs, in pieces, so that a checkpoint writes only those that are new.
-- `checkpoints.search` names a run's lists, which are pieces too and name the others in their order.
-- A search that was saved under schema 1 stays whole in that column until its run saves again.

CREATE TABLE search_pieces (
    run     TEXT NOT NULL REFERENCES runs (id),
    digest  BLOB NOT NULL,  -- 128 bits of the SHA-256 of the bytes
    bytes   BLOB NOT NULL,
    UNIQUE (run, digest)
);

-- What the file behind a run gave besides its instance, so that a result shows it without that file.
CREATE TABLE remarks (
    key      TEXT PRIMARY KEY,  -- the run's; it has a row only if there is something to say
    remarks  TEXT NOT NULL      -- JSON: `warnings`, and the `ids` and `names` of the vertices
);
