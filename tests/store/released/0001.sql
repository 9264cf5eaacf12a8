-- A small database at schema 0001. Every later version must open it whole; never regenerate it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE datasets (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	settings TEXT NOT NULL, 
	CONSTRAINT pk_datasets PRIMARY KEY (id), 
	CONSTRAINT uq_datasets_name UNIQUE (name)
);
INSERT INTO "datasets" VALUES(1,'ports','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": []}');
CREATE TABLE episodes (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	series_id INTEGER NOT NULL, 
	frequency INTEGER NOT NULL, 
	start INTEGER NOT NULL, 
	"end" INTEGER NOT NULL, 
	status TEXT NOT NULL, 
	class TEXT NOT NULL, 
	type TEXT NOT NULL, 
	passed BOOLEAN NOT NULL, 
	growth DOUBLE, 
	alpha2 DOUBLE, 
	cp DOUBLE, 
	mg DOUBLE, 
	beta1 DOUBLE, 
	gp DOUBLE, 
	gr DOUBLE, 
	nc DOUBLE, 
	ncp DOUBLE, 
	nct DOUBLE, 
	ll DOUBLE, 
	lgs DOUBLE, 
	lgt DOUBLE, 
	score DOUBLE, 
	implied_root DOUBLE, 
	implied_root_nc DOUBLE, 
	CONSTRAINT fk_episodes_series_id FOREIGN KEY(series_id) REFERENCES series (id), 
	CONSTRAINT uq_episodes_series_id UNIQUE (series_id, start)
);
INSERT INTO "episodes" VALUES(1,1,1,2018,2024,'ongoing','None','II',1,1.98598399999999930543e+00,1.59823630360419605134e-02,1.0,1.99999999999999955591e-01,0.0,0.0,NULL,3.99999999999999938937e-02,1.0,4.16333634234433751968e-16,9.99999999999999888977e-01,9.9999999999999955591e-01,6.9592775323394643434e-17,0.25,1.2,1.2);
CREATE TABLE events (
	id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	state TEXT NOT NULL, 
	frequency INTEGER NOT NULL, 
	period INTEGER NOT NULL, 
	start INTEGER NOT NULL, 
	"end" INTEGER NOT NULL, 
	to_open INTEGER NOT NULL, 
	growth DOUBLE, 
	nc DOUBLE, 
	ncp DOUBLE, 
	lgs DOUBLE, 
	rate DOUBLE, 
	probability DOUBLE, 
	confirmable INTEGER, 
	concurrent_count INTEGER, 
	reason TEXT, 
	concurrent TEXT, 
	CONSTRAINT pk_events PRIMARY KEY (id), 
	CONSTRAINT fk_events_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id), 
	CONSTRAINT fk_events_series_id FOREIGN KEY(series_id) REFERENCES series (id)
);
INSERT INTO "events" VALUES(1,1,1,'early_warning','backfill','early_warning',1,2021,2018,2021,2,7.27999999999999758415e-01,3.99999999999999453215e-02,1.0,9.99999999999999444888e-01,1.8232155679395456449e-01,9.16923059877498225489e-01,2023,NULL,'forming',NULL);
INSERT INTO "events" VALUES(2,1,1,'confirmed','backfill','confirmed',1,2023,2018,2023,0,1.48831999999999942119e+00,3.99999999999999938937e-02,1.0,9.9999999999999955591e-01,1.82321556793954592246e-01,NULL,NULL,0,NULL,'[]');
INSERT INTO "events" VALUES(3,2,1,'early_warning','backfill','early_warning',1,2024,2021,2024,2,7.27999999999999758415e-01,3.99999999999999453215e-02,1.0,9.99999999999999444888e-01,1.8232155679395456449e-01,9.16923059877498225489e-01,2026,NULL,'forming',NULL);
INSERT INTO "events" VALUES(4,2,2,'retracted','revision','quiet',1,2024,2021,2024,2,7.27999999999999758415e-01,3.99999999999999453215e-02,1.0,9.99999999999999444888e-01,1.8232155679395456449e-01,NULL,NULL,NULL,'early_warning',NULL);
CREATE TABLE ingests (
	id INTEGER NOT NULL, 
	dataset_id INTEGER NOT NULL, 
	recorded_at TEXT NOT NULL, 
	vintage TEXT NOT NULL, 
	source TEXT NOT NULL, 
	checksum TEXT NOT NULL, 
	settings TEXT NOT NULL, 
	new BIGINT NOT NULL, 
	revised BIGINT NOT NULL, 
	unchanged BIGINT NOT NULL, 
	withdrawn BIGINT NOT NULL, 
	replaces BOOLEAN NOT NULL, 
	coverage BLOB NOT NULL, 
	CONSTRAINT pk_ingests PRIMARY KEY (id), 
	CONSTRAINT fk_ingests_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
INSERT INTO "ingests" VALUES(1,1,'2026-12-20T07:50:58.893501Z','2025-03-31T23:59:59.999999Z','ports.csv','652839d019d18116def168c53030b70373797c2c47fd6a207030dc45ea9fb981','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": []}',11,0,0,0,0,X'7801636460606004E247EC0C0C4F81F80514030024FC03B6');
INSERT INTO "ingests" VALUES(2,1,'2026-12-20T07:50:59.107234Z','2026-12-20T07:50:59.102527Z','ports','8d2f072ecc252267f50c6db9d6c9de427964e42e8ffb14f5ad1f521e356c055b','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": []}',0,1,10,0,0,X'7801636460606004E247EC0C0C4F81F80514030024FC03B6');
CREATE TABLE observations (
	period INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	value DOUBLE, 
	CONSTRAINT pk_observations PRIMARY KEY (period, series_id, ingest_id), 
	CONSTRAINT fk_observations_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id), 
	CONSTRAINT fk_observations_series_id FOREIGN KEY(series_id) REFERENCES series (id)
)
 WITHOUT ROWID

;
INSERT INTO "observations" VALUES(2018,1,1,100.0);
INSERT INTO "observations" VALUES(2019,1,1,120.0);
INSERT INTO "observations" VALUES(2020,1,1,144.0);
INSERT INTO "observations" VALUES(2021,1,1,1.72799999999999982945e+02);
INSERT INTO "observations" VALUES(2021,2,1,100.0);
INSERT INTO "observations" VALUES(2022,1,1,2.07359999999999956789e+02);
INSERT INTO "observations" VALUES(2022,2,1,120.0);
INSERT INTO "observations" VALUES(2023,1,1,2.48831999999999936784e+02);
INSERT INTO "observations" VALUES(2023,2,1,144.0);
INSERT INTO "observations" VALUES(2024,1,1,2.98598399999999912779e+02);
INSERT INTO "observations" VALUES(2024,2,1,1.72799999999999982945e+02);
INSERT INTO "observations" VALUES(2024,2,2,150.0);
CREATE TABLE outbox (
	id INTEGER NOT NULL, 
	alert_id TEXT NOT NULL, 
	channel TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	thread TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	state TEXT NOT NULL, 
	payload TEXT NOT NULL, 
	status TEXT NOT NULL, 
	created_at TEXT NOT NULL, 
	first_month INTEGER, 
	last_month INTEGER, 
	attempts INTEGER NOT NULL, 
	next_attempt_at TEXT, 
	last_error TEXT, 
	sent_at TEXT, 
	CONSTRAINT pk_outbox PRIMARY KEY (id)
);
INSERT INTO "outbox" VALUES(1,'msg_7a2786a6f723465c9b3e18a54a3eb117','log','series 1','msg_7a2786a6f723465c9b3e18a54a3eb117','confirmed','confirmed','{"type": "pathsurge.confirmed", "version": 1, "id": "msg_7a2786a6f723465c9b3e18a54a3eb117", "timestamp": "2026-12-20T07:50:58.913300Z", "data": {"period": "2024", "start": "2018", "end": "2024", "probability": null, "growth": 1.9859839999999993, "nc": 0.039999999999999994, "ncp": 1.0, "lgs": 0.9999999999999996, "state": "confirmed", "reason": null, "annual_growth": 0.19999999999999996, "doubling_years": 3.8017840169239308, "earliest_confirmation": null, "series": "A", "kind": "confirmed", "cause": "backfill", "concurrent": [], "concurrent_count": 0, "why": "convex and steady (lgs 1.000, needs 0.7)", "dataset": "ports", "event_id": 2, "thread": "msg_7a2786a6f723465c9b3e18a54a3eb117", "previous_state": "quiet", "title": "Take-off confirmed: A", "text": "A (ports) has taken off. Since 2018 it has grown 20.0% a year (doubling every 3.8 years), steadily and by ever larger amounts. It meets every condition of the test; this describes the path so far and is not a forecast. Found when the series was first loaded, with data to 2024."}}','sent','2026-12-20T07:50:58.913300Z',24216,24299,0,NULL,NULL,'2026-12-20T07:50:58.957776Z');
INSERT INTO "outbox" VALUES(2,'msg_4245d53305e249d087f8a270efdf5aeb','log','series 2','msg_4245d53305e249d087f8a270efdf5aeb','early_warning','early_warning','{"type": "pathsurge.early_warning", "version": 1, "id": "msg_4245d53305e249d087f8a270efdf5aeb", "timestamp": "2026-12-20T07:50:58.913300Z", "data": {"period": "2024", "start": "2021", "end": "2024", "probability": 0.9169230598774982, "growth": 0.7279999999999998, "nc": 0.039999999999999945, "ncp": 1.0, "lgs": 0.9999999999999994, "state": "early_warning", "reason": "forming", "annual_growth": 0.19999999999999993, "doubling_years": 3.8017840169239316, "earliest_confirmation": "2026", "series": "M\u00e1laga", "kind": "early_warning", "cause": "backfill", "concurrent": null, "concurrent_count": null, "why": "needs 2 more accelerations; could confirm in 2026 at the earliest", "dataset": "ports", "event_id": 3, "thread": "msg_4245d53305e249d087f8a270efdf5aeb", "previous_state": "quiet", "title": "Early warning: M\u00e1laga", "text": "M\u00e1laga (ports) may be taking off. Since 2021 it has grown 20.0% a year (doubling every 3.8 years). The chance that it is confirmed within three periods is about 92%. It needs 2 more accelerations; could confirm in 2026 at the earliest. Found when the series was first loaded, with data to 2024."}}','sent','2026-12-20T07:50:58.913300Z',24252,24299,0,NULL,NULL,'2026-12-20T07:50:58.957776Z');
INSERT INTO "outbox" VALUES(3,'msg_d095b951553541af82969ed33b1c23ed','log','series 2','msg_4245d53305e249d087f8a270efdf5aeb','retracted','quiet','{"type": "pathsurge.retracted", "version": 1, "id": "msg_d095b951553541af82969ed33b1c23ed", "timestamp": "2026-12-20T07:50:59.125299Z", "data": {"period": "2024", "start": "2021", "end": "2024", "probability": null, "growth": 0.7279999999999998, "nc": 0.039999999999999945, "ncp": 1.0, "lgs": 0.9999999999999994, "state": "quiet", "reason": "early_warning", "annual_growth": 0.19999999999999993, "doubling_years": 3.8017840169239316, "earliest_confirmation": null, "series": "M\u00e1laga", "kind": "retracted", "cause": "revision", "concurrent": null, "concurrent_count": null, "why": "the warning no longer stands under the revised data", "dataset": "ports", "event_id": 4, "thread": "msg_4245d53305e249d087f8a270efdf5aeb", "previous_state": "early_warning", "title": "Retracted: M\u00e1laga", "text": "The alert on M\u00e1laga (ports), for growth since 2021, is withdrawn: the warning no longer stands under the revised data. Caused by a revision of past figures."}}','sent','2026-12-20T07:50:59.125299Z',24252,24299,0,NULL,NULL,'2026-12-20T07:50:59.148036Z');
CREATE TABLE series (
	id INTEGER NOT NULL, 
	dataset_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	context TEXT NOT NULL, 
	short_name TEXT NOT NULL, 
	name TEXT NOT NULL, 
	label TEXT NOT NULL, 
	frequency INTEGER NOT NULL, 
	watched BOOLEAN NOT NULL, 
	removed_at TEXT, 
	CONSTRAINT pk_series PRIMARY KEY (id), 
	CONSTRAINT fk_series_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
INSERT INTO "series" VALUES(1,1,'A','','A','A','A',1,1,NULL);
INSERT INTO "series" VALUES(2,1,'Málaga','','Málaga','Málaga','Málaga',1,1,NULL);
CREATE TABLE silences (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	dataset TEXT NOT NULL, 
	pattern TEXT NOT NULL, 
	until TEXT NOT NULL, 
	comment TEXT NOT NULL
);
INSERT INTO "silences" VALUES(1,'*','Peru*','2027-01-19T07:50:59.169078Z','under review');
CREATE TABLE sources (
	name TEXT NOT NULL, 
	first_attempt TEXT NOT NULL, 
	failures INTEGER NOT NULL, 
	last_attempt TEXT, 
	last_success TEXT, 
	last_new_data TEXT, 
	last_error TEXT, 
	trouble TEXT, 
	validators TEXT, 
	CONSTRAINT pk_sources PRIMARY KEY (name)
);
INSERT INTO "sources" VALUES('ports','2026-12-20T07:50:59.088218Z',0,'2026-12-20T07:50:59.088218Z','2026-12-20T07:50:59.088218Z','2026-12-20T07:50:59.088218Z',NULL,NULL,'{"ffbe00af2bc3a75cff8f902424cd61c0d06980caa9455838cde7883b6360e230": {}}');
CREATE TABLE states (
	series_id INTEGER NOT NULL, 
	version INTEGER NOT NULL, 
	period INTEGER, 
	state TEXT NOT NULL, 
	record BLOB NOT NULL, 
	CONSTRAINT pk_states PRIMARY KEY (series_id), 
	CONSTRAINT fk_states_series_id FOREIGN KEY(series_id) REFERENCES series (id)
);
INSERT INTO "states" VALUES(1,1,2024,'confirmed',X'E2070000E807000007000000A59A42F6AD728C8F0100000007000000E8070000E2070000E8070000003665C40000010300000000000059400700000000000000003665C47411A62897C6FF3F7A14AE47E17AA43F000000000000F03FFCFFFFFFFFFFEF3F7596E4115056C73F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F333333333333F33F0AD7A3703D0AF73FD8CEF753E3A5FB3F81E2C798BB9600409BDCEF5014E80340BA0853944BE30740');
INSERT INTO "states" VALUES(2,1,2024,'quiet',X'E5070000E807000004000000726D7F70B233A87E0100000004000000E8070000003665C4003665C4003665C40000000000000000000059400400000004000000003665C4000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F333333333333F33F0AD7A3703D0AF73F000000000000F83F');
CREATE INDEX ix_outbox_channel ON outbox (channel, status);
CREATE INDEX ix_outbox_subject ON outbox (subject);
CREATE INDEX ix_series_dataset_id ON series (dataset_id);
CREATE INDEX ix_events_kind ON events (kind, period);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('episodes',1);
INSERT INTO "sqlite_sequence" VALUES('silences',1);
COMMIT;
