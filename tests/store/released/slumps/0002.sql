-- Slumps under the sustained rule, as 242c522 stored them and told a channel of them. Never regenerate it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE aliases (
	id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	context TEXT NOT NULL, 
	name TEXT NOT NULL, 
	label TEXT NOT NULL, 
	until TEXT, 
	by_hand BOOLEAN NOT NULL, 
	CONSTRAINT pk_aliases PRIMARY KEY (id), 
	CONSTRAINT fk_aliases_series_id FOREIGN KEY(series_id) REFERENCES series (id)
);
CREATE TABLE dataset_aliases (
	name TEXT NOT NULL, 
	dataset_id INTEGER NOT NULL, 
	CONSTRAINT pk_dataset_aliases PRIMARY KEY (name), 
	CONSTRAINT fk_dataset_aliases_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
CREATE TABLE datasets (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	settings TEXT NOT NULL, 
	CONSTRAINT pk_datasets PRIMARY KEY (id), 
	CONSTRAINT uq_datasets_name UNIQUE (name)
);
INSERT INTO "datasets" VALUES(1,'default','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "sustained", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}');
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
INSERT INTO "episodes" VALUES(1,3,1,2019,2025,'ongoing','None','II',1,0.97,6.53757034094671393015e-03,1.0,1.19639548349739402444e-01,3.07173143314469748038e-03,0.4,10.0,1.41833958143766820925e-02,1.0,0.0124191406065577,0.998010065270348,9.84907926463240546155e-01,2.90754526832053949297e-03,0.32142857142857,1.11963819222173266432e+00,1.11909406288466550805e+00);
INSERT INTO "episodes" VALUES(3,1,1,2020,2025,'ongoing','None','I',0,4.433333333333332682e+00,-3.62173038229376131891e-02,0.75,4.58838497218485297235e-01,-5.23413387657942208441e-01,0.25,3.2774178372748954402e+00,8.87274754231275469829e-02,0.75,-2.89719100738571322395e+00,8.42399285425853849851e-01,9.05089394725623330728e-02,-4.76650182662320509585e-01,0.0,1.40285656841231576308e+00,1.29787157538631903186e+00);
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
INSERT INTO "events" VALUES(1,1,1,'early_warning','backfill','early_warning',1,2022,2020,2022,2,2.83333333333333303727e+00,1.16666666666666607454e+00,1.0,8.61641625793345466988e-01,6.71867373350547358867e-01,2.61348359829906229379e-01,2024,NULL,'forming',NULL);
INSERT INTO "events" VALUES(2,3,1,'early_warning','backfill','early_warning',1,2021,2019,2021,2,0.25,9.99999999999978683717e-03,1.0,9.77730519747336823677e-01,1.11571775657104882428e-01,4.67487967662390091483e-01,2023,NULL,'forming',NULL);
INSERT INTO "events" VALUES(3,3,2,'confirmed','observation','confirmed',1,2023,2019,2023,0,5.70000000000000062172e-01,1.46466666666666689433e-02,1.0,9.8174147809971545886e-01,1.12768904840054182137e-01,NULL,NULL,0,NULL,'[]');
INSERT INTO "events" VALUES(4,1,4,'confirmed','observation','confirmed',1,2025,2020,2025,0,4.433333333333332682e+00,8.87274754231275469829e-02,0.75,9.05089394725623330728e-02,3.38510563828921362539e-01,NULL,NULL,1,NULL,'["steady"]');
INSERT INTO "events" VALUES(5,2,4,'early_warning','observation','early_warning',1,2025,2022,2025,1,3.0,0.118181818181818,0.5,6.18799384151621056915e-01,4.6209812037329683898e-01,4.93697643582341028078e-01,2026,NULL,'forming',NULL);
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
	vintage TEXT, 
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
	coverage BLOB NOT NULL, stale_before INTEGER, 
	CONSTRAINT pk_ingests PRIMARY KEY (id), 
	CONSTRAINT fk_ingests_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
INSERT INTO "ingests" VALUES(1,1,'2026-12-24T11:58:34.442339Z','2026-12-24T11:58:34.412861Z','a data frame','70951f9e3178837aa42cdfe2333c28a35a13336d3cc3d1e59895d2ac7aaf2760','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "sustained", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}',39,0,0,0,0,X'7801636460606084E25BEC0C0C30FC0CC88661004B4E056E',NULL);
INSERT INTO "ingests" VALUES(2,1,'2026-12-24T11:58:34.642675Z','2026-12-24T11:58:34.626199Z','a data frame','025638d70a385b5f559c16f3b41a8b8fa1cda29f3f4baab75ab8cd160dee1597','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "sustained", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}',3,0,39,0,0,X'7801636460606084E25BEC0C0C30FC1CC88661004B660571',2021);
INSERT INTO "ingests" VALUES(3,1,'2026-12-24T11:58:34.791218Z','2026-12-24T11:58:34.783344Z','a data frame','aa7cb64a4eea46cd66511225228dace613aaa53fbdeaef8ec6ba24fea6e9496c','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "sustained", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}',3,0,42,0,0,X'7801636460606084E25BEC0C0C30FC02C88661004B7E0574',2022);
INSERT INTO "ingests" VALUES(4,1,'2026-12-24T11:58:34.862072Z','2026-12-24T11:58:34.858733Z','a data frame','bdc95b8bd4a0677c55f9933bab6391804cc38c1467954be3402c628b58fb31b7','{"gate": 0.7, "min_root": 1.032, "min_ncp": 0.6, "min_growth": 0.1, "require_growth": true, "allow_negative": false, "max_episodes": 0, "windows": "sustained", "open_run": 4, "warn_run": 2, "close_run": 2, "min_width": 5, "max_width": 17, "gap": 4, "tolerance": 1e-12, "adaptive_width": 7, "adaptive_odds": 15.0, "frequency": "annual", "annual": "mean", "baseline": 5, "gr_cap": 10.0, "winsor": 0.01, "weights": [1.0, 1.5, 3.0, 1.5], "class_bounds": [0.36, 0.57, 0.75], "type_ii": 0.7, "type_iii": 0.35, "calibration_length": 64, "thresholds": [], "pace": 0.1, "jump_share": 0.45, "slow_share": 0.3333333333333333}',3,0,45,0,0,X'7801636460606084E25BEC0C0C30FC12C88661004B960577',2023);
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
INSERT INTO "outbox" VALUES(1,'msg_d93ef9d9eac3ca1ae1ac0b55260afda9','log','series 3','msg_d93ef9d9eac3ca1ae1ac0b55260afda9','confirmed','confirmed','{"type": "pathsurge.confirmed", "version": 1, "id": "msg_d93ef9d9eac3ca1ae1ac0b55260afda9", "timestamp": "2026-12-24T11:58:34.687726Z", "data": {"series": "steady", "dataset": "default", "period": "2023", "state": "confirmed", "reason": null, "start": "2019", "end": "2023", "probability": null, "annual_growth": 0.11937322132261445, "doubling_years": 6.146616228499078, "growth": 0.5700000000000001, "nc": 0.014646666666666669, "ncp": 1.0, "lgs": 0.9817414780997155, "earliest_confirmation": null, "why": "a sustained boom, and also path-explosive: convex and steady (lgs 0.981, needs 0.7)", "windows": "sustained", "path_explosive": true, "kind": "confirmed", "cause": "observation", "concurrent": [], "concurrent_count": 0, "event_id": 3, "forecast": "The forecast for 2028 is 238.4, with a 90% range of 195.9 to 292.8; the chance that it is then half as high again is about 56%.", "chance_half_again": 0.5585775558058104, "former_names": [], "former_datasets": [], "latest_period": "2023", "latest_change": 0.12142857142857144, "title": "Boom confirmed: steady", "text": "steady is in a sustained boom. Since 2019 it has grown 11.9% a year (doubling every 6.1 years). It is also path-explosive, which asks for ever larger gains at a steady rate. Caused by new data for 2023. The forecast for 2028 is 238.4, with a 90% range of 195.9 to 292.8; the chance that it is then half as high again is about 56%.", "thread": "msg_d93ef9d9eac3ca1ae1ac0b55260afda9", "previous_state": "quiet"}}','sent','2026-12-24T11:58:34.687726Z',24228,24287,0,NULL,NULL,'2026-12-24T11:58:34.742255Z');
INSERT INTO "outbox" VALUES(2,'msg_ca97fad783d0ebd94faa05aa4ed2bfb5','log','series 1','msg_ca97fad783d0ebd94faa05aa4ed2bfb5','early_warning','early_warning','{"type": "pathsurge.early_warning", "version": 1, "id": "msg_ca97fad783d0ebd94faa05aa4ed2bfb5", "timestamp": "2026-12-24T11:58:34.711643Z", "data": {"series": "boom", "dataset": "default", "period": "2023", "state": "early_warning", "reason": "forming", "start": "2020", "end": "2023", "probability": 0.32471640650454386, "annual_growth": 0.6303244155029162, "doubling_years": 1.4181197392703853, "growth": 3.3333333333333335, "nc": 0.1742424242424242, "ncp": 0.5, "lgs": 0.33741217399161605, "earliest_confirmation": "2025", "why": "needs 2 more years at this pace to be a boom, in 2025", "windows": "sustained", "path_explosive": null, "kind": "early_warning", "cause": "observation", "concurrent": null, "concurrent_count": null, "event_id": 1, "forecast": "The forecast for 2028 is 138.7, with a 90% range of 35.14 to 527.1; the chance that it is then half as high again is about 30%.", "chance_half_again": 0.29521485075010934, "former_names": [], "former_datasets": [], "latest_period": "2023", "latest_change": 0.1304347826086958, "title": "Early warning: boom", "text": "boom may be taking off. Since 2020 it has grown 63.0% a year (doubling every 1.4 years). The chance that it is confirmed within three periods is about 32%. It needs 2 more years at this pace to be a boom, in 2025. Caused by new data for 2023. The forecast for 2028 is 138.7, with a 90% range of 35.14 to 527.1; the chance that it is then half as high again is about 30%.", "thread": "msg_ca97fad783d0ebd94faa05aa4ed2bfb5", "previous_state": "quiet"}}','sent','2026-12-24T11:58:34.711643Z',24240,24287,0,NULL,NULL,'2026-12-24T11:58:34.742255Z');
INSERT INTO "outbox" VALUES(3,'msg_8a58a5221a90823ccc24787a45aa93e8','log','series 1','msg_ca97fad783d0ebd94faa05aa4ed2bfb5','confirmed','confirmed','{"type": "pathsurge.confirmed", "version": 1, "id": "msg_8a58a5221a90823ccc24787a45aa93e8", "timestamp": "2026-12-24T11:58:34.877724Z", "data": {"series": "boom", "dataset": "default", "period": "2025", "state": "confirmed", "reason": null, "start": "2020", "end": "2025", "probability": null, "annual_growth": 0.4028565684123157, "doubling_years": 2.047638256010978, "growth": 4.433333333333333, "nc": 0.08872747542312755, "ncp": 0.75, "lgs": 0.09050893947256233, "earliest_confirmation": null, "why": "a sustained boom, but not path-explosive: uneven growth (lgs 0.090 is 0.61 short of 0.7)", "windows": "sustained", "path_explosive": false, "kind": "confirmed", "cause": "observation", "concurrent": ["steady"], "concurrent_count": 1, "event_id": 4, "forecast": "The forecast for 2030 is 215.9, with a 90% range of 72.77 to 649.1; the chance that it is then half as high again is about 40%.", "chance_half_again": 0.397984737989329, "former_names": [], "former_datasets": [], "latest_period": "2025", "latest_change": 0.11643835616438358, "title": "Boom confirmed: boom", "text": "boom is in a sustained boom. Since 2020 it has grown 40.3% a year (doubling every 2.0 years). It is not path-explosive, which asks for ever larger gains at a steady rate. Taking off at the same time: steady. Caused by new data for 2025. The forecast for 2030 is 215.9, with a 90% range of 72.77 to 649.1; the chance that it is then half as high again is about 40%.", "thread": "msg_ca97fad783d0ebd94faa05aa4ed2bfb5", "previous_state": "early_warning"}}','sent','2026-12-24T11:58:34.877724Z',24240,24311,0,NULL,NULL,'2026-12-24T11:58:34.912627Z');
INSERT INTO "outbox" VALUES(4,'msg_097295b7a0f81a7a7dc0453fd19d7e1d','log','series 2','msg_097295b7a0f81a7a7dc0453fd19d7e1d','early_warning','early_warning','{"type": "pathsurge.early_warning", "version": 1, "id": "msg_097295b7a0f81a7a7dc0453fd19d7e1d", "timestamp": "2026-12-24T11:58:34.877724Z", "data": {"series": "rebound", "dataset": "default", "period": "2025", "state": "early_warning", "reason": "forming", "start": "2022", "end": "2025", "probability": 0.49369764358234103, "annual_growth": 0.5874010519681994, "doubling_years": 1.5000000000000002, "growth": 3.0, "nc": 0.118181818181818, "ncp": 0.5, "lgs": 0.6187993841516211, "earliest_confirmation": "2026", "why": "needs 1 more year at this pace to be a boom, in 2026", "windows": "sustained", "path_explosive": null, "kind": "early_warning", "cause": "observation", "concurrent": null, "concurrent_count": null, "event_id": 5, "forecast": "The forecast for 2030 is 133.7, with a 90% range of 38.42 to 447; the chance that it is then half as high again is about 30%.", "chance_half_again": 0.30121560271665754, "former_names": [], "former_datasets": [], "latest_period": "2025", "latest_change": 0.3043478260869563, "title": "Early warning: rebound", "text": "rebound may be taking off. Since 2022 it has grown 58.7% a year (doubling every 1.5 years). The chance that it is confirmed within three periods is about 49%. It needs 1 more year at this pace to be a boom, in 2026. Caused by new data for 2025. The forecast for 2030 is 133.7, with a 90% range of 38.42 to 447; the chance that it is then half as high again is about 30%.", "thread": "msg_097295b7a0f81a7a7dc0453fd19d7e1d", "previous_state": "quiet"}}','sent','2026-12-24T11:58:34.877724Z',24264,24311,0,NULL,NULL,'2026-12-24T11:58:34.912627Z');
CREATE TABLE present (
	block INTEGER NOT NULL, 
	period INTEGER NOT NULL, 
	places BLOB NOT NULL, 
	numbers BLOB NOT NULL, 
	CONSTRAINT pk_present PRIMARY KEY (block, period)
);
INSERT INTO "present" VALUES(0,2010,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2011,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2012,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2013,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2014,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2015,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2016,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2017,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2018,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2019,X'010203',X'000000000000594000000000000059400000000000005940');
INSERT INTO "present" VALUES(0,2020,X'010203',X'0000000000003E4000000000000059400000000000005C40');
INSERT INTO "present" VALUES(0,2021,X'010203',X'0000000000804B4000000000000059400000000000405F40');
INSERT INTO "present" VALUES(0,2022,X'010203',X'0000000000C05C400000000000003E400000000000806140');
INSERT INTO "present" VALUES(0,2023,X'010203',X'00000000004060400000000000804B400000000000A06340');
INSERT INTO "present" VALUES(0,2024,X'010203',X'000000000040624000000000000057400000000000006640');
INSERT INTO "present" VALUES(0,2025,X'010203',X'00000000006064400000000000005E400000000000A06840');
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
	removed_at TEXT, lag INTEGER DEFAULT '0' NOT NULL, 
	CONSTRAINT pk_series PRIMARY KEY (id), 
	CONSTRAINT fk_series_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id)
);
INSERT INTO "series" VALUES(1,1,'boom','','boom','boom','boom',1,1,NULL,0);
INSERT INTO "series" VALUES(2,1,'rebound','','rebound','rebound','rebound',1,1,NULL,0);
INSERT INTO "series" VALUES(3,1,'steady','','steady','steady','steady',1,1,NULL,0);
CREATE TABLE silences (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	dataset TEXT NOT NULL, 
	pattern TEXT NOT NULL, 
	until TEXT NOT NULL, 
	comment TEXT NOT NULL
);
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
CREATE TABLE states (
	series_id INTEGER NOT NULL, 
	version INTEGER NOT NULL, 
	period INTEGER, 
	state TEXT NOT NULL, 
	record BLOB NOT NULL, 
	CONSTRAINT pk_states PRIMARY KEY (series_id), 
	CONSTRAINT fk_states_series_id FOREIGN KEY(series_id) REFERENCES series (id)
);
INSERT INTO "states" VALUES(1,2,2025,'confirmed',X'0100000010000000E9070000E4070000E9070000003665C40000010300000000000059401000000000000000003665C4BBBBBBBBBBBB114021F03205D8B6B63F000000000000E83FA8C10707982BB73F2BBA3F3628AAD53F000000000000F87FE4070000E9070000333333333333D33F2CBA3F3628AAD53F000000000000F87FBA297EFA9478D93F000000000000F87F0000000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F333333333333D33F9A9999999999E13F666666666666F23FCDCCCCCCCCCCF43F5C8FC2F5285CF73F14AE47E17A14FA3F');
INSERT INTO "states" VALUES(2,2,2025,'early_warning',X'0100000010000000E9070000E6070000E9070000003665C40000000100000000000059401000000001000000EA0700000000000000000840349E12E42941BE3F000000000000E03FBAEAB65D34CDE33FE9F7A2FE0393DD3F4C195300BE98DF3F003665C4003665C4000000000000F87F000000000000F87F000000000000F87F59A1ADCE1D47D33F000000000000F87F0000000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F333333333333D33F9A9999999999E13F713D0AD7A370ED3F333333333333F33F');
INSERT INTO "states" VALUES(3,2,2025,'confirmed',X'0100000010000000E9070000E3070000E9070000003665C40000010300000000000059401000000000000000003665C40AD7A3703D0AEF3F8A0D5A292F0C8D3F000000000000F03FA462B7A05D84EF3F7B9C4833EFEDBC3F000000000000F87FE3070000E9070000000000000000F03F7B9C4833EFEDBC3F000000000000F87FFC3810805431EA3F000000000000F87F0000000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F87F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03F000000000000F03FEC51B81E85EBF13F000000000000F43F666666666666F63F1F85EB51B81EF93F295C8FC2F528FC3F85EB51B81E85FF3F');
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
INSERT INTO "versions" VALUES(1,0,2010,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(2,0,2011,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(3,0,2012,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(4,0,2013,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(5,0,2014,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(6,0,2015,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(7,0,2016,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(8,0,2017,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(9,0,2018,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(10,0,2019,X'010203',X'000000000000594000000000000059400000000000005940',1);
INSERT INTO "versions" VALUES(11,0,2020,X'010203',X'0000000000003E4000000000000059400000000000005C40',1);
INSERT INTO "versions" VALUES(12,0,2021,X'010203',X'0000000000804B4000000000000059400000000000405F40',1);
INSERT INTO "versions" VALUES(13,0,2022,X'010203',X'0000000000C05C400000000000003E400000000000806140',1);
INSERT INTO "versions" VALUES(14,0,2023,X'010203',X'00000000004060400000000000804B400000000000A06340',2);
INSERT INTO "versions" VALUES(15,0,2024,X'010203',X'000000000040624000000000000057400000000000006640',3);
INSERT INTO "versions" VALUES(16,0,2025,X'010203',X'00000000006064400000000000005E400000000000A06840',4);
CREATE INDEX ix_outbox_channel ON outbox (channel, status);
CREATE INDEX ix_outbox_subject ON outbox (subject);
CREATE INDEX ix_series_dataset_id ON series (dataset_id);
CREATE INDEX ix_events_kind ON events (kind, period);
CREATE INDEX ix_versions_block ON versions (block);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('episodes',4);
COMMIT;
