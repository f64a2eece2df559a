-- A treatment may have several encounters, with gaps between. A station records when it monitored nobody.

ALTER TABLE encounter ADD COLUMN treatment INTEGER; -- the same in all its encounters; null stands for this row's id
ALTER TABLE encounter ADD COLUMN identified REAL; -- when staff last entered the identity
ALTER TABLE encounter ADD COLUMN usual_wide_qrs INTEGER NOT NULL DEFAULT 0;
CREATE INDEX encounter_by_treatment ON encounter (treatment) WHERE treatment IS NOT NULL;
CREATE INDEX encounter_by_follows ON encounter (follows) WHERE follows IS NOT NULL;

-- Each spelling of a patient's number once, found without reading every encounter. Spellings that differ only in case
-- are one patient.
CREATE VIEW patient_number AS
WITH RECURSIVE spelling (number) AS (
    SELECT min(patient_id) FROM encounter WHERE patient_id IS NOT NULL
    UNION ALL
    SELECT (SELECT min(patient_id) FROM encounter WHERE patient_id > number) FROM spelling WHERE number IS NOT NULL)
SELECT number FROM spelling WHERE number IS NOT NULL;

-- Release 1 could name the next patient's encounter in an alert's event. The column has the right one.
UPDATE alert SET event = json_set(event, '$.encounter', encounter)
WHERE encounter IS NOT NULL AND CASE WHEN json_valid(event) THEN event ->> 'encounter' <> encounter END;

DROP TRIGGER encounter_redated;
CREATE TRIGGER encounter_redated AFTER UPDATE OF start ON encounter WHEN new.start <> old.start
BEGIN
    UPDATE alert SET
        raised = raised + new.start - old.start,
        event = json_replace(event,
            '$.t', round((event ->> 't') + new.start - old.start, 3),
            '$.onset', round((event ->> 'onset') + new.start - old.start, 3),
            '$.raised', round((event ->> 'raised') + new.start - old.start, 3),
            '$.cleared', round((event ->> 'cleared') + new.start - old.start, 3),
            '$.acknowledged.t', round((event ->> '$.acknowledged.t') + new.start - old.start, 3),
            '$.closed_by.t', round((event ->> '$.closed_by.t') + new.start - old.start, 3))
    WHERE encounter = new.id;
END;

CREATE TABLE outage (
    node TEXT NOT NULL, -- '' for this station
    start REAL NOT NULL,
    end REAL NOT NULL,
    cause TEXT NOT NULL,
    PRIMARY KEY (node, start)
) WITHOUT ROWID;

-- One row once the daemon has run: when it was last known to be running, and whether it then stopped in good order.
CREATE TABLE last_run (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    alive REAL NOT NULL,
    stopped INTEGER NOT NULL
);
