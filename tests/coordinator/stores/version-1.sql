-- A store of format 1, for the unit in tests/support/tended.py. Every release must open it, so it
-- never changes.
PRAGMA user_version = 1;
CREATE TABLE unit (complex TEXT NOT NULL, name TEXT NOT NULL, epoch INTEGER NOT NULL, promised INTEGER NOT NULL);
CREATE TABLE state (kind TEXT NOT NULL, name TEXT NOT NULL, value REAL NOT NULL, extra REAL NOT NULL);
CREATE TABLE commitment (activity TEXT PRIMARY KEY, rate REAL NOT NULL);
CREATE TABLE goals (goal BLOB NOT NULL);
CREATE TABLE ledger (task TEXT PRIMARY KEY, record BLOB NOT NULL);
INSERT INTO unit VALUES ('mill', 'u', 9, 0);
INSERT INTO state VALUES
  ('value', 'limit', 7, 0), ('integral', 'c', 500, 504),
  ('place', 'duty.idle', 0, 0), ('place', 'duty.busy', 1, 0), ('place', 'duty.done', 0, 0),
  ('after', 'duty.finish', 0.5, 0);
INSERT INTO commitment VALUES ('supply', 55);
-- town, revision 5: water = 55
INSERT INTO goals VALUES (X'0a04746f776e100522100a057761746572110000000000804b40');
