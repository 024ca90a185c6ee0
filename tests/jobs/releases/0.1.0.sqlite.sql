BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE application_versions (
    version_id TEXT NOT NULL PRIMARY KEY,
    version_name TEXT NOT NULL UNIQUE,
    version_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL);
INSERT INTO "application_versions" VALUES('ecdac10c-2cde-4630-9ffe-e655ca72d4d6','1',1797737675000,1797737675000,'twincrane');
CREATE TABLE dbos_migrations (version INTEGER NOT NULL PRIMARY KEY);
INSERT INTO "dbos_migrations" VALUES(142);
CREATE TABLE "durable_object_state" (
    "application_name" TEXT NOT NULL,
    "object_name" TEXT NOT NULL,
    "object_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "serialization" TEXT,
    "updated_at" INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY ("application_name", "object_name", "object_id", "key")
);
CREATE TABLE "external_objects" (
    "object_key" TEXT NOT NULL,
    "store_id" TEXT NOT NULL,
    "workflow_uuid" TEXT NOT NULL,
    "created_at" INTEGER NOT NULL,
    PRIMARY KEY ("store_id", "object_key")
);
CREATE TABLE job_documents (
	job_id VARCHAR(32) NOT NULL, 
	role VARCHAR(16) NOT NULL, 
	format_version INTEGER NOT NULL, 
	content TEXT NOT NULL, 
	CONSTRAINT pk_job_documents PRIMARY KEY (job_id, role), 
	CONSTRAINT fk_job_documents_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "job_documents" VALUES('b4989606d6714b909b8030da2d7ef198','request',1,'{"name":"solved","mode":"mixed","priority":0,"start_time":null,"block":{"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[]},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"hoist_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false}},"tasks":[{"id":"T1","origin":"sea","destination":{"bay":41,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T2","origin":{"bay":9,"row":7,"tier":2},"destination":"sea","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T3","origin":{"bay":44,"row":1,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":600.0,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":2.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}}}');
INSERT INTO "job_documents" VALUES('b4989606d6714b909b8030da2d7ef198','schedule',1,'{"mode":"mixed","algorithm":"ga","makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"handovers":1,"replanned_at_s":null,"cranes":{"sea":{"finish_s":384.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.75,"time_split":{"handling_s":280.0,"loaded_s":70.0,"empty_s":34.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null}},{"task_id":"T2","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0},{"time_s":226.0,"bay":9.0},{"time_s":296.0,"bay":9.0},{"time_s":314.0,"bay":0.0}]},"land":{"finish_s":388.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.56,"time_split":{"handling_s":280.0,"loaded_s":44.0,"empty_s":64.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null}},{"task_id":"T1","leg":2,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":218.0,"end_s":288.0,"start_at":null,"end_at":null},"drop":{"bay":41,"row":3,"tier":1,"start_s":318.0,"end_s":388.0,"start_at":null,"end_at":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":218.0,"bay":26.0},{"time_s":288.0,"bay":26.0},{"time_s":318.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":314.0,"service_end_s":384.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO "job_documents" VALUES('b89af3decf854dc38d564e679da65bf6','request',1,'{"name":"re-planned","mode":"mixed","priority":10,"start_time":null,"block":{"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[]},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"hoist_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false}},"tasks":[{"id":"T1","origin":"sea","destination":{"bay":41,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T2","origin":{"bay":9,"row":7,"tier":2},"destination":"sea","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T3","origin":{"bay":44,"row":1,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":600.0,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T4","origin":"land","destination":{"bay":47,"row":5,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":2.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}}}');
INSERT INTO "job_documents" VALUES('b89af3decf854dc38d564e679da65bf6','history',1,'{"now_s":60.0,"sea":{"kept":[{"task_id":"T1","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0}],"planned":[{"task_id":"T2","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null}}],"out_of_service":false,"available_s":0.0},"land":{"kept":[{"task_id":"T3","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0}],"planned":[{"task_id":"T1","leg":2,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":218.0,"end_s":288.0,"start_at":null,"end_at":null},"drop":{"bay":41,"row":3,"tier":1,"start_s":318.0,"end_s":388.0,"start_at":null,"end_at":null}}],"out_of_service":false,"available_s":0.0},"handed_over":["T1"]}');
INSERT INTO "job_documents" VALUES('b89af3decf854dc38d564e679da65bf6','schedule',1,'{"mode":"mixed","algorithm":"ga","makespan_s":528.0,"lower_bound_s":528.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"handovers":1,"replanned_at_s":60.0,"cranes":{"sea":{"finish_s":384.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.75,"time_split":{"handling_s":280.0,"loaded_s":70.0,"empty_s":34.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null}},{"task_id":"T2","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0},{"time_s":226.0,"bay":9.0},{"time_s":296.0,"bay":9.0},{"time_s":314.0,"bay":0.0}]},"land":{"finish_s":528.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":20.45,"time_split":{"handling_s":420.0,"loaded_s":52.0,"empty_s":56.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null}},{"task_id":"T4","leg":1,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":51,"row":4,"tier":1,"start_s":168.0,"end_s":238.0,"start_at":null,"end_at":null},"drop":{"bay":47,"row":5,"tier":1,"start_s":246.0,"end_s":316.0,"start_at":null,"end_at":null}},{"task_id":"T1","leg":2,"container":null,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":358.0,"end_s":428.0,"start_at":null,"end_at":null},"drop":{"bay":41,"row":3,"tier":1,"start_s":458.0,"end_s":528.0,"start_at":null,"end_at":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":238.0,"bay":51.0},{"time_s":246.0,"bay":47.0},{"time_s":316.0,"bay":47.0},{"time_s":358.0,"bay":26.0},{"time_s":428.0,"bay":26.0},{"time_s":458.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":314.0,"service_end_s":384.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T4","service_start_s":168.0,"service_end_s":238.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO "job_documents" VALUES('7f12fa6ad29f4cfdb8e0143babe7d98a','request',1,'{"name":"compared","mode":"mixed","priority":0,"start_time":null,"block":{"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[]},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"hoist_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":null,"available_s":0.0,"out_of_service":false},"land":{"start":{"bay":51,"row":5},"reach_bay":null,"available_s":0.0,"out_of_service":false}},"tasks":[{"id":"T1","origin":"sea","destination":{"bay":41,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T2","origin":{"bay":9,"row":7,"tier":2},"destination":"sea","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T3","origin":{"bay":44,"row":1,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":600.0,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":2.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"variants":{"handshake_bays":[[20,23],[24,27]],"reach_bays":[]}}');
INSERT INTO "job_documents" VALUES('7f12fa6ad29f4cfdb8e0143babe7d98a','comparison',1,'{"name":"compared","rows":[{"mode":"relay","handshake_bays":[24,27],"reach_bays":[27,24],"makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null},{"mode":"mixed","handshake_bays":[24,27],"reach_bays":[38,13],"makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null},{"mode":"relay","handshake_bays":[20,23],"reach_bays":[23,20],"makespan_s":400.0,"lower_bound_s":400.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null},{"mode":"mixed","handshake_bays":[20,23],"reach_bays":[38,13],"makespan_s":400.0,"lower_bound_s":400.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null}],"recommended":0}');
INSERT INTO "job_documents" VALUES('1c2bfcc2e41e4cb4811640b3aa9dcae7','request',1,'{"name":"cancelled","mode":"mixed","priority":0,"start_time":null,"block":{"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[]},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"hoist_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false}},"tasks":[{"id":"T1","origin":"sea","destination":{"bay":48,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T2","origin":"land","destination":{"bay":20,"row":8,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T3","origin":"land","destination":{"bay":43,"row":9,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T4","origin":{"bay":50,"row":6,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T5","origin":"sea","destination":{"bay":22,"row":6,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":10.0,"max_generations":1,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}}}');
INSERT INTO "job_documents" VALUES('cc94bea9e5ec4be38f1cfb55bf213053','request',1,'{"name":"queued","mode":"mixed","priority":0,"start_time":null,"block":{"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[]},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"hoist_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false}},"tasks":[{"id":"T1","origin":"sea","destination":{"bay":48,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T2","origin":"land","destination":{"bay":20,"row":8,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T3","origin":"land","destination":{"bay":43,"row":9,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T4","origin":{"bay":50,"row":6,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"id":"T5","origin":"sea","destination":{"bay":22,"row":6,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":10.0,"max_generations":1,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}}}');
CREATE TABLE jobs (
	number INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id VARCHAR(32) NOT NULL, 
	kind VARCHAR(16) NOT NULL, 
	name TEXT, 
	status VARCHAR(16) NOT NULL, 
	priority INTEGER NOT NULL, 
	parent_id VARCHAR(32), 
	idempotency_key VARCHAR(64), 
	fingerprint VARCHAR(64) NOT NULL, 
	created_at DATETIME NOT NULL, 
	started_at DATETIME, 
	finished_at DATETIME, 
	ticket INTEGER NOT NULL, 
	attempts INTEGER NOT NULL, 
	lease_ends_at DATETIME, 
	stop_requested BOOLEAN NOT NULL, 
	progress JSON, 
	summary JSON, 
	error JSON, 
	warnings JSON NOT NULL, 
	CONSTRAINT uq_jobs_id UNIQUE (id), 
	CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key)
);
INSERT INTO "jobs" VALUES(1,'b4989606d6714b909b8030da2d7ef198','schedule','solved','succeeded',0,NULL,'79f076abdd19a752db7267bfff2f9022161d120dea919fdaca2ffdfc24ca8c96','8d373812c962b487843db12ded376741c1f91cce2006187406b55922bb50a3ca','2026-12-20 03:34:35.021042','2026-12-20 03:34:36.049775','2026-12-20 03:34:36.098716',1,1,NULL,0,'{"elapsed_s": 0.002, "generation": 0, "makespan_s": 388.0, "weighted_lateness_s": 0.0, "lower_bound_s": 384.0}','{"mode": "mixed", "algorithm": "ga", "makespan_s": 388.0, "lower_bound_s": 384.0, "gap": 0.010417, "optimal": false, "total_delay_s": 0.0, "total_lateness_s": 0.0, "tasks": 3, "handovers": 1, "rehandles": 0, "unscheduled": 0}',NULL,'[]');
INSERT INTO "jobs" VALUES(2,'b89af3decf854dc38d564e679da65bf6','schedule','re-planned','succeeded',10,'b4989606d6714b909b8030da2d7ef198',NULL,'4e9da16c40f843c9eaaf6517ed438f0debb32324cbcb352516330b3fb9c98b4c','2026-12-20 03:34:36.138723','2026-12-20 03:34:36.163156','2026-12-20 03:34:36.175595',1,1,NULL,0,'{"elapsed_s": 0.002, "generation": 0, "makespan_s": 528.0, "weighted_lateness_s": 0.0, "lower_bound_s": 528.0}','{"mode": "mixed", "algorithm": "ga", "makespan_s": 528.0, "lower_bound_s": 528.0, "gap": 0.0, "optimal": true, "total_delay_s": 0.0, "total_lateness_s": 0.0, "tasks": 4, "handovers": 1, "rehandles": 0, "unscheduled": 0}',NULL,'[]');
INSERT INTO "jobs" VALUES(3,'7f12fa6ad29f4cfdb8e0143babe7d98a','compare','compared','succeeded',0,NULL,NULL,'054f8f213325ddbbb6a02981dba699f5b05b0b0eefb1849e028548ff6ca1b0c7','2026-12-20 03:34:36.190587','2026-12-20 03:34:36.224541','2026-12-20 03:34:36.361130',1,1,NULL,0,NULL,NULL,NULL,'[]');
INSERT INTO "jobs" VALUES(4,'1c2bfcc2e41e4cb4811640b3aa9dcae7','schedule','cancelled','cancelled',0,NULL,NULL,'8f392ecd4056f9054e1052545757ce737155f613b68683014f581f38f7cff00c','2026-12-20 03:34:37.099558',NULL,'2026-12-20 03:34:37.108072',1,0,NULL,1,NULL,NULL,NULL,'[]');
INSERT INTO "jobs" VALUES(5,'cc94bea9e5ec4be38f1cfb55bf213053','schedule','queued','queued',0,NULL,NULL,'0027698cf929a0f0d37496da412920b6a6d5557c07de6fc594a4d03b3f7ab138','2026-12-20 03:34:37.122641',NULL,NULL,1,0,NULL,0,NULL,NULL,NULL,'[]');
CREATE TABLE notifications (
    message_uuid TEXT NOT NULL DEFAULT (hex(randomblob(16))) PRIMARY KEY,
    destination_uuid TEXT NOT NULL,
    topic TEXT,
    message TEXT NOT NULL,
    created_at_epoch_ms INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000), "serialization" TEXT DEFAULT NULL, "consumed" BOOLEAN NOT NULL DEFAULT FALSE, consumed_by_function_id INTEGER,
    FOREIGN KEY (destination_uuid) REFERENCES workflow_status(workflow_uuid) 
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE "operation_outputs" (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    function_name TEXT NOT NULL DEFAULT '',
    output TEXT,
    error TEXT,
    child_workflow_id TEXT,
    started_at_epoch_ms INTEGER,
    completed_at_epoch_ms INTEGER,
    serialization TEXT,
    application_name TEXT DEFAULT NULL,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY (workflow_uuid, function_id)
);
CREATE TABLE queues (
    queue_id TEXT PRIMARY KEY DEFAULT (hex(randomblob(16))),
    name TEXT NOT NULL UNIQUE,
    concurrency INTEGER,
    worker_concurrency INTEGER,
    rate_limit_max INTEGER,
    rate_limit_period_sec REAL,
    priority_enabled BOOLEAN NOT NULL DEFAULT FALSE,
    partition_queue BOOLEAN NOT NULL DEFAULT FALSE,
    polling_interval_sec REAL NOT NULL DEFAULT 1.0,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL, "partition_concurrency" INTEGER DEFAULT NULL, "partition_worker_concurrency" INTEGER DEFAULT NULL, "partition_rate_limit_max" INTEGER DEFAULT NULL, "partition_rate_limit_period_sec" REAL DEFAULT NULL);
INSERT INTO "queues" VALUES('302716B5B0A6F3A4604A1043DBD70ACD','jobs',NULL,1,NULL,NULL,1,0,0.05,1797737674000,1797737674798,'twincrane',NULL,NULL,NULL,NULL);
CREATE TABLE streams (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    "offset" INTEGER NOT NULL, function_id INTEGER NOT NULL DEFAULT 0, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key, "offset"),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid) 
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE tallies (
	name VARCHAR(32) NOT NULL, 
	label VARCHAR(32) NOT NULL, 
	value DOUBLE NOT NULL, 
	CONSTRAINT pk_tallies PRIMARY KEY (name, label)
);
INSERT INTO "tallies" VALUES('ended','succeeded',3.0);
INSERT INTO "tallies" VALUES('gap_ratio','0.02',1.0);
INSERT INTO "tallies" VALUES('gap_ratio','sum',0.010417);
INSERT INTO "tallies" VALUES('solve_seconds','0.1',2.0);
INSERT INTO "tallies" VALUES('solve_seconds','sum',1.97968999999999978323e-01);
INSERT INTO "tallies" VALUES('wait_seconds','5',1.0);
INSERT INTO "tallies" VALUES('wait_seconds','sum',1.08711999999999986421e+00);
INSERT INTO "tallies" VALUES('gap_ratio','0',1.0);
INSERT INTO "tallies" VALUES('wait_seconds','0.05',2.0);
INSERT INTO "tallies" VALUES('solve_seconds','0.5',1.0);
INSERT INTO "tallies" VALUES('ended','cancelled',1.0);
CREATE TABLE workers (
	id VARCHAR(32) NOT NULL, 
	state VARCHAR(16) NOT NULL, 
	lease_ends_at DATETIME NOT NULL, 
	CONSTRAINT pk_workers PRIMARY KEY (id)
);
CREATE TABLE workflow_events (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid) 
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_events_history (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, function_id, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_input (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    inputs TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
INSERT INTO "workflow_input" VALUES('1c2bfcc2e41e4cb4811640b3aa9dcae7.1','{"namedArgs":{},"positionalArgs":["1c2bfcc2e41e4cb4811640b3aa9dcae7",1]}',1797737677000);
INSERT INTO "workflow_input" VALUES('cc94bea9e5ec4be38f1cfb55bf213053.1','{"namedArgs":{},"positionalArgs":["cc94bea9e5ec4be38f1cfb55bf213053",1]}',1797737677000);
CREATE TABLE workflow_output (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    output TEXT,
    error TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
CREATE TABLE workflow_schedules (
    schedule_id TEXT PRIMARY KEY,
    schedule_name TEXT NOT NULL UNIQUE,
    workflow_name TEXT NOT NULL,
    workflow_class_name TEXT,
    schedule TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'ACTIVE',
    context TEXT NOT NULL
, "last_fired_at" TEXT DEFAULT NULL, "automatic_backfill" BOOLEAN NOT NULL DEFAULT FALSE, "cron_timezone" TEXT DEFAULT NULL, "queue_name" TEXT DEFAULT NULL, "application_name" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL, "queue_partition_key" TEXT DEFAULT NULL);
CREATE TABLE workflow_status (
    workflow_uuid TEXT PRIMARY KEY,
    status TEXT,
    name TEXT,
    authenticated_user TEXT,
    assumed_role TEXT,
    authenticated_roles TEXT,
    request TEXT,
    output TEXT,
    error TEXT,
    executor_id TEXT,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    application_version TEXT,
    application_id TEXT,
    class_name TEXT DEFAULT NULL,
    config_name TEXT DEFAULT NULL,
    recovery_attempts INTEGER DEFAULT 0,
    queue_name TEXT,
    workflow_timeout_ms INTEGER,
    workflow_deadline_epoch_ms INTEGER,
    inputs TEXT,
    started_at_epoch_ms INTEGER,
    deduplication_id TEXT,
    priority INTEGER NOT NULL DEFAULT 0
, queue_partition_key TEXT, forked_from TEXT, "owner_xid" TEXT DEFAULT NULL, "parent_workflow_id" TEXT DEFAULT NULL, "serialization" TEXT DEFAULT NULL, "delay_until_epoch_ms" BIGINT DEFAULT NULL, "was_forked_from" BOOLEAN NOT NULL DEFAULT FALSE, "rate_limited" BOOLEAN NOT NULL DEFAULT FALSE, "completed_at" BIGINT, "attributes" TEXT, "schedule_name" TEXT, "debounce_deadline_epoch_ms" BIGINT DEFAULT NULL, "is_debounced" BOOLEAN NOT NULL DEFAULT FALSE, "application_name" TEXT DEFAULT NULL, "creator_xid" TEXT DEFAULT NULL, "suspend_key" TEXT DEFAULT NULL, "archive_pending" BOOLEAN DEFAULT NULL, "result_waiter_ids" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL);
INSERT INTO "workflow_status" VALUES('1c2bfcc2e41e4cb4811640b3aa9dcae7.1','CANCELLED','run_job',NULL,NULL,NULL,NULL,NULL,NULL,NULL,1797737677000,1797737677000,'1',NULL,NULL,NULL,0,'jobs',NULL,NULL,NULL,NULL,NULL,202,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,1797737677000,'null',NULL,NULL,0,'twincrane','6ec32538-8190-4aee-a5bf-47016ce2dcce',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('cc94bea9e5ec4be38f1cfb55bf213053.1','ENQUEUED','run_job',NULL,NULL,NULL,NULL,NULL,NULL,NULL,1797737677000,1797737677000,'1',NULL,NULL,NULL,0,'jobs',NULL,NULL,NULL,NULL,NULL,202,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'twincrane','3e377831-3ee9-4ff0-aa33-d8f9d6de6842',NULL,NULL,NULL,NULL,NULL);
CREATE INDEX workflow_status_created_at_index ON workflow_status (created_at);
CREATE INDEX idx_workflow_topic ON notifications (destination_uuid, topic);
CREATE INDEX "idx_workflow_status_delayed" ON "workflow_status" ("delay_until_epoch_ms") WHERE status = 'DELAYED';
CREATE INDEX "idx_workflow_status_forked_from" ON "workflow_status" ("forked_from") WHERE "forked_from" IS NOT NULL;
CREATE INDEX "idx_workflow_status_parent_workflow_id" ON "workflow_status" ("parent_workflow_id") WHERE "parent_workflow_id" IS NOT NULL;
CREATE UNIQUE INDEX "uq_workflow_status_dedup_id" ON "workflow_status" ("queue_name", "deduplication_id") WHERE "deduplication_id" IS NOT NULL;
CREATE INDEX "idx_workflow_status_pending" ON "workflow_status" ("created_at") WHERE "status" = 'PENDING';
CREATE INDEX "idx_workflow_status_failed" ON "workflow_status" ("status", "created_at") WHERE "status" IN ('ERROR', 'CANCELLED', 'MAX_RECOVERY_ATTEMPTS_EXCEEDED');
CREATE INDEX "idx_workflow_status_rate_limited" ON "workflow_status" ("queue_name", "started_at_epoch_ms") WHERE "rate_limited" = TRUE;
CREATE INDEX "idx_workflow_status_completed_at" ON "workflow_status" ("completed_at") WHERE "completed_at" IS NOT NULL;
CREATE INDEX "idx_workflow_status_started_at" ON "workflow_status" ("started_at_epoch_ms") WHERE "started_at_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_workflow_status_schedule_name" ON "workflow_status" ("schedule_name") WHERE "schedule_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_owner_version"
    ON application_versions ("application_name", "version_name")
    WHERE "application_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_unclaimed_version"
    ON application_versions ("version_name")
    WHERE "application_name" IS NULL;
CREATE INDEX idx_workflow_input_retention
    ON workflow_input (retention_timestamp);
CREATE INDEX idx_workflow_output_retention
    ON workflow_output (retention_timestamp);
CREATE INDEX idx_operation_outputs_retention
    ON operation_outputs (retention_timestamp);
CREATE INDEX "idx_workflow_status_in_flight_v2" ON "workflow_status" ("queue_name", "status", "priority", "created_at", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING');
CREATE INDEX "idx_workflow_status_partition_dequeue_v3" ON "workflow_status" ("queue_name", "status", "queue_partition_key", "priority", "created_at", "workflow_uuid", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING') AND "queue_partition_key" IS NOT NULL;
CREATE INDEX "idx_operation_outputs_completed_at_function_name_v2" ON "operation_outputs" ("completed_at_epoch_ms", "function_name", "application_name");
CREATE INDEX "idx_application_versions_timestamp" ON "application_versions" ("version_timestamp" DESC);
CREATE INDEX "idx_application_versions_owner_timestamp" ON "application_versions" ("application_name", "version_timestamp" DESC);
CREATE INDEX "idx_workflow_status_suspended" ON "workflow_status" ("delay_until_epoch_ms") WHERE "status" = 'SUSPENDED';
CREATE INDEX "idx_workflow_status_deadline_v2" ON "workflow_status" ("workflow_deadline_epoch_ms") WHERE "status" IN ('ENQUEUED', 'PENDING', 'DELAYED', 'SUSPENDED') AND "workflow_deadline_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_external_objects_store_created_at" ON "external_objects" ("store_id", "created_at");
CREATE INDEX "idx_workflow_status_archive_pending" ON "workflow_status" ("application_name", "completed_at", "workflow_uuid") WHERE "archive_pending" IS TRUE;
CREATE INDEX "idx_workflow_status_object" ON "workflow_status" ("object_name", "created_at", "application_name") WHERE "object_name" IS NOT NULL;
CREATE INDEX "idx_workflow_status_object_id" ON "workflow_status" ("object_id", "created_at", "application_name") WHERE "object_id" IS NOT NULL;
CREATE INDEX ix_jobs_status_number ON jobs (status, number);
CREATE INDEX ix_jobs_finished_at ON jobs (finished_at);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',5);
COMMIT;
