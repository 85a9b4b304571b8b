-- A history of version 1. Every later release must open it, so this file never changes.
PRAGMA application_id = 1215261768;
PRAGMA user_version = 1;
CREATE TABLE about(complex TEXT NOT NULL, clock TEXT NOT NULL, last_time REAL);
CREATE TABLE signals(id INTEGER PRIMARY KEY, name TEXT UNIQUE NOT NULL);
CREATE TABLE samples(signal INTEGER, time REAL, value REAL, PRIMARY KEY(signal, time)) WITHOUT ROWID;
CREATE TABLE alarms(id INTEGER PRIMARY KEY, source TEXT, name TEXT, priority TEXT, message TEXT,
    raised_s REAL, cleared_s REAL, acknowledged_s REAL, acknowledged_by TEXT);
CREATE TABLE notes(id INTEGER PRIMARY KEY, time_s REAL, unit TEXT, severity TEXT, text TEXT,
    process INTEGER, serial INTEGER, UNIQUE(unit, process, serial));
CREATE TABLE actions(id INTEGER PRIMARY KEY, time_s REAL, user TEXT, text TEXT, ok INTEGER);
INSERT INTO about VALUES('bench', 'unix', 1700000030);
INSERT INTO signals VALUES(1, 'rig.flow');
INSERT INTO samples VALUES(1, 1700000000, 4.5), (1, 1700000010, NULL), (1, 1700000020, 6);
INSERT INTO alarms VALUES
    (1, 'rig', 'pump.fault', 'high', 'it has a fault', 1700000001, 1700000003, 1700000002, 'anna'),
    (2, 'rig', 'overheated', 'high', 'overheated', 1700000004, NULL, NULL, NULL);
INSERT INTO notes VALUES(1, 1700000001, 'rig', 'warning', 'pump has a fault', 7, 1);
INSERT INTO actions VALUES(1, 1700000003, 'anna', 'rig.pump.reset', 1);
