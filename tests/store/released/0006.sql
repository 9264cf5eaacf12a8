-- A small database at schema 0006. Every later version must open it whole; never regenerate it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0006');
CREATE TABLE aliases (
	id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	context TEXT NOT NULL, 
	name TEXT NOT NULL, 
	label TEXT NOT NULL, 
	until TEXT, 
	by_hand BOOLEAN NOT NULL, ingest_id INTEGER, 
	CONSTRAINT pk_aliases PRIMARY KEY (id), 
	CONSTRAINT fk_aliases_series_id FOREIGN KEY(series_id) REFERENCES series (id)
);
INSERT INTO "aliases" VALUES(1,2,'Malaga','','Malaga','Malaga','2026-12-21T03:41:35.651631Z',1,NULL);
CREATE TABLE dataset_aliases (
	name TEXT NOT NULL, 
	dataset_id INTEGER NOT NULL, 
	CONSTRAINT pk_dataset_aliases PRIMARY KEY (name), 
	CONSTRAINT fk_dataset_aliases_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
INSERT INTO "dataset_aliases" VALUES('harbours',1);
CREATE TABLE datasets (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	settings TEXT NOT NULL, base_year INTEGER, per TEXT, derivation TEXT, trouble TEXT, given_ceiling DOUBLE, remembered TEXT, 
	CONSTRAINT pk_datasets PRIMARY KEY (id), 
	CONSTRAINT uq_datasets_name UNIQUE (name)
);
INSERT INTO "datasets" VALUES(1,'ports','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "auto", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "datasets" VALUES(2,'population','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "auto", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333, "peak_years": 0, "ceiling": 0.0}',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "datasets" VALUES(3,'per_head','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "auto", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333, "peak_years": 0, "ceiling": 0.0}',NULL,'per head','{"of": "ports", "divisors": [{"kind": "per", "dataset": "population", "series": [], "partners": {}}], "choice": {"series": ["A"], "exclude": [], "aggregates": true, "min_size": null, "country": null}, "base_year": null, "per_name": null}',NULL,NULL,NULL);
CREATE TABLE edits (
	id INTEGER NOT NULL, 
	recorded_at TEXT NOT NULL, 
	who TEXT NOT NULL, 
	what TEXT NOT NULL, 
	dataset TEXT, 
	CONSTRAINT pk_edits PRIMARY KEY (id)
);
INSERT INTO "edits" VALUES(1,'2024-06-01T00:00:00.000000Z','127.0.0.1','Renamed the dataset.','harbours');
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
INSERT INTO "episodes" VALUES(1,1,1,2018,2024,'ongoing','None','II',1,1.98598399999999930543e+00,1.59823630360419466356e-02,1.0,1.99999999999999955591e-01,-6.34413156928661e-17,0.0,NULL,3.99999999999999938937e-02,1.0,2.08166817117216875984e-16,9.99999999999999888977e-01,9.99999999999999333866e-01,3.4796387661697321717e-17,0.25,1.2,1.2);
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
INSERT INTO "events" VALUES(2,1,1,'confirmed','backfill','confirmed',1,2023,2018,2023,0,1.48831999999999942119e+00,3.99999999999999453215e-02,1.0,9.99999999999999222843e-01,1.82321556793954592246e-01,NULL,NULL,0,NULL,'[]');
INSERT INTO "events" VALUES(3,2,1,'early_warning','backfill','early_warning',1,2024,2021,2024,2,7.27999999999999758415e-01,3.99999999999999453215e-02,1.0,9.99999999999999444888e-01,1.8232155679395456449e-01,9.16923059877498225489e-01,2026,NULL,'forming',NULL);
INSERT INTO "events" VALUES(4,2,2,'retracted','revision','quiet',1,2024,2021,2024,2,7.27999999999999758415e-01,3.99999999999999453215e-02,1.0,9.99999999999999444888e-01,1.8232155679395456449e-01,NULL,NULL,NULL,'early_warning',NULL);
CREATE TABLE held (
	id INTEGER NOT NULL, 
	dataset_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	context TEXT NOT NULL, 
	name TEXT NOT NULL, 
	label TEXT NOT NULL, 
	why TEXT NOT NULL, 
	source TEXT NOT NULL, 
	recorded_at TEXT NOT NULL, 
	frequency INTEGER NOT NULL, 
	periods BLOB NOT NULL, 
	numbers BLOB NOT NULL, 
	dropped BOOLEAN NOT NULL, 
	vintage TEXT, terms TEXT DEFAULT '' NOT NULL, ingest_id INTEGER, waiting BLOB, measure TEXT DEFAULT '' NOT NULL, place TEXT DEFAULT '' NOT NULL, 
	CONSTRAINT pk_held PRIMARY KEY (id), 
	CONSTRAINT fk_held_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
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
	coverage BLOB NOT NULL, stale_before INTEGER, kind TEXT DEFAULT 'release' NOT NULL, held BIGINT DEFAULT '0' NOT NULL, part_of INTEGER, undone_by INTEGER, reading TEXT, lacking BIGINT DEFAULT '0' NOT NULL, 
	CONSTRAINT pk_ingests PRIMARY KEY (id), 
	CONSTRAINT fk_ingests_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
INSERT INTO "ingests" VALUES(1,1,'2026-12-21T03:41:32.641280Z','2025-03-31T23:59:59.999999Z','ports.csv','8d0ce37a5e70c32180d98cfa4adcba08c1a87f06ba20b1b2ba7ba7dd9a3c04bd','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "auto", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}',11,0,0,0,0,X'7801636460606004E247EC0C0C4F81F80514030024FC03B6',NULL,'release',0,NULL,NULL,NULL,0);
INSERT INTO "ingests" VALUES(2,1,'2026-12-21T03:41:38.332839Z','2026-12-21T03:41:38.322683Z','ports','8dcc8e96d7f98e59447be884b317bad0f7e58d6ede5e3cf86757c1c02a1af6dc','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "auto", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}',0,1,10,0,0,X'7801636460606004E247EC0C0C4F81F80514030024FC03B6',NULL,'release',0,NULL,NULL,NULL,0);
INSERT INTO "ingests" VALUES(3,2,'2026-12-24T18:50:19.432650Z','2026-06-01T23:59:59.999999Z','a data frame','d8e75e4fe2d30a73080d4504de1280db1aad2cfdf2f2193f0c88f4a6e7ef43a2','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "auto", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333, "peak_years": 0, "ceiling": 0.0}',7,0,0,0,0,X'78016366606078C4CEC0F00288010B2601DC',NULL,'release',0,NULL,NULL,NULL,0);
INSERT INTO "ingests" VALUES(4,3,'2026-12-24T18:50:19.455810Z','2026-12-21T03:41:38.322683Z','the datasets ports and population','e5f7e3a83c0857d7200ebc7cfbcf5c5940591f32c6551e9d6e1b46ff87f2c781','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "paper", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "auto", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333, "peak_years": 0, "ceiling": 0.0}',7,0,0,0,1,X'789C030000000001',NULL,'release',0,NULL,NULL,NULL,0);
CREATE TABLE links (
	id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	factor DOUBLE NOT NULL, 
	why TEXT NOT NULL, 
	periods BLOB NOT NULL, 
	numbers BLOB NOT NULL, 
	CONSTRAINT pk_links PRIMARY KEY (id), 
	CONSTRAINT fk_links_series_id FOREIGN KEY(series_id) REFERENCES series (id), 
	CONSTRAINT fk_links_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id)
);
CREATE TABLE origins (
	series_id INTEGER NOT NULL, 
	origin_id INTEGER NOT NULL, 
	absent BOOLEAN NOT NULL, 
	CONSTRAINT pk_origins PRIMARY KEY (series_id), 
	CONSTRAINT fk_origins_series_id FOREIGN KEY(series_id) REFERENCES series (id), 
	CONSTRAINT fk_origins_origin_id FOREIGN KEY(origin_id) REFERENCES series (id)
);
INSERT INTO "origins" VALUES(4,1,0);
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
	sent_at TEXT, received_by TEXT, 
	CONSTRAINT pk_outbox PRIMARY KEY (id)
);
INSERT INTO "outbox" VALUES(1,'msg_bc603ac07e474bba23bac3ab6c696fd9','log','series 1','msg_bc603ac07e474bba23bac3ab6c696fd9','confirmed','confirmed','{"type": "pathsurge.confirmed", "version": 1, "id": "msg_bc603ac07e474bba23bac3ab6c696fd9", "timestamp": "2026-12-21T03:41:32.689995Z", "data": {"headline": "Take-off confirmed", "measured_from": "2018", "in_other_terms": null, "name": "A", "unit": null, "latest": null, "momentum": null, "momentum_from": null, "lately": "", "series": "A", "dataset": "harbours", "period": "2024", "state": "confirmed", "reason": null, "start": "2018", "end": "2024", "probability": null, "annual_growth": 0.19999999999999996, "doubling_years": 3.8017840169239308, "growth": 1.9859839999999993, "nc": 0.039999999999999994, "ncp": 1.0, "lgs": 0.9999999999999993, "earliest_confirmation": null, "why": "convex and steady (lgs 1.000, needs 0.7)", "windows": "paper", "path_explosive": true, "kind": "confirmed", "cause": "backfill", "concurrent": [], "concurrent_count": 0, "event_id": 2, "forecast": "The forecast for 2029 is 575.8, with a 90% range of 526.4 to 669.4; the chance that it is then half as high again is over 99%.", "chance_half_again": 0.9993703371891252, "former_names": [], "former_datasets": [], "latest_period": "2024", "latest_change": 0.19999999999999996, "title": "Take-off confirmed: A", "text": "A (harbours) has taken off. Since 2018 it has grown 20.0% a year (doubling every 3.8 years), steadily and by ever larger amounts. It meets every condition of the test; that describes the path so far. Found when the series was first loaded, with data to 2024. The forecast for 2029 is 575.8, with a 90% range of 526.4 to 669.4; the chance that it is then half as high again is over 99%.", "thread": "msg_bc603ac07e474bba23bac3ab6c696fd9", "previous_state": "quiet"}}','sent','2026-12-21T03:41:32.689995Z',24216,24299,0,NULL,NULL,'2026-12-21T03:41:32.756536Z',NULL);
INSERT INTO "outbox" VALUES(2,'msg_bc972d0ce25f71c6a963c41e7fd79e1f','log','series 2','msg_bc972d0ce25f71c6a963c41e7fd79e1f','early_warning','early_warning','{"type": "pathsurge.early_warning", "version": 1, "id": "msg_bc972d0ce25f71c6a963c41e7fd79e1f", "timestamp": "2026-12-21T03:41:32.689995Z", "data": {"headline": "Early warning", "measured_from": "2021", "in_other_terms": null, "name": "Malaga", "unit": null, "latest": null, "momentum": null, "momentum_from": null, "lately": "", "series": "Malaga", "dataset": "harbours", "period": "2024", "state": "early_warning", "reason": "forming", "start": "2021", "end": "2024", "probability": 0.9169230598774982, "annual_growth": 0.19999999999999993, "doubling_years": 3.8017840169239316, "growth": 0.7279999999999998, "nc": 0.039999999999999945, "ncp": 1.0, "lgs": 0.9999999999999994, "earliest_confirmation": "2026", "why": "needs 2 more accelerations; could confirm in 2026 at the earliest", "windows": "paper", "path_explosive": null, "kind": "early_warning", "cause": "backfill", "concurrent": null, "concurrent_count": null, "event_id": 3, "forecast": null, "chance_half_again": null, "former_names": [], "former_datasets": [], "latest_period": "2024", "latest_change": 0.19999999999999996, "title": "Early warning: Malaga", "text": "Malaga (harbours) may be taking off. Since 2021 it has grown 20.0% a year (doubling every 3.8 years). The chance that it is confirmed within three periods is about 92%. It needs 2 more accelerations; could confirm in 2026 at the earliest. Found when the series was first loaded, with data to 2024.", "thread": "msg_bc972d0ce25f71c6a963c41e7fd79e1f", "previous_state": "quiet"}}','sent','2026-12-21T03:41:32.689995Z',24252,24299,0,NULL,NULL,'2026-12-21T03:41:32.756536Z',NULL);
INSERT INTO "outbox" VALUES(3,'msg_7eeb66188f5c4f5df67f50de207b564a','log','series 2','msg_bc972d0ce25f71c6a963c41e7fd79e1f','retracted','quiet','{"type": "pathsurge.retracted", "version": 1, "id": "msg_7eeb66188f5c4f5df67f50de207b564a", "timestamp": "2026-12-21T03:41:38.360922Z", "data": {"headline": "Retracted", "measured_from": "2021", "in_other_terms": null, "name": "M\u00e1laga", "unit": null, "latest": null, "momentum": null, "momentum_from": null, "lately": "", "series": "M\u00e1laga", "dataset": "ports", "period": "2024", "state": "quiet", "reason": "early_warning", "start": "2021", "end": "2024", "probability": null, "annual_growth": 0.19999999999999993, "doubling_years": 3.8017840169239316, "growth": 0.7279999999999998, "nc": 0.039999999999999945, "ncp": 1.0, "lgs": 0.9999999999999994, "earliest_confirmation": null, "why": "the warning no longer stands under the revised data", "windows": "paper", "path_explosive": null, "kind": "retracted", "cause": "revision", "concurrent": null, "concurrent_count": null, "event_id": 4, "forecast": null, "chance_half_again": null, "former_names": ["Malaga"], "former_datasets": ["harbours"], "latest_period": "2024", "latest_change": 0.04166666666666674, "title": "Retracted: M\u00e1laga", "text": "The alert on M\u00e1laga (ports), for growth since 2021, is withdrawn: the warning no longer stands under the revised data. Caused by a revision of past figures.", "thread": "msg_bc972d0ce25f71c6a963c41e7fd79e1f", "previous_state": "early_warning"}}','sent','2026-12-21T03:41:38.360922Z',24252,24299,0,NULL,NULL,'2026-12-21T03:41:38.401694Z',NULL);
CREATE TABLE overwritten (
	id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	lag INTEGER, 
	terms TEXT, measure TEXT, 
	CONSTRAINT pk_overwritten PRIMARY KEY (id), 
	CONSTRAINT fk_overwritten_series_id FOREIGN KEY(series_id) REFERENCES series (id), 
	CONSTRAINT fk_overwritten_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id)
);
CREATE TABLE passed_over (
	id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	periods BLOB NOT NULL, 
	numbers BLOB NOT NULL, 
	CONSTRAINT pk_passed_over PRIMARY KEY (id), 
	CONSTRAINT fk_passed_over_series_id FOREIGN KEY(series_id) REFERENCES series (id), 
	CONSTRAINT fk_passed_over_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id)
);
CREATE TABLE present (
	block INTEGER NOT NULL, 
	period INTEGER NOT NULL, 
	places BLOB NOT NULL, 
	numbers BLOB NOT NULL, 
	CONSTRAINT pk_present PRIMARY KEY (block, period)
);
INSERT INTO "present" VALUES(0,2018,X'010304',X'00000000000059400000000000408F409A9999999999B93F');
INSERT INTO "present" VALUES(0,2019,X'010304',X'0000000000005E400000000000A0944046175D74D145B73F');
INSERT INTO "present" VALUES(0,2020,X'010304',X'000000000000624000000000008096409A9999999999B93F');
INSERT INTO "present" VALUES(0,2021,X'01020304',X'9999999999996540000000000000594000000000004C9840DF800ADFB672BC3F');
INSERT INTO "present" VALUES(0,2022,X'01020304',X'EB51B81E85EB69400000000000005E40000000000034A0402F2621075698B93F');
INSERT INTO "present" VALUES(0,2023,X'01020304',X'B2C876BE9F1A6F400000000000006240000000000062A5404B3931282646B73F');
INSERT INTO "present" VALUES(0,2024,X'01020304',X'D1DEE00B93A972400000000000C06240000000000054A7407601369C9099B93F');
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
	removed_at TEXT, lag INTEGER DEFAULT '0' NOT NULL, terms TEXT DEFAULT '' NOT NULL, retired BOOLEAN DEFAULT 0 NOT NULL, measure TEXT DEFAULT '' NOT NULL, place TEXT DEFAULT '' NOT NULL, 
	CONSTRAINT pk_series PRIMARY KEY (id), 
	CONSTRAINT fk_series_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
INSERT INTO "series" VALUES(1,1,'A','','A','A','A',1,1,NULL,0,'',0,'{}','');
INSERT INTO "series" VALUES(2,1,'Malaga','','Málaga','Málaga','Malaga',1,1,NULL,0,'',0,'{}','');
INSERT INTO "series" VALUES(3,2,'A','','A','A','A',1,1,NULL,0,'',0,'{}','');
INSERT INTO "series" VALUES(4,3,'A','','A','A','A',1,1,NULL,0,'per head',0,'{"kind": "level", "why": "the file''s name says ''population''"}','');
CREATE TABLE settlements (
	id INTEGER NOT NULL, 
	held_id INTEGER NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	periods BLOB NOT NULL, 
	CONSTRAINT pk_settlements PRIMARY KEY (id), 
	CONSTRAINT fk_settlements_held_id FOREIGN KEY(held_id) REFERENCES held (id), 
	CONSTRAINT fk_settlements_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id)
);
CREATE TABLE silences (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	dataset TEXT NOT NULL, 
	pattern TEXT NOT NULL, 
	until TEXT NOT NULL, 
	comment TEXT NOT NULL
);
INSERT INTO "silences" VALUES(1,'*','Peru*','2027-01-20T03:41:39.071877Z','under review');
CREATE TABLE sources (
	name TEXT NOT NULL, 
	first_attempt TEXT NOT NULL, 
	failures INTEGER NOT NULL, 
	last_attempt TEXT, 
	last_success TEXT, 
	last_new_data TEXT, 
	last_error TEXT, 
	trouble TEXT, 
	validators TEXT, dataset_id INTEGER, definition TEXT, overdue_at TEXT, 
	CONSTRAINT pk_sources PRIMARY KEY (name)
);
INSERT INTO "sources" VALUES('ports','2026-12-21T03:41:38.026115Z',0,'2026-12-21T03:41:38.026115Z','2026-12-21T03:41:38.026115Z','2026-12-21T03:41:38.026115Z',NULL,NULL,'{"93cbbb609ca9ca45dda8ff43ee01bba9e3d05784139c2ff7d9a8b243ece5f2db": {}}',1,NULL,NULL);
CREATE TABLE states (
	series_id INTEGER NOT NULL, 
	version INTEGER NOT NULL, 
	period INTEGER, 
	state TEXT NOT NULL, 
	record BLOB NOT NULL, 
	CONSTRAINT pk_states PRIMARY KEY (series_id), 
	CONSTRAINT fk_states_series_id FOREIGN KEY(series_id) REFERENCES series (id)
);
INSERT INTO "states" VALUES(1,4,2024,'confirmed',X'0100000007000000E8070000E2070000E8070000003665C40000010300000000000059400700000000000000003665C47411A62897C6FF3F7A14AE47E17AA43F000000000000F03FFAFFFFFFFFFFEF3F7596E4115056C73F000000000000F87FE2070000E8070000000000000000F03F7596E4115056C73F000000000000F87F1AB6DA3DB0BAEF3F000000000000F87F0000D1DEE00B93A97240003665C4E2070000003665C4003665C4003665C4000000000000F87F003665C4000000000000F87F01003665C4000000000000F87F000000000000F87F000000000000F87FE80700009A9999999999C93F9A9999999999C93F003665C400000000000000F87F000000000000F87F0001E80700000000000000000000000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F333333333333F33F0AD7A3703D0AF73FD8CEF753E3A5FB3F82E2C798BB9600409BDCEF5014E80340BA0853944BE30740');
INSERT INTO "states" VALUES(2,4,2024,'quiet',X'0100000004000000E8070000003665C4003665C4003665C40000000000000000000059400400000004000000003665C4000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F003665C4003665C4000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F00000000000000C06240003665C4003665C4003665C4003665C4003665C4000000000000F87F003665C4000000000000F87F01003665C4000000000000F87F000000000000F87F000000000000F87FE8070000FC1056555555A53FF3E8830DFF85C23F003665C400000000000000F87F000000000000F87F0001E80700000000000000000000000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F333333333333F33F0AD7A3703D0AF73F000000000000F83F');
INSERT INTO "states" VALUES(3,4,2024,'quiet',X'0100000007000000E8070000003665C4003665C4003665C4000000000000000000408F400700000004000000003665C4000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87FE2070000E8070000000000000000F03FF9E5B88F5756C73F000000000000F87F9D4006D1F265DF3F000000000000F87F0000000000000054A740003665C4E2070000003665C4003665C4003665C4000000000000F87F003665C4000000000000F87F01003665C4000000000000F87F000000000000F87F000000000000F87FE80700003BF4E5F52B4AB73FD272FCC7EF18CF3F003665C400000000000000F87F000000000000F87F0001E80700000000000000000000000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F1F85EB51B81EF53F0AD7A3703D0AF73FE17A14AE47E1F83F643BDF4F8D9700404C37894160E5054017D9CEF753E30740');
INSERT INTO "states" VALUES(4,4,2024,'quiet',X'0100000007000000E8070000E5070000E8070000003665C4020000009A9999999999B93F0700000002000000003665C4B04E224E80A1B9BF2377A18CF1A1B93F000000000000F03F00000000000000005BAAE4D11F01A2BF000000000000F87F003665C4003665C4000000000000F87F000000000000F87F000000000000F87F64D5BF12F81BCD3F000000000000F87F00007601369C9099B93F003665C4003665C4003665C4003665C4003665C4000000000000F87F003665C4000000000000F87F01003665C4000000000000F87F000000000000F87F000000000000F87FE807000067CCF8DF3595B93F484C48C106B1A1BF003665C400000000000000F87F000000000000F87F0001E5070000B04E224E80A1B93F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F175D74D14517ED3F000000000000F03F8B90664BB2C7F13FBA6FE9886BFEEF3F9D873DB2AF17ED3FD38143C3F4FFEF3F');
CREATE TABLE unit_changes (
	id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	factor DOUBLE NOT NULL, 
	size DOUBLE NOT NULL, 
	is_plain BOOLEAN NOT NULL, 
	config_known BOOLEAN NOT NULL, 
	for_later_series BOOLEAN NOT NULL, 
	levels TEXT NOT NULL, 
	CONSTRAINT pk_unit_changes PRIMARY KEY (id), 
	CONSTRAINT fk_unit_changes_series_id FOREIGN KEY(series_id) REFERENCES series (id), 
	CONSTRAINT fk_unit_changes_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id)
);
CREATE TABLE versions (
	id INTEGER NOT NULL, 
	block INTEGER NOT NULL, 
	period INTEGER NOT NULL, 
	places BLOB NOT NULL, 
	numbers BLOB NOT NULL, 
	ingest_id INTEGER NOT NULL, 
	CONSTRAINT pk_versions PRIMARY KEY (id), 
	CONSTRAINT fk_versions_ingest_id FOREIGN KEY(ingest_id) REFERENCES ingests (id)
);
INSERT INTO "versions" VALUES(1,0,2018,X'01',X'0000000000005940',1);
INSERT INTO "versions" VALUES(2,0,2019,X'01',X'0000000000005E40',1);
INSERT INTO "versions" VALUES(3,0,2020,X'01',X'0000000000006240',1);
INSERT INTO "versions" VALUES(4,0,2021,X'0102',X'99999999999965400000000000005940',1);
INSERT INTO "versions" VALUES(5,0,2022,X'0102',X'EB51B81E85EB69400000000000005E40',1);
INSERT INTO "versions" VALUES(6,0,2023,X'0102',X'B2C876BE9F1A6F400000000000006240',1);
INSERT INTO "versions" VALUES(7,0,2024,X'0102',X'D1DEE00B93A972409999999999996540',1);
INSERT INTO "versions" VALUES(8,0,2024,X'02',X'0000000000C06240',2);
INSERT INTO "versions" VALUES(9,0,2018,X'03',X'0000000000408F40',3);
INSERT INTO "versions" VALUES(10,0,2019,X'03',X'0000000000A09440',3);
INSERT INTO "versions" VALUES(11,0,2020,X'03',X'0000000000809640',3);
INSERT INTO "versions" VALUES(12,0,2021,X'03',X'00000000004C9840',3);
INSERT INTO "versions" VALUES(13,0,2022,X'03',X'000000000034A040',3);
INSERT INTO "versions" VALUES(14,0,2023,X'03',X'000000000062A540',3);
INSERT INTO "versions" VALUES(15,0,2024,X'03',X'000000000054A740',3);
INSERT INTO "versions" VALUES(16,0,2018,X'04',X'9A9999999999B93F',4);
INSERT INTO "versions" VALUES(17,0,2019,X'04',X'46175D74D145B73F',4);
INSERT INTO "versions" VALUES(18,0,2020,X'04',X'9A9999999999B93F',4);
INSERT INTO "versions" VALUES(19,0,2021,X'04',X'DF800ADFB672BC3F',4);
INSERT INTO "versions" VALUES(20,0,2022,X'04',X'2F2621075698B93F',4);
INSERT INTO "versions" VALUES(21,0,2023,X'04',X'4B3931282646B73F',4);
INSERT INTO "versions" VALUES(22,0,2024,X'04',X'7601369C9099B93F',4);
CREATE INDEX ix_outbox_channel ON outbox (channel, status);
CREATE INDEX ix_outbox_subject ON outbox (subject);
CREATE INDEX ix_series_dataset_id ON series (dataset_id);
CREATE INDEX ix_events_kind ON events (kind, period);
CREATE INDEX ix_versions_block ON versions (block);
CREATE INDEX ix_links_series_id ON links (series_id);
CREATE INDEX ix_overwritten_series_id ON overwritten (series_id);
CREATE INDEX ix_aliases_series_id ON aliases (series_id);
CREATE INDEX ix_passed_over_series_id ON passed_over (series_id);
CREATE INDEX ix_unit_changes_series_id ON unit_changes (series_id);
CREATE INDEX ix_events_series_id ON events (series_id);
CREATE INDEX ix_origins_origin_id ON origins (origin_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('episodes',1);
INSERT INTO "sqlite_sequence" VALUES('silences',1);
COMMIT;
