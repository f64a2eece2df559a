-- Encounters and all that is measured in them.
-- `start`, `end`, `raised` and `t` are Unix seconds. A column ending in _ms counts from the encounter's start, so that
-- a step of the wall clock re-dates an open encounter as a whole and no two samples ever share a time.
-- A column named `event` holds the JSON of docs/events.md.

CREATE TABLE bed (
    name TEXT PRIMARY KEY,
    event TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE encounter (
    id INTEGER PRIMARY KEY,
    bed TEXT NOT NULL, -- the latest; the audit trail has the moves
    start REAL NOT NULL,
    end REAL,
    patient_id TEXT, -- the hospital's number, which joins a patient's treatments
    patient_name TEXT,
    patient_born TEXT,
    paced INTEGER NOT NULL DEFAULT 0,
    follows INTEGER, -- the bed's previous encounter, until staff say whether this is the same patient
    limits TEXT NOT NULL DEFAULT '{}' -- this patient's own
);
CREATE INDEX encounter_by_patient ON encounter (patient_id, start) WHERE patient_id IS NOT NULL;
CREATE INDEX encounter_by_bed ON encounter (bed, start);
CREATE INDEX encounter_by_start ON encounter (start);

-- Beats and numbers are committed twice a second. Filed by encounter at once, each commit would rewrite a page per bed,
-- so they are appended to the _fresh tables and moved to the _filed ones in bulk. Read the views.

CREATE TABLE beat_filed (
    encounter INTEGER NOT NULL,
    at_ms INTEGER NOT NULL,
    ppg INTEGER NOT NULL, -- 0 for the ECG
    label TEXT NOT NULL,
    pulse TEXT,
    after_gap INTEGER NOT NULL,
    transit_ms INTEGER,
    PRIMARY KEY (encounter, at_ms, ppg)
) WITHOUT ROWID;
CREATE INDEX beat_ventricular ON beat_filed (encounter, at_ms) WHERE label = 'V';
CREATE TABLE beat_fresh AS SELECT * FROM beat_filed;
CREATE VIEW beat AS
SELECT encounter, at_ms, iif(ppg, 'ppg', 'ecg') AS source, label, pulse, after_gap, transit_ms FROM beat_filed
UNION ALL
SELECT encounter, at_ms, iif(ppg, 'ppg', 'ecg'), label, pulse, after_gap, transit_ms FROM beat_fresh;

CREATE TABLE numbers_filed (
    encounter INTEGER NOT NULL,
    at_ms INTEGER NOT NULL,
    hr NUMERIC,
    pr NUMERIC,
    spo2 NUMERIC,
    pi NUMERIC,
    vpb_min NUMERIC,
    transit_ms NUMERIC,
    ecg TEXT,
    ppg TEXT,
    PRIMARY KEY (encounter, at_ms)
) WITHOUT ROWID;
CREATE TABLE numbers_fresh AS SELECT * FROM numbers_filed;
CREATE VIEW numbers AS SELECT * FROM numbers_filed UNION ALL SELECT * FROM numbers_fresh;

-- The filed numbers, minute by minute: means, and the extremes that a mean would hide.
CREATE TABLE trend (
    encounter INTEGER NOT NULL,
    at_ms INTEGER NOT NULL, -- the minute's start
    hr NUMERIC,
    pr NUMERIC,
    spo2 NUMERIC,
    pi NUMERIC,
    vpb_min NUMERIC,
    transit_ms NUMERIC,
    rate_min NUMERIC, -- of hr, or of pr without it
    rate_max NUMERIC,
    spo2_min NUMERIC,
    PRIMARY KEY (encounter, at_ms)
) WITHOUT ROWID;

-- About ten seconds of one source's counts, without loss, as a FLAC stream.
CREATE TABLE wave (
    id INTEGER PRIMARY KEY,
    encounter INTEGER NOT NULL,
    source TEXT NOT NULL,
    at_ms REAL NOT NULL,
    period_ms REAL NOT NULL,
    frames INTEGER NOT NULL,
    format INTEGER NOT NULL REFERENCES wave_format,
    flac BLOB NOT NULL
);
CREATE INDEX wave_by_time ON wave (encounter, source, at_ms);

CREATE TABLE wave_format (
    id INTEGER PRIMARY KEY,
    description TEXT NOT NULL UNIQUE -- JSON: rate_hz, calibrated, and each channel's name, zero, scale and range
);

-- The history of `rhythm`, `tachogram`, `turbulence` and `indices` events, the last without its `plot`.
-- Here and in `latest`, at_ms holds where the event's own `t` does not: after a step of the clock.
CREATE TABLE result (
    id INTEGER PRIMARY KEY,
    encounter INTEGER NOT NULL,
    type TEXT NOT NULL,
    source TEXT NOT NULL,
    at_ms INTEGER NOT NULL,
    event TEXT NOT NULL
);
CREATE UNIQUE INDEX result_by_time ON result (encounter, type, source, at_ms);
-- A copy in which an encounter's tachograms lie together. In the table each is on a page of its own.
CREATE INDEX tachogram_by_time ON result (encounter, source, at_ms, type, event) WHERE type = 'tachogram';

-- The newest `rhythm`, `turbulence`, `indices`, `agreement` and `totals` event. `source` is '' where there is none.
CREATE TABLE latest (
    encounter INTEGER NOT NULL,
    type TEXT NOT NULL,
    source TEXT NOT NULL,
    at_ms INTEGER NOT NULL,
    event TEXT NOT NULL,
    UNIQUE (encounter, type, source)
);

CREATE TABLE gap (
    encounter INTEGER NOT NULL,
    source TEXT NOT NULL,
    start_ms INTEGER NOT NULL,
    end_ms INTEGER,
    cause TEXT NOT NULL,
    PRIMARY KEY (encounter, source, start_ms)
) WITHOUT ROWID;

CREATE TABLE alert (
    id INTEGER PRIMARY KEY,
    encounter INTEGER, -- null on an empty bed
    bed TEXT, -- null for the station's own
    kind TEXT NOT NULL,
    priority TEXT NOT NULL,
    raised REAL NOT NULL,
    open INTEGER NOT NULL,
    event TEXT NOT NULL -- the latest
);
CREATE INDEX alert_by_time ON alert (raised);
CREATE INDEX alert_by_encounter ON alert (encounter, raised, priority, kind); -- the last two for counting
CREATE INDEX alert_by_bed ON alert (bed, raised);
CREATE INDEX alert_open ON alert (raised) WHERE open;

CREATE TRIGGER encounter_redated AFTER UPDATE OF start ON encounter WHEN new.start <> old.start
BEGIN
    UPDATE alert SET
        raised = raised + new.start - old.start,
        event = json_replace(event,
            '$.t', round((event ->> 't') + new.start - old.start, 3),
            '$.onset', round((event ->> 'onset') + new.start - old.start, 3),
            '$.raised', round((event ->> 'raised') + new.start - old.start, 3),
            '$.cleared', round((event ->> 'cleared') + new.start - old.start, 3),
            '$.acknowledged.t', round((event ->> '$.acknowledged.t') + new.start - old.start, 3))
    WHERE encounter = new.id;
END;

-- What nurses log.
CREATE TABLE note (
    id INTEGER PRIMARY KEY,
    encounter INTEGER NOT NULL,
    at_ms INTEGER NOT NULL,
    kind TEXT NOT NULL,
    by TEXT NOT NULL,
    systolic INTEGER,
    diastolic INTEGER,
    text TEXT
);
CREATE INDEX note_by_time ON note (encounter, at_ms);

CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    t REAL NOT NULL,
    user TEXT NOT NULL,
    action TEXT NOT NULL,
    bed TEXT,
    encounter INTEGER,
    detail TEXT -- JSON
);
CREATE INDEX audit_by_encounter ON audit (encounter) WHERE encounter IS NOT NULL;
