-- Alerts have notices, which staff can set for one patient, and the alert load is counted.

ALTER TABLE encounter ADD COLUMN known_af INTEGER NOT NULL DEFAULT 0;
ALTER TABLE encounter ADD COLUMN cuff_on_probe_arm INTEGER NOT NULL DEFAULT 0;
ALTER TABLE encounter ADD COLUMN notices TEXT NOT NULL DEFAULT '{}'; -- this patient's own

ALTER TABLE alert ADD COLUMN sounded INTEGER NOT NULL DEFAULT 1;
ALTER TABLE alert ADD COLUMN answered_after_s REAL; -- from its first sound to its first answer
-- Until now every alert sounded, unless it was hidden.
UPDATE alert SET
    sounded = event ->> 'hidden' IS NOT 1,
    answered_after_s = iif(event ->> 'hidden', NULL, max(0, round((event ->> '$.acknowledged.t') - raised, 3)))
WHERE json_valid(event);

-- With these columns a search for a rare kind or unit, and the alert load, read no whole rows.
DROP INDEX alert_by_time;
CREATE INDEX alert_by_time ON alert (raised, id, kind, bed);
DROP INDEX alert_by_encounter;
CREATE INDEX alert_by_encounter ON alert (encounter, raised, priority, kind, sounded, answered_after_s);
