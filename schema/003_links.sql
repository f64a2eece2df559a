-- What waits for other systems, and how far they have come.

-- Lane 0 is the log that central stations read, 1 holds HL7 alerts and 2 HL7 observations.
CREATE TABLE outbox_lane (
    lane INTEGER PRIMARY KEY,
    last INTEGER NOT NULL DEFAULT 0, -- sequence numbers, as are the next two
    delivered INTEGER NOT NULL DEFAULT 0,
    trimmed INTEGER NOT NULL DEFAULT 0, -- nothing up to here is left
    total_bytes INTEGER NOT NULL DEFAULT 0, -- ever added
    dropped INTEGER NOT NULL DEFAULT 0 -- messages that made room before they were delivered
);
INSERT INTO outbox_lane (lane) VALUES (0), (1), (2);

CREATE TABLE outbox (
    lane INTEGER NOT NULL,
    sequence INTEGER NOT NULL, -- rises, with holes
    t INTEGER NOT NULL,
    total_bytes INTEGER NOT NULL, -- the lane's, with this message
    encounter INTEGER,
    message TEXT NOT NULL, -- JSON
    PRIMARY KEY (lane, sequence)
);

-- On a node: the central stations that read its log.
CREATE TABLE central (
    name TEXT PRIMARY KEY,
    cursor INTEGER NOT NULL,
    heard INTEGER NOT NULL
) WITHOUT ROWID;

-- On a central station. A node's ids are stored here plus its number times 2^36.
CREATE TABLE node (
    number INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    cursor INTEGER NOT NULL -- its log is stored up to here
);
