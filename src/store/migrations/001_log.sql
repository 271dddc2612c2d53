-- Entry 1 holds the samples and settings, so the chain of hashes covers the whole campaign.
CREATE TABLE log (
    number   INTEGER PRIMARY KEY,
    at       TEXT NOT NULL,    -- UTC, RFC 3339
    operator TEXT NOT NULL,
    amends   INTEGER NOT NULL, -- 1 if it changed a complete campaign
    event    TEXT NOT NULL,    -- JSON
    hash     TEXT NOT NULL     -- SHA-256 of the previous hash and the columns above
) STRICT;

-- The last entry, so that a log cut short is noticed.
CREATE TABLE head (
    one    INTEGER PRIMARY KEY CHECK (one = 1),
    number INTEGER NOT NULL REFERENCES log (number)
) STRICT;

CREATE TRIGGER log_is_never_updated BEFORE UPDATE ON log
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;

CREATE TRIGGER log_is_never_deleted BEFORE DELETE ON log
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;

CREATE TRIGGER log_grows_at_its_end BEFORE INSERT ON log
WHEN NEW.number IS NOT 1 + (SELECT coalesce(max(number), 0) FROM log)
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;

CREATE TRIGGER head_follows_log AFTER INSERT ON log
BEGIN
    INSERT INTO head VALUES (1, NEW.number) ON CONFLICT (one) DO UPDATE SET number = NEW.number;
END;

CREATE TRIGGER head_only_advances BEFORE UPDATE ON head
WHEN NEW.number IS NOT OLD.number + 1
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;

CREATE TRIGGER head_is_never_deleted BEFORE DELETE ON head
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
