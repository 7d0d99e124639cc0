-- A pool as format 1 wrote it, in the middle of an update. Never change it.
PRAGMA application_id = 1651013232;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE groups (update_number INTEGER NOT NULL, task INTEGER NOT NULL, state TEXT NOT NULL, rollouts TEXT, PRIMARY KEY (update_number, task));
INSERT INTO "groups" VALUES(1,1,'discarded','[{"reward":1},{"reward":1}]');
INSERT INTO "groups" VALUES(1,2,'discarded','[{"reward":0},{"reward":0}]');
INSERT INTO "groups" VALUES(1,3,'kept','[{"reward":0},{"reward":1}]');
INSERT INTO "groups" VALUES(1,4,'running',NULL);
CREATE TABLE tasks (id INTEGER PRIMARY KEY, folder TEXT NOT NULL UNIQUE, fingerprint TEXT NOT NULL UNIQUE, provenance TEXT NOT NULL, seen INTEGER NOT NULL DEFAULT 0, rests_through INTEGER NOT NULL DEFAULT 0);
INSERT INTO "tasks" VALUES(1,'/tasks/task0','152b78514388ac479b02f49631991fe32be56557c3111c48aa3efd2649dcfcf2','{}',1,11);
INSERT INTO "tasks" VALUES(2,'/tasks/task1','5dd122d59da7cfc30085c090e394617193379bd9bd9d1082415fe4b8d2e63a91','{}',2,3);
INSERT INTO "tasks" VALUES(3,'/tasks/task2','aefe0a139e445a41823166154c42cf5c14cca8a4574bb6addefa79400f47be16','{}',3,0);
INSERT INTO "tasks" VALUES(4,'/tasks/task3','ba5d64a3e3b65214399c8138fe1ecb06f57256156fa8236fadd2f47a9b1dee2f','{}',0,0);
CREATE TABLE updates (number INTEGER PRIMARY KEY, wanted INTEGER NOT NULL, oversample INTEGER NOT NULL);
INSERT INTO "updates" VALUES(1,8,12);
COMMIT;
