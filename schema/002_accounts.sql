-- Who may use the server. `hrtd user` writes accounts and tokens, and the daemon writes sessions.
-- Secrets are not stored: a `digest` is the BLAKE2b of one, in hex.

CREATE TABLE account (
    key TEXT PRIMARY KEY, -- the name, case-folded
    name TEXT NOT NULL,
    role TEXT NOT NULL CHECK (role IN ('display', 'nurse', 'admin')),
    password_hash TEXT, -- Argon2id; null for a program's account
    stamp TEXT NOT NULL DEFAULT (hex(randomblob(8))), -- replacing it ends the account's sessions
    created REAL NOT NULL DEFAULT (unixepoch())
) WITHOUT ROWID;

CREATE TABLE token (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    digest TEXT NOT NULL UNIQUE,
    account TEXT NOT NULL,
    label TEXT,
    created REAL NOT NULL DEFAULT (unixepoch())
);

CREATE TABLE session (
    digest TEXT PRIMARY KEY,
    account TEXT NOT NULL,
    stamp TEXT NOT NULL, -- the account's, at sign-in
    signed_in REAL NOT NULL
) WITHOUT ROWID;

-- One row. `made` counts changes to accounts and tokens; `seen` is the count that the daemon has taken up.
CREATE TABLE account_revision (
    made INTEGER NOT NULL,
    seen INTEGER NOT NULL
);
INSERT INTO account_revision VALUES (0, 0);
