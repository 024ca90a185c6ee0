SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA dbos;
CREATE FUNCTION dbos.enqueue_workflow(workflow_name text, queue_name text, positional_args json[] DEFAULT ARRAY[]::json[], named_args json DEFAULT '{}'::json, class_name text DEFAULT NULL::text, config_name text DEFAULT NULL::text, workflow_id text DEFAULT NULL::text, app_version text DEFAULT NULL::text, timeout_ms bigint DEFAULT NULL::bigint, deadline_epoch_ms bigint DEFAULT NULL::bigint, deduplication_id text DEFAULT NULL::text, priority integer DEFAULT NULL::integer, queue_partition_key text DEFAULT NULL::text, authenticated_user text DEFAULT NULL::text, authenticated_roles text DEFAULT NULL::text, delay_until_epoch_ms bigint DEFAULT NULL::bigint, application_name text DEFAULT NULL::text, object_name text DEFAULT NULL::text, object_id text DEFAULT NULL::text) RETURNS text
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_workflow_id TEXT;
    v_serialized_inputs TEXT;
    v_owner_xid TEXT;
    v_recovery_attempts INT4 := 0;
    v_priority INT4;
    v_status TEXT;
BEGIN
    -- Validate required parameters
    IF workflow_name IS NULL OR workflow_name = '' THEN
        RAISE EXCEPTION 'Workflow name cannot be null or empty';
    END IF;
    IF queue_name IS NULL OR queue_name = '' THEN
        RAISE EXCEPTION 'Queue name cannot be null or empty';
    END IF;
    IF named_args IS NOT NULL AND jsonb_typeof(named_args::jsonb) != 'object' THEN
        RAISE EXCEPTION 'Named args must be a JSON object';
    END IF;
    IF workflow_id IS NOT NULL AND workflow_id = '' THEN
        RAISE EXCEPTION 'Workflow ID cannot be an empty string if provided.';
    END IF;
    IF delay_until_epoch_ms IS NOT NULL AND delay_until_epoch_ms < 0 THEN
        RAISE EXCEPTION 'delay_until_epoch_ms must be >= 0';
    END IF;
    IF (object_name IS NULL) != (object_id IS NULL) THEN
        RAISE EXCEPTION 'object_name and object_id must be given together';
    END IF;
    IF object_name = '' OR object_id = '' THEN
        RAISE EXCEPTION 'object_name and object_id cannot be empty strings';
    END IF;
    IF object_name IS NOT NULL AND (class_name IS NOT NULL OR config_name IS NOT NULL) THEN
        RAISE EXCEPTION 'object_name and object_id cannot be combined with class_name or config_name';
    END IF;
    v_workflow_id := COALESCE(workflow_id, gen_random_uuid()::TEXT);
    v_owner_xid := gen_random_uuid()::TEXT;
    v_priority := COALESCE(priority, 0);
    v_serialized_inputs := json_build_object(
        'positionalArgs', positional_args,
        'namedArgs', named_args
    )::TEXT;
    v_status := CASE WHEN delay_until_epoch_ms IS NULL THEN 'ENQUEUED' ELSE 'DELAYED' END;
    INSERT INTO "dbos".workflow_status (
        workflow_uuid, status,
        name, class_name, config_name,
        queue_name, deduplication_id, priority, queue_partition_key,
        application_version,
        recovery_attempts,
        workflow_timeout_ms, workflow_deadline_epoch_ms,
        parent_workflow_id, owner_xid, serialization,
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    ) VALUES (
        v_workflow_id, v_status,
        workflow_name, class_name, config_name,
        queue_name, deduplication_id, v_priority, queue_partition_key,
        app_version,
        v_recovery_attempts,
        timeout_ms, deadline_epoch_ms,
        NULL, v_owner_xid, 'portable_json',
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    )
    ON CONFLICT (workflow_uuid)
    DO UPDATE SET
        updated_at = EXCLUDED.updated_at;
    INSERT INTO "dbos".workflow_input (
        workflow_uuid, inputs
    ) VALUES (
        v_workflow_id, v_serialized_inputs
    )
    ON CONFLICT (workflow_uuid) DO NOTHING;
    RETURN v_workflow_id;
EXCEPTION
    WHEN unique_violation THEN
        RAISE EXCEPTION 'DBOS queue duplicated'
            USING DETAIL = format('Workflow %s with queue %s and deduplication ID %s already exists', v_workflow_id, queue_name, deduplication_id),
                ERRCODE = 'unique_violation';
END;
$$;
CREATE FUNCTION dbos.notifications_function() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    payload text := NEW.destination_uuid || '::' || NEW.topic;
BEGIN
    PERFORM pg_notify('dbos_notifications_channel', payload);
    RETURN NEW;
END;
$$;
CREATE FUNCTION dbos.send_message(destination_id text, message json, topic text DEFAULT NULL::text, message_id text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_topic TEXT := COALESCE(topic, '__null__topic__');
    v_message_id TEXT := COALESCE(message_id, gen_random_uuid()::TEXT);
BEGIN
    INSERT INTO "dbos".notifications (
        destination_uuid, topic, message, message_uuid, serialization
    ) VALUES (
        destination_id, v_topic, message, v_message_id, 'portable_json'
    )
    ON CONFLICT (message_uuid) DO NOTHING;
    UPDATE "dbos".workflow_status
    -- Status is tested in SET, not WHERE, so the planner cannot scan idx_workflow_status_suspended.
    SET delay_until_epoch_ms = CASE WHEN status = 'SUSPENDED' THEN 0 ELSE delay_until_epoch_ms END
    WHERE workflow_uuid = destination_id
        AND suspend_key = v_topic;
EXCEPTION
    WHEN foreign_key_violation THEN
        RAISE EXCEPTION 'DBOS non-existent workflow'
            USING DETAIL = format('Destination workflow %s does not exist', destination_id),
                ERRCODE = 'foreign_key_violation';
END;
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE dbos.application_versions (
    version_id text NOT NULL,
    version_name text NOT NULL,
    version_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text
);
CREATE TABLE dbos.dbos_migrations (
    version bigint NOT NULL
);
CREATE TABLE dbos.durable_object_state (
    application_name text NOT NULL,
    object_name text NOT NULL,
    object_id text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.event_dispatch_kv (
    service_name text NOT NULL,
    workflow_fn_name text NOT NULL,
    key text NOT NULL,
    value text,
    update_seq numeric(38,0),
    update_time numeric(38,15)
);
CREATE TABLE dbos.external_objects (
    object_key text NOT NULL,
    store_id text NOT NULL,
    workflow_uuid text NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE dbos.notifications (
    message_uuid text DEFAULT gen_random_uuid() NOT NULL,
    destination_uuid text NOT NULL,
    topic text,
    message text NOT NULL,
    created_at_epoch_ms bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    serialization text,
    consumed boolean DEFAULT false NOT NULL,
    consumed_by_function_id integer
);
CREATE TABLE dbos.operation_outputs (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    function_name text DEFAULT ''::text NOT NULL,
    output text,
    error text,
    child_workflow_id text,
    started_at_epoch_ms bigint,
    completed_at_epoch_ms bigint,
    serialization text,
    application_name text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.queues (
    queue_id text DEFAULT (gen_random_uuid())::text NOT NULL,
    name text NOT NULL,
    concurrency integer,
    worker_concurrency integer,
    rate_limit_max integer,
    rate_limit_period_sec double precision,
    priority_enabled boolean DEFAULT false NOT NULL,
    partition_queue boolean DEFAULT false NOT NULL,
    polling_interval_sec double precision DEFAULT 1.0 NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text,
    partition_concurrency integer,
    partition_worker_concurrency integer,
    partition_rate_limit_max integer,
    partition_rate_limit_period_sec double precision
);
CREATE TABLE dbos.streams (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    "offset" integer NOT NULL,
    function_id integer DEFAULT 0 NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_events (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_events_history (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_input (
    workflow_uuid text NOT NULL,
    inputs text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.workflow_output (
    workflow_uuid text NOT NULL,
    output text,
    error text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.workflow_schedules (
    schedule_id text NOT NULL,
    schedule_name text NOT NULL,
    workflow_name text NOT NULL,
    workflow_class_name text,
    schedule text NOT NULL,
    status text DEFAULT 'ACTIVE'::text NOT NULL,
    context text NOT NULL,
    last_fired_at text,
    automatic_backfill boolean DEFAULT false NOT NULL,
    cron_timezone text,
    queue_name text,
    application_name text,
    object_name text,
    object_id text,
    queue_partition_key text
);
CREATE TABLE dbos.workflow_status (
    workflow_uuid text NOT NULL,
    status text,
    name text,
    authenticated_user text,
    assumed_role text,
    authenticated_roles text,
    request text,
    output text,
    error text,
    executor_id text,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    application_version text,
    application_id text,
    class_name character varying(255) DEFAULT NULL::character varying,
    config_name character varying(255) DEFAULT NULL::character varying,
    recovery_attempts bigint DEFAULT 0,
    queue_name text,
    workflow_timeout_ms bigint,
    workflow_deadline_epoch_ms bigint,
    inputs text,
    started_at_epoch_ms bigint,
    deduplication_id text,
    priority integer DEFAULT 0 NOT NULL,
    queue_partition_key text,
    forked_from text,
    owner_xid text,
    parent_workflow_id text,
    serialization text,
    delay_until_epoch_ms bigint,
    was_forked_from boolean DEFAULT false NOT NULL,
    rate_limited boolean DEFAULT false NOT NULL,
    completed_at bigint,
    attributes jsonb,
    schedule_name text,
    debounce_deadline_epoch_ms bigint,
    is_debounced boolean DEFAULT false NOT NULL,
    application_name text,
    creator_xid text,
    suspend_key text,
    archive_pending boolean,
    result_waiter_ids text[],
    object_name text,
    object_id text
);
CREATE TABLE public.job_documents (
    job_id character varying(32) NOT NULL,
    role character varying(16) NOT NULL,
    format_version integer NOT NULL,
    content text NOT NULL
);
CREATE TABLE public.jobs (
    number bigint NOT NULL,
    id character varying(32) NOT NULL,
    kind character varying(16) NOT NULL,
    name text,
    status character varying(16) NOT NULL,
    priority integer NOT NULL,
    parent_id character varying(32),
    idempotency_key character varying(64),
    fingerprint character varying(64) NOT NULL,
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    ticket integer NOT NULL,
    attempts integer NOT NULL,
    lease_ends_at timestamp with time zone,
    stop_requested boolean NOT NULL,
    progress json,
    summary json,
    error json,
    warnings json NOT NULL
);
CREATE SEQUENCE public.jobs_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_number_seq OWNED BY public.jobs.number;
CREATE TABLE public.tallies (
    name character varying(32) NOT NULL,
    label character varying(32) NOT NULL,
    value double precision NOT NULL
);
CREATE TABLE public.twincrane_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.workers (
    id character varying(32) NOT NULL,
    state character varying(16) NOT NULL,
    lease_ends_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.jobs ALTER COLUMN number SET DEFAULT nextval('public.jobs_number_seq'::regclass);
INSERT INTO dbos.application_versions VALUES ('6029239a-dfd3-47b2-84d1-3ba5c710b9b8', '1', 1798139997694, 1798139997694, 'twincrane');
INSERT INTO dbos.dbos_migrations VALUES (142);
INSERT INTO dbos.queues VALUES ('1feeed48-00dc-45bd-86fd-29efebb7abb0', 'jobs', NULL, 1, NULL, NULL, true, false, 0.05, 1798139996235, 1798139996234, 'twincrane', NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_input VALUES ('d4dca713460d4c96921bbff1fa4fccbd.1', '{"namedArgs":{},"positionalArgs":["d4dca713460d4c96921bbff1fa4fccbd",1]}', 1798139998122);
INSERT INTO dbos.workflow_input VALUES ('d1cfbca36fdf46568db1539931208236.1', '{"namedArgs":{},"positionalArgs":["d1cfbca36fdf46568db1539931208236",1]}', 1798139998445);
INSERT INTO dbos.workflow_input VALUES ('0a8fadc78b784d0bb7d0f7c4aac169bd.1', '{"namedArgs":{},"positionalArgs":["0a8fadc78b784d0bb7d0f7c4aac169bd",1]}', 1798139998900);
INSERT INTO dbos.workflow_input VALUES ('9bd56657c4594ab08e65c176ccbe7703.1', '{"namedArgs":{},"positionalArgs":["9bd56657c4594ab08e65c176ccbe7703",1]}', 1798139998936);
INSERT INTO dbos.workflow_input VALUES ('2050536a7b724f25877727c4d7e1597b.1', '{"namedArgs":{},"positionalArgs":["2050536a7b724f25877727c4d7e1597b",1]}', 1798139998948);
INSERT INTO dbos.workflow_output VALUES ('d4dca713460d4c96921bbff1fa4fccbd.1', 'null', NULL, 1798139998421);
INSERT INTO dbos.workflow_output VALUES ('d1cfbca36fdf46568db1539931208236.1', 'null', NULL, 1798139998510);
INSERT INTO dbos.workflow_status VALUES ('d4dca713460d4c96921bbff1fa4fccbd.1', 'SUCCESS', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, '4d16fb9cfde646c0894586a77a898d8b', 1798139998122, 1798139998421, '1', NULL, NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1798139998157, NULL, 202, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1798139998421, 'null', NULL, NULL, false, 'twincrane', 'ad56f279-efa2-4e38-b96b-ea6180fbed40', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('d1cfbca36fdf46568db1539931208236.1', 'SUCCESS', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, '4d16fb9cfde646c0894586a77a898d8b', 1798139998444, 1798139998510, '1', NULL, NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1798139998466, NULL, 202, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1798139998510, 'null', NULL, NULL, false, 'twincrane', '248cb7cc-eaee-4940-8b04-28c22646a9e4', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('0a8fadc78b784d0bb7d0f7c4aac169bd.1', 'CANCELLED', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1798139998899, 1798139998913, '1', NULL, NULL, NULL, 0, 'jobs', NULL, NULL, NULL, NULL, NULL, 202, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1798139998913, 'null', NULL, NULL, false, 'twincrane', 'e6a3e681-cb4e-43bb-b3e0-fd493301b5f8', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('9bd56657c4594ab08e65c176ccbe7703.1', 'ENQUEUED', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1798139998935, 1798139998935, '1', NULL, NULL, NULL, 0, 'jobs', NULL, NULL, NULL, NULL, NULL, 202, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'twincrane', '2a883d60-06dd-4042-a058-9b0f16cadce1', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('2050536a7b724f25877727c4d7e1597b.1', 'ENQUEUED', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1798139998948, 1798139998948, '1', NULL, NULL, NULL, 0, 'jobs', NULL, NULL, NULL, NULL, NULL, 202, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'twincrane', 'b2362085-ddae-4b24-8b69-588395999cd8', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.job_documents VALUES ('266abfaba62c401f9055892dea137ec6', 'request', 1, '{"name":"solved","mode":"mixed","priority":0,"start_time":null,"block":{"name":null,"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[],"long_box_bays":null,"zones":[],"slot_names":null},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"sea_handling_s":null,"land_handling_s":null,"hoist_speed_mps":null,"hoist_empty_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false,"first_tasks":[]},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false,"first_tasks":[]}},"tasks":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T1","origin":"sea","destination":{"bay":41,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T2","origin":{"bay":9,"row":7,"tier":2},"destination":"sea","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T3","origin":{"bay":44,"row":1,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":600.0,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":2.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"previous_job_id":null,"on_bad_task":"refuse","housekeeping_until_s":null,"input_warnings":[]}');
INSERT INTO public.job_documents VALUES ('266abfaba62c401f9055892dea137ec6', 'schedule', 1, '{"mode":"mixed","algorithm":"ga","block":{"name":null,"bays":50,"rows":10,"tiers":6},"safety_distance_bays":2.0,"makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"expected_rehandles":null,"handovers":1,"replanned_at_s":null,"cranes":{"sea":{"finish_s":384.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.75,"time_split":{"handling_s":280.0,"loaded_s":70.0,"empty_s":34.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":null}},{"task_id":"T2","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0},{"time_s":226.0,"bay":9.0},{"time_s":296.0,"bay":9.0},{"time_s":314.0,"bay":0.0}]},"land":{"finish_s":388.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.56,"time_split":{"handling_s":280.0,"loaded_s":44.0,"empty_s":64.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":44.0,"not_before_s":null,"waits_for":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null}},{"task_id":"T1","leg":2,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":218.0,"end_s":288.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":41,"row":3,"tier":1,"start_s":318.0,"end_s":388.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":41.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":218.0,"bay":26.0},{"time_s":288.0,"bay":26.0},{"time_s":318.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":314.0,"service_end_s":384.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO public.job_documents VALUES ('762ff090a2f44b2ea4cb4e435f8e1b3b', 'request', 1, '{"name":"re-planned","mode":"mixed","priority":10,"start_time":null,"block":{"name":null,"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[],"long_box_bays":null,"zones":[],"slot_names":null},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"sea_handling_s":null,"land_handling_s":null,"hoist_speed_mps":null,"hoist_empty_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false,"first_tasks":[]},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false,"first_tasks":[]}},"tasks":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T1","origin":"sea","destination":{"bay":41,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T2","origin":{"bay":9,"row":7,"tier":2},"destination":"sea","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T3","origin":{"bay":44,"row":1,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":600.0,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T4","origin":"land","destination":{"bay":47,"row":5,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":2.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"previous_job_id":null,"on_bad_task":"refuse","housekeeping_until_s":null,"input_warnings":[]}');
INSERT INTO public.job_documents VALUES ('762ff090a2f44b2ea4cb4e435f8e1b3b', 'history', 1, '{"now_s":60.0,"sea":{"kept":[{"task_id":"T1","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0}],"planned":[{"task_id":"T2","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}}],"out_of_service":false,"available_s":0.0},"land":{"kept":[{"task_id":"T3","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":44.0,"not_before_s":null,"waits_for":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0}],"planned":[{"task_id":"T1","leg":2,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":218.0,"end_s":288.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":41,"row":3,"tier":1,"start_s":318.0,"end_s":388.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":41.0,"not_before_s":null,"waits_for":null}}],"out_of_service":false,"available_s":0.0},"handed_over":["T1"]}');
INSERT INTO public.job_documents VALUES ('762ff090a2f44b2ea4cb4e435f8e1b3b', 'changes', 1, '{"row": null, "changes": {"now_s": 60, "add": [{"id": "T4", "origin": "land", "destination": {"bay": 47, "row": 5, "tier": 1}}], "name": "re-planned"}}');
INSERT INTO public.job_documents VALUES ('762ff090a2f44b2ea4cb4e435f8e1b3b', 'schedule', 1, '{"mode":"mixed","algorithm":"ga","block":{"name":null,"bays":50,"rows":10,"tiers":6},"safety_distance_bays":2.0,"makespan_s":528.0,"lower_bound_s":528.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"expected_rehandles":null,"handovers":1,"replanned_at_s":60.0,"cranes":{"sea":{"finish_s":384.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.75,"time_split":{"handling_s":280.0,"loaded_s":70.0,"empty_s":34.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":null}},{"task_id":"T2","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0},{"time_s":226.0,"bay":9.0},{"time_s":296.0,"bay":9.0},{"time_s":314.0,"bay":0.0}]},"land":{"finish_s":528.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":20.45,"time_split":{"handling_s":420.0,"loaded_s":52.0,"empty_s":56.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":44.0,"not_before_s":null,"waits_for":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null}},{"task_id":"T4","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":51,"row":4,"tier":1,"start_s":168.0,"end_s":238.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null},"drop":{"bay":47,"row":5,"tier":1,"start_s":246.0,"end_s":316.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":47.0,"not_before_s":null,"waits_for":null}},{"task_id":"T1","leg":2,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":358.0,"end_s":428.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":41,"row":3,"tier":1,"start_s":458.0,"end_s":528.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":41.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":238.0,"bay":51.0},{"time_s":246.0,"bay":47.0},{"time_s":316.0,"bay":47.0},{"time_s":358.0,"bay":26.0},{"time_s":428.0,"bay":26.0},{"time_s":458.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":314.0,"service_end_s":384.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T4","service_start_s":168.0,"service_end_s":238.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO public.job_documents VALUES ('d1cfbca36fdf46568db1539931208236', 'request', 1, '{"name":"stocked","mode":"mixed","priority":0,"start_time":null,"block":{"name":null,"bays":16,"rows":3,"tiers":4,"handshake_bays":[7,10],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[],"long_box_bays":null,"zones":[],"slot_names":null},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"sea_handling_s":null,"land_handling_s":null,"hoist_speed_mps":null,"hoist_empty_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":2},"reach_bay":12,"available_s":0.0,"out_of_service":false,"first_tasks":[]},"land":{"start":{"bay":17,"row":2},"reach_bay":5,"available_s":0.0,"out_of_service":false,"first_tasks":[]}},"tasks":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"dig-out","origin":null,"destination":"land","container":"TWCU0001009","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"load","origin":null,"destination":"sea","container":"TWCU0001061","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"arrive","origin":"sea","destination":"yard","container":"TWCU0001098","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"leave-again","origin":null,"destination":"land","container":"TWCU0001098","crane":null,"release_s":900.0,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"truck-in","origin":"land","destination":"yard","container":"TWCU0001101","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"on-top","origin":"sea","destination":{"bay":4,"row":2,"tier":2},"container":"TWCU0001117","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001009","bay":3,"row":1,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001014","bay":3,"row":1,"tier":2},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001020","bay":3,"row":1,"tier":3},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001035","bay":4,"row":2,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001040","bay":7,"row":2,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001056","bay":8,"row":1,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001061","bay":14,"row":3,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001077","bay":14,"row":3,"tier":2},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001082","bay":15,"row":1,"tier":1}],"solver":{"algorithm":"ga","time_limit_s":10.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"previous_job_id":null,"on_bad_task":"refuse","housekeeping_until_s":null,"input_warnings":[]}');
INSERT INTO public.job_documents VALUES ('d4dca713460d4c96921bbff1fa4fccbd', 'request', 1, '{"name":"compared","mode":"mixed","priority":0,"start_time":null,"block":{"name":null,"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[],"long_box_bays":null,"zones":[],"slot_names":null},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"sea_handling_s":null,"land_handling_s":null,"hoist_speed_mps":null,"hoist_empty_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":null,"available_s":0.0,"out_of_service":false,"first_tasks":[]},"land":{"start":{"bay":51,"row":5},"reach_bay":null,"available_s":0.0,"out_of_service":false,"first_tasks":[]}},"tasks":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T1","origin":"sea","destination":{"bay":41,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T2","origin":{"bay":9,"row":7,"tier":2},"destination":"sea","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T3","origin":{"bay":44,"row":1,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":600.0,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":2.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"previous_job_id":null,"on_bad_task":"refuse","housekeeping_until_s":null,"input_warnings":[],"variants":{"handshake_bays":[[20,23],[24,27]],"reach_bays":[]}}');
INSERT INTO public.job_documents VALUES ('d4dca713460d4c96921bbff1fa4fccbd', 'schedule-0', 1, '{"mode":"relay","algorithm":"ga","block":{"name":null,"bays":50,"rows":10,"tiers":6},"safety_distance_bays":2.0,"makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"expected_rehandles":null,"handovers":1,"replanned_at_s":null,"cranes":{"sea":{"finish_s":384.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.75,"time_split":{"handling_s":280.0,"loaded_s":70.0,"empty_s":34.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":null}},{"task_id":"T2","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0},{"time_s":226.0,"bay":9.0},{"time_s":296.0,"bay":9.0},{"time_s":314.0,"bay":0.0}]},"land":{"finish_s":388.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.56,"time_split":{"handling_s":280.0,"loaded_s":44.0,"empty_s":64.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":44.0,"not_before_s":null,"waits_for":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null}},{"task_id":"T1","leg":2,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":218.0,"end_s":288.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":41,"row":3,"tier":1,"start_s":318.0,"end_s":388.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":41.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":218.0,"bay":26.0},{"time_s":288.0,"bay":26.0},{"time_s":318.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":314.0,"service_end_s":384.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO public.job_documents VALUES ('d4dca713460d4c96921bbff1fa4fccbd', 'schedule-1', 1, '{"mode":"mixed","algorithm":"ga","block":{"name":null,"bays":50,"rows":10,"tiers":6},"safety_distance_bays":2.0,"makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"expected_rehandles":null,"handovers":1,"replanned_at_s":null,"cranes":{"sea":{"finish_s":384.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.75,"time_split":{"handling_s":280.0,"loaded_s":70.0,"empty_s":34.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":26,"row":4,"tier":1,"start_s":122.0,"end_s":192.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":null}},{"task_id":"T2","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":226.0,"end_s":296.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":314.0,"end_s":384.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":122.0,"bay":26.0},{"time_s":192.0,"bay":26.0},{"time_s":226.0,"bay":9.0},{"time_s":296.0,"bay":9.0},{"time_s":314.0,"bay":0.0}]},"land":{"finish_s":388.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.56,"time_split":{"handling_s":280.0,"loaded_s":44.0,"empty_s":64.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":44.0,"not_before_s":null,"waits_for":null},"drop":{"bay":51,"row":4,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null}},{"task_id":"T1","leg":2,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":26,"row":4,"tier":1,"start_s":218.0,"end_s":288.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":26.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":41,"row":3,"tier":1,"start_s":318.0,"end_s":388.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":41.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":218.0,"bay":26.0},{"time_s":288.0,"bay":26.0},{"time_s":318.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":314.0,"service_end_s":384.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO public.job_documents VALUES ('d4dca713460d4c96921bbff1fa4fccbd', 'schedule-2', 1, '{"mode":"relay","algorithm":"ga","block":{"name":null,"bays":50,"rows":10,"tiers":6},"safety_distance_bays":2.0,"makespan_s":400.0,"lower_bound_s":400.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"expected_rehandles":null,"handovers":1,"replanned_at_s":null,"cranes":{"sea":{"finish_s":372.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":19.35,"time_split":{"handling_s":280.0,"loaded_s":64.0,"empty_s":28.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":23,"row":6,"tier":1,"start_s":116.0,"end_s":186.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":23.0,"not_before_s":null,"waits_for":null}},{"task_id":"T2","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":214.0,"end_s":284.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":302.0,"end_s":372.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":116.0,"bay":23.0},{"time_s":186.0,"bay":23.0},{"time_s":214.0,"bay":9.0},{"time_s":284.0,"bay":9.0},{"time_s":302.0,"bay":0.0}]},"land":{"finish_s":400.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.0,"time_split":{"handling_s":280.0,"loaded_s":50.0,"empty_s":70.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":44.0,"not_before_s":null,"waits_for":null},"drop":{"bay":51,"row":6,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null}},{"task_id":"T1","leg":2,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":23,"row":6,"tier":1,"start_s":224.0,"end_s":294.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":23.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":41,"row":3,"tier":1,"start_s":330.0,"end_s":400.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":41.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":224.0,"bay":23.0},{"time_s":294.0,"bay":23.0},{"time_s":330.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":302.0,"service_end_s":372.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO public.job_documents VALUES ('d4dca713460d4c96921bbff1fa4fccbd', 'schedule-3', 1, '{"mode":"mixed","algorithm":"ga","block":{"name":null,"bays":50,"rows":10,"tiers":6},"safety_distance_bays":2.0,"makespan_s":400.0,"lower_bound_s":400.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"expected_rehandles":null,"handovers":1,"replanned_at_s":null,"cranes":{"sea":{"finish_s":372.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":19.35,"time_split":{"handling_s":280.0,"loaded_s":64.0,"empty_s":28.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T1","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":5,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":23,"row":6,"tier":1,"start_s":116.0,"end_s":186.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":23.0,"not_before_s":null,"waits_for":null}},{"task_id":"T2","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":7,"tier":2,"start_s":214.0,"end_s":284.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":null},"drop":{"bay":0,"row":7,"tier":1,"start_s":302.0,"end_s":372.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":116.0,"bay":23.0},{"time_s":186.0,"bay":23.0},{"time_s":214.0,"bay":9.0},{"time_s":284.0,"bay":9.0},{"time_s":302.0,"bay":0.0}]},"land":{"finish_s":400.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.0,"time_split":{"handling_s":280.0,"loaded_s":50.0,"empty_s":70.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"T3","leg":1,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":44,"row":1,"tier":1,"start_s":14.0,"end_s":84.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":44.0,"not_before_s":null,"waits_for":null},"drop":{"bay":51,"row":6,"tier":1,"start_s":98.0,"end_s":168.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":51.0,"not_before_s":null,"waits_for":null}},{"task_id":"T1","leg":2,"container":null,"size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":23,"row":6,"tier":1,"start_s":224.0,"end_s":294.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":23.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":41,"row":3,"tier":1,"start_s":330.0,"end_s":400.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":41.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":51.0},{"time_s":14.0,"bay":44.0},{"time_s":84.0,"bay":44.0},{"time_s":98.0,"bay":51.0},{"time_s":168.0,"bay":51.0},{"time_s":224.0,"bay":23.0},{"time_s":294.0,"bay":23.0},{"time_s":330.0,"bay":41.0}]}},"tasks":[{"task_id":"T1","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T2","service_start_s":302.0,"service_end_s":372.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"T3","service_start_s":98.0,"service_end_s":168.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[],"final_positions":[],"unscheduled":[],"warnings":[]}');
INSERT INTO public.job_documents VALUES ('d4dca713460d4c96921bbff1fa4fccbd', 'comparison', 1, '{"name":"compared","rows":[{"mode":"relay","handshake_bays":[24,27],"reach_bays":[27,24],"makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null},{"mode":"mixed","handshake_bays":[24,27],"reach_bays":[38,13],"makespan_s":388.0,"lower_bound_s":384.0,"gap":0.010417,"optimal":false,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null},{"mode":"relay","handshake_bays":[20,23],"reach_bays":[23,20],"makespan_s":400.0,"lower_bound_s":400.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null},{"mode":"mixed","handshake_bays":[20,23],"reach_bays":[38,13],"makespan_s":400.0,"lower_bound_s":400.0,"gap":0.0,"optimal":true,"total_delay_s":0.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":0.0,"handovers":1,"unscheduled":0,"note":null,"reason":null}],"recommended":0,"decisive":false,"verdict":"No clear winner. The plans for relay mode (handshake bays 24 to 27) and mixed mode (handshake bays 24 to 27) are equally good.","plans_kept":true}');
INSERT INTO public.job_documents VALUES ('d1cfbca36fdf46568db1539931208236', 'schedule', 1, '{"mode":"mixed","algorithm":"ga","block":{"name":null,"bays":16,"rows":3,"tiers":4},"safety_distance_bays":2.0,"makespan_s":970.0,"lower_bound_s":970.0,"gap":0.0,"optimal":true,"total_delay_s":204.0,"total_lateness_s":0.0,"weighted_lateness_s":0.0,"lateness_lower_bound_s":null,"expected_rehandles":null,"handovers":2,"replanned_at_s":null,"cranes":{"sea":{"finish_s":920.0,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":23.48,"time_split":{"handling_s":840.0,"loaded_s":58.0,"empty_s":22.0,"delayed_s":0.0},"out_of_service":false,"sequence":[{"task_id":"arrive","leg":1,"container":"TWCU0001098","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":2,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":11,"row":1,"tier":1,"start_s":92.0,"end_s":162.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":11.0,"not_before_s":null,"waits_for":null}},{"task_id":null,"leg":1,"container":"TWCU0001020","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":3,"row":1,"tier":3,"start_s":178.0,"end_s":248.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":3.0,"not_before_s":null,"waits_for":null},"drop":{"bay":3,"row":2,"tier":1,"start_s":249.0,"end_s":319.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":3.0,"not_before_s":null,"waits_for":null}},{"task_id":null,"leg":1,"container":"TWCU0001014","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":3,"row":1,"tier":2,"start_s":320.0,"end_s":390.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":3.0,"not_before_s":null,"waits_for":null},"drop":{"bay":3,"row":2,"tier":2,"start_s":391.0,"end_s":461.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":3.0,"not_before_s":null,"waits_for":null}},{"task_id":"dig-out","leg":1,"container":"TWCU0001009","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":3,"row":1,"tier":1,"start_s":462.0,"end_s":532.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":3.0,"not_before_s":null,"waits_for":null},"drop":{"bay":9,"row":1,"tier":1,"start_s":544.0,"end_s":614.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":{"index":2,"operation":"drop"}}},{"task_id":"load","leg":2,"container":"TWCU0001061","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":7,"row":1,"tier":1,"start_s":618.0,"end_s":688.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":7.0,"not_before_s":null,"waits_for":{"index":2,"operation":"drop"}},"drop":{"bay":0,"row":2,"tier":1,"start_s":702.0,"end_s":772.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null}},{"task_id":"on-top","leg":1,"container":"TWCU0001117","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":0,"row":2,"tier":1,"start_s":772.0,"end_s":842.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":0.0,"not_before_s":null,"waits_for":null},"drop":{"bay":4,"row":2,"tier":2,"start_s":850.0,"end_s":920.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":4.0,"not_before_s":null,"waits_for":null}}],"path":[{"time_s":0.0,"bay":0.0},{"time_s":70.0,"bay":0.0},{"time_s":92.0,"bay":11.0},{"time_s":162.0,"bay":11.0},{"time_s":178.0,"bay":3.0},{"time_s":532.0,"bay":3.0},{"time_s":544.0,"bay":9.0},{"time_s":614.0,"bay":9.0},{"time_s":618.0,"bay":7.0},{"time_s":688.0,"bay":7.0},{"time_s":702.0,"bay":0.0},{"time_s":842.0,"bay":0.0},{"time_s":850.0,"bay":4.0}]},"land":{"finish_s":970.0,"delay_s":204.0,"delay_causes":{"other_crane_s":0.0,"handover_s":172.0,"release_s":32.0,"precedence_s":0.0,"unavailable_s":0.0},"moves_per_hour":18.56,"time_split":{"handling_s":700.0,"loaded_s":45.0,"empty_s":21.0,"delayed_s":204.0},"out_of_service":false,"sequence":[{"task_id":"truck-in","leg":1,"container":"TWCU0001101","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":17,"row":2,"tier":1,"start_s":0.0,"end_s":70.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":17.0,"not_before_s":null,"waits_for":null},"drop":{"bay":16,"row":1,"tier":1,"start_s":72.0,"end_s":142.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":16.0,"not_before_s":null,"waits_for":null}},{"task_id":null,"leg":1,"container":"TWCU0001077","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":14,"row":3,"tier":2,"start_s":146.0,"end_s":216.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":14.0,"not_before_s":null,"waits_for":null},"drop":{"bay":14,"row":2,"tier":1,"start_s":217.0,"end_s":287.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":14.0,"not_before_s":null,"waits_for":null}},{"task_id":"load","leg":1,"container":"TWCU0001061","size_ft":20,"housekeeping":false,"delay_s":0.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":14,"row":3,"tier":1,"start_s":288.0,"end_s":358.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":14.0,"not_before_s":null,"waits_for":null},"drop":{"bay":7,"row":1,"tier":1,"start_s":372.0,"end_s":442.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":7.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}}},{"task_id":"dig-out","leg":2,"container":"TWCU0001009","size_ft":20,"housekeeping":false,"delay_s":172.0,"delay_causes":{"other_crane_s":0.0,"handover_s":172.0,"release_s":0.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":9,"row":1,"tier":1,"start_s":618.0,"end_s":688.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":9.0,"not_before_s":null,"waits_for":{"index":3,"operation":"drop"}},"drop":{"bay":17,"row":1,"tier":1,"start_s":704.0,"end_s":774.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":17.0,"not_before_s":null,"waits_for":null}},{"task_id":"leave-again","leg":1,"container":"TWCU0001098","size_ft":20,"housekeeping":false,"delay_s":32.0,"delay_causes":{"other_crane_s":0.0,"handover_s":0.0,"release_s":32.0,"precedence_s":0.0,"unavailable_s":0.0},"pick":{"bay":11,"row":1,"tier":1,"start_s":786.0,"end_s":856.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":11.0,"not_before_s":null,"waits_for":{"index":0,"operation":"drop"}},"drop":{"bay":17,"row":1,"tier":1,"start_s":900.0,"end_s":970.0,"start_at":null,"end_at":null,"slot":null,"gantry_bay":17.0,"not_before_s":900.0,"waits_for":null}}],"path":[{"time_s":0.0,"bay":17.0},{"time_s":70.0,"bay":17.0},{"time_s":72.0,"bay":16.0},{"time_s":142.0,"bay":16.0},{"time_s":146.0,"bay":14.0},{"time_s":358.0,"bay":14.0},{"time_s":372.0,"bay":7.0},{"time_s":442.0,"bay":7.0},{"time_s":450.0,"bay":11.0},{"time_s":614.0,"bay":11.0},{"time_s":618.0,"bay":9.0},{"time_s":688.0,"bay":9.0},{"time_s":704.0,"bay":17.0},{"time_s":774.0,"bay":17.0},{"time_s":786.0,"bay":11.0},{"time_s":856.0,"bay":11.0},{"time_s":868.0,"bay":17.0}]}},"tasks":[{"task_id":"dig-out","service_start_s":704.0,"service_end_s":774.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"load","service_start_s":702.0,"service_end_s":772.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"arrive","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"leave-again","service_start_s":900.0,"service_end_s":970.0,"vehicle_wait_s":0.0,"lateness_s":0.0},{"task_id":"truck-in","service_start_s":0.0,"service_end_s":70.0,"vehicle_wait_s":null,"lateness_s":0.0},{"task_id":"on-top","service_start_s":772.0,"service_end_s":842.0,"vehicle_wait_s":null,"lateness_s":0.0}],"rehandles":[{"container":"TWCU0001077","crane":"land","origin":{"bay":14,"row":3,"tier":2},"destination":{"bay":14,"row":2,"tier":1},"start_s":146.0},{"container":"TWCU0001020","crane":"sea","origin":{"bay":3,"row":1,"tier":3},"destination":{"bay":3,"row":2,"tier":1},"start_s":178.0},{"container":"TWCU0001014","crane":"sea","origin":{"bay":3,"row":1,"tier":2},"destination":{"bay":3,"row":2,"tier":2},"start_s":320.0}],"final_positions":[{"bay":17,"row":1,"tier":1,"container":"TWCU0001098"},{"bay":16,"row":1,"tier":1,"container":"TWCU0001101"},{"bay":14,"row":2,"tier":1,"container":"TWCU0001077"},{"bay":3,"row":2,"tier":1,"container":"TWCU0001020"},{"bay":0,"row":2,"tier":1,"container":"TWCU0001061"},{"bay":3,"row":2,"tier":2,"container":"TWCU0001014"},{"bay":17,"row":1,"tier":1,"container":"TWCU0001009"},{"bay":4,"row":2,"tier":2,"container":"TWCU0001117"}],"unscheduled":[],"warnings":[]}');
INSERT INTO public.job_documents VALUES ('0a8fadc78b784d0bb7d0f7c4aac169bd', 'request', 1, '{"name":"cancelled","mode":"mixed","priority":0,"start_time":null,"block":{"name":null,"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[],"long_box_bays":null,"zones":[],"slot_names":null},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"sea_handling_s":null,"land_handling_s":null,"hoist_speed_mps":null,"hoist_empty_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false,"first_tasks":[]},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false,"first_tasks":[]}},"tasks":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T1","origin":"sea","destination":{"bay":48,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T2","origin":"land","destination":{"bay":20,"row":8,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T3","origin":"land","destination":{"bay":43,"row":9,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T4","origin":{"bay":50,"row":6,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T5","origin":"sea","destination":{"bay":22,"row":6,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":10.0,"max_generations":1,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"previous_job_id":null,"on_bad_task":"refuse","housekeeping_until_s":null,"input_warnings":[]}');
INSERT INTO public.job_documents VALUES ('9bd56657c4594ab08e65c176ccbe7703', 'request', 1, '{"name":"queued","mode":"mixed","priority":0,"start_time":null,"block":{"name":null,"bays":50,"rows":10,"tiers":6,"handshake_bays":[24,27],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[],"long_box_bays":null,"zones":[],"slot_names":null},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"sea_handling_s":null,"land_handling_s":null,"hoist_speed_mps":null,"hoist_empty_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":5},"reach_bay":38,"available_s":0.0,"out_of_service":false,"first_tasks":[]},"land":{"start":{"bay":51,"row":5},"reach_bay":13,"available_s":0.0,"out_of_service":false,"first_tasks":[]}},"tasks":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T1","origin":"sea","destination":{"bay":48,"row":3,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T2","origin":"land","destination":{"bay":20,"row":8,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T3","origin":"land","destination":{"bay":43,"row":9,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T4","origin":{"bay":50,"row":6,"tier":1},"destination":"land","container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"T5","origin":"sea","destination":{"bay":22,"row":6,"tier":1},"container":null,"crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":null,"solver":{"algorithm":"ga","time_limit_s":10.0,"max_generations":1,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"previous_job_id":null,"on_bad_task":"refuse","housekeeping_until_s":null,"input_warnings":[]}');
INSERT INTO public.job_documents VALUES ('2050536a7b724f25877727c4d7e1597b', 'request', 1, '{"name":"stocked, queued","mode":"mixed","priority":0,"start_time":null,"block":{"name":null,"bays":16,"rows":3,"tiers":4,"handshake_bays":[7,10],"bay_length_m":6.0,"row_width_m":3.0,"tier_height_m":3.0,"closed_stacks":[],"long_box_bays":null,"zones":[],"slot_names":null},"cranes":{"gantry_speed_mps":3.0,"trolley_speed_mps":3.0,"gantry_acceleration_mps2":null,"trolley_acceleration_mps2":null,"handling_s":70.0,"sea_handling_s":null,"land_handling_s":null,"hoist_speed_mps":null,"hoist_empty_speed_mps":null,"safety_distance_bays":2.0,"sea":{"start":{"bay":0,"row":2},"reach_bay":12,"available_s":0.0,"out_of_service":false,"first_tasks":[]},"land":{"start":{"bay":17,"row":2},"reach_bay":5,"available_s":0.0,"out_of_service":false,"first_tasks":[]}},"tasks":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"dig-out","origin":null,"destination":"land","container":"TWCU0001009","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"load","origin":null,"destination":"sea","container":"TWCU0001061","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"arrive","origin":"sea","destination":"yard","container":"TWCU0001098","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"leave-again","origin":null,"destination":"land","container":"TWCU0001098","crane":null,"release_s":900.0,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"truck-in","origin":"land","destination":"yard","container":"TWCU0001101","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"id":"on-top","origin":"sea","destination":{"bay":4,"row":2,"tier":2},"container":"TWCU0001117","crane":null,"release_s":null,"due_s":null,"release_at":null,"due_at":null,"priority":1.0,"after":[]}],"inventory":[{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001009","bay":3,"row":1,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001014","bay":3,"row":1,"tier":2},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001020","bay":3,"row":1,"tier":3},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001035","bay":4,"row":2,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001040","bay":7,"row":2,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001056","bay":8,"row":1,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001061","bay":14,"row":3,"tier":1},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001077","bay":14,"row":3,"tier":2},{"size_ft":20,"needs":[],"leaves_s":null,"leaves_at":null,"leaves_by":null,"container":"TWCU0001082","bay":15,"row":1,"tier":1}],"solver":{"algorithm":"ga","time_limit_s":10.0,"max_generations":null,"seed":0,"right_of_way":"best","classic_ga":null,"aco":null,"exact":{"warm_start":true}},"previous_job_id":null,"on_bad_task":"refuse","housekeeping_until_s":null,"input_warnings":[]}');
INSERT INTO public.jobs VALUES (1, '266abfaba62c401f9055892dea137ec6', 'schedule', 'solved', 'succeeded', 0, NULL, '79f076abdd19a752db7267bfff2f9022161d120dea919fdaca2ffdfc24ca8c96', '8d373812c962b487843db12ded376741c1f91cce2006187406b55922bb50a3ca', '2026-12-24 19:19:56.393218+00', '2026-12-24 19:19:57.823997+00', '2026-12-24 19:19:57.913366+00', 1, 1, NULL, false, '{"elapsed_s": 0.004, "generation": 0, "weighted_lateness_s": 0.0, "lateness_lower_bound_s": 0.0, "makespan_s": 388.0, "lower_bound_s": 384.0}', '{"weighted_lateness_s": 0.0, "lateness_lower_bound_s": 0.0, "total_lateness_s": 0.0, "makespan_s": 388.0, "lower_bound_s": 384.0, "gap": 0.010417, "optimal": false, "total_delay_s": 0.0, "mode": "mixed", "algorithm": "ga", "tasks": 3, "handovers": 1, "rehandles": 0, "unscheduled": 0}', NULL, '[]');
INSERT INTO public.jobs VALUES (2, '762ff090a2f44b2ea4cb4e435f8e1b3b', 'schedule', 're-planned', 'succeeded', 10, '266abfaba62c401f9055892dea137ec6', NULL, 'b2efec3319fb75fb2ec8a0d5f2eb05317045f4bc66f422980b0ec0c09400f53a', '2026-12-24 19:19:57.984268+00', '2026-12-24 19:19:58.051134+00', '2026-12-24 19:19:58.078383+00', 1, 1, NULL, false, '{"elapsed_s": 0.007, "generation": 0, "weighted_lateness_s": 0.0, "lateness_lower_bound_s": 0.0, "makespan_s": 528.0, "lower_bound_s": 528.0}', '{"weighted_lateness_s": 0.0, "lateness_lower_bound_s": 0.0, "total_lateness_s": 0.0, "makespan_s": 528.0, "lower_bound_s": 528.0, "gap": 0.0, "optimal": true, "total_delay_s": 0.0, "mode": "mixed", "algorithm": "ga", "tasks": 4, "handovers": 1, "rehandles": 0, "unscheduled": 0}', NULL, '[]');
INSERT INTO public.jobs VALUES (3, 'd4dca713460d4c96921bbff1fa4fccbd', 'compare', 'compared', 'succeeded', 0, NULL, NULL, '054f8f213325ddbbb6a02981dba699f5b05b0b0eefb1849e028548ff6ca1b0c7', '2026-12-24 19:19:58.116665+00', '2026-12-24 19:19:58.171095+00', '2026-12-24 19:19:58.415923+00', 1, 1, NULL, false, NULL, NULL, NULL, '[]');
INSERT INTO public.jobs VALUES (4, 'd1cfbca36fdf46568db1539931208236', 'schedule', 'stocked', 'succeeded', 0, NULL, NULL, '508e7ebdeaf8c12cb9ab722642f65d1c695dddc290a3227086ad1588464ffcd6', '2026-12-24 19:19:58.440157+00', '2026-12-24 19:19:58.481072+00', '2026-12-24 19:19:58.505307+00', 1, 1, NULL, false, '{"elapsed_s": 0.005, "generation": 0, "weighted_lateness_s": 0.0, "lateness_lower_bound_s": null, "makespan_s": 970.0, "lower_bound_s": 970.0}', '{"weighted_lateness_s": 0.0, "lateness_lower_bound_s": null, "total_lateness_s": 0.0, "makespan_s": 970.0, "lower_bound_s": 970.0, "gap": 0.0, "optimal": true, "total_delay_s": 204.0, "mode": "mixed", "algorithm": "ga", "tasks": 6, "handovers": 2, "rehandles": 3, "unscheduled": 0}', NULL, '[]');
INSERT INTO public.jobs VALUES (5, '0a8fadc78b784d0bb7d0f7c4aac169bd', 'schedule', 'cancelled', 'cancelled', 0, NULL, NULL, '8f392ecd4056f9054e1052545757ce737155f613b68683014f581f38f7cff00c', '2026-12-24 19:19:58.894879+00', NULL, '2026-12-24 19:19:58.908636+00', 1, 0, NULL, true, NULL, NULL, NULL, '[]');
INSERT INTO public.jobs VALUES (6, '9bd56657c4594ab08e65c176ccbe7703', 'schedule', 'queued', 'queued', 0, NULL, NULL, '0027698cf929a0f0d37496da412920b6a6d5557c07de6fc594a4d03b3f7ab138', '2026-12-24 19:19:58.93176+00', NULL, NULL, 1, 0, NULL, false, NULL, NULL, NULL, '[]');
INSERT INTO public.jobs VALUES (7, '2050536a7b724f25877727c4d7e1597b', 'schedule', 'stocked, queued', 'queued', 0, NULL, NULL, 'fd76622eb31b5f5a40ee76f088107661f20b67824f6eb00c1ad98e9435bb1851', '2026-12-24 19:19:58.944205+00', NULL, NULL, 1, 0, NULL, false, NULL, NULL, NULL, '[]');
INSERT INTO public.tallies VALUES ('gap_ratio', '0.02', 1);
INSERT INTO public.tallies VALUES ('wait_seconds', '5', 1);
INSERT INTO public.tallies VALUES ('solve_seconds', '0.5', 1);
INSERT INTO public.tallies VALUES ('wait_seconds', '0.1', 2);
INSERT INTO public.tallies VALUES ('ended', 'succeeded', 4);
INSERT INTO public.tallies VALUES ('gap_ratio', '0', 2);
INSERT INTO public.tallies VALUES ('gap_ratio', 'sum', 0.010417);
INSERT INTO public.tallies VALUES ('solve_seconds', '0.1', 3);
INSERT INTO public.tallies VALUES ('solve_seconds', 'sum', 0.385681);
INSERT INTO public.tallies VALUES ('wait_seconds', '0.05', 1);
INSERT INTO public.tallies VALUES ('wait_seconds', 'sum', 1.5929900000000001);
INSERT INTO public.tallies VALUES ('ended', 'cancelled', 1);
INSERT INTO public.twincrane_version VALUES ('0001');
SELECT pg_catalog.setval('public.jobs_number_seq', 7, true);
ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_pkey PRIMARY KEY (version_id);
ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_version_name_key UNIQUE (version_name);
ALTER TABLE ONLY dbos.dbos_migrations
    ADD CONSTRAINT dbos_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY dbos.durable_object_state
    ADD CONSTRAINT durable_object_state_pkey PRIMARY KEY (application_name, object_name, object_id, key);
ALTER TABLE ONLY dbos.event_dispatch_kv
    ADD CONSTRAINT event_dispatch_kv_pkey PRIMARY KEY (service_name, workflow_fn_name, key);
ALTER TABLE ONLY dbos.external_objects
    ADD CONSTRAINT external_objects_pkey PRIMARY KEY (store_id, object_key);
ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_pkey PRIMARY KEY (message_uuid);
ALTER TABLE ONLY dbos.operation_outputs
    ADD CONSTRAINT operation_outputs_pkey PRIMARY KEY (workflow_uuid, function_id);
ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_name_key UNIQUE (name);
ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_pkey PRIMARY KEY (queue_id);
ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_pkey PRIMARY KEY (workflow_uuid, key, "offset");
ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_pkey PRIMARY KEY (workflow_uuid, function_id, key);
ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_pkey PRIMARY KEY (workflow_uuid, key);
ALTER TABLE ONLY dbos.workflow_input
    ADD CONSTRAINT workflow_input_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY dbos.workflow_output
    ADD CONSTRAINT workflow_output_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_pkey PRIMARY KEY (schedule_id);
ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_schedule_name_key UNIQUE (schedule_name);
ALTER TABLE ONLY dbos.workflow_status
    ADD CONSTRAINT workflow_status_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY public.job_documents
    ADD CONSTRAINT pk_job_documents PRIMARY KEY (job_id, role);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (number);
ALTER TABLE ONLY public.tallies
    ADD CONSTRAINT pk_tallies PRIMARY KEY (name, label);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT pk_workers PRIMARY KEY (id);
ALTER TABLE ONLY public.twincrane_version
    ADD CONSTRAINT twincrane_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_id UNIQUE (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key);
CREATE INDEX idx_application_versions_owner_timestamp ON dbos.application_versions USING btree (application_name, version_timestamp DESC);
CREATE INDEX idx_application_versions_timestamp ON dbos.application_versions USING btree (version_timestamp DESC);
CREATE INDEX idx_external_objects_store_created_at ON dbos.external_objects USING btree (store_id, created_at);
CREATE INDEX idx_operation_outputs_completed_at_function_name_v2 ON dbos.operation_outputs USING btree (completed_at_epoch_ms, function_name) INCLUDE (application_name);
CREATE INDEX idx_operation_outputs_retention ON dbos.operation_outputs USING btree (retention_timestamp);
CREATE INDEX idx_workflow_input_retention ON dbos.workflow_input USING btree (retention_timestamp);
CREATE INDEX idx_workflow_output_retention ON dbos.workflow_output USING btree (retention_timestamp);
CREATE INDEX idx_workflow_status_archive_pending ON dbos.workflow_status USING btree (application_name, completed_at, workflow_uuid) WHERE (archive_pending IS TRUE);
CREATE INDEX idx_workflow_status_attributes ON dbos.workflow_status USING gin (attributes) WHERE (attributes IS NOT NULL);
CREATE INDEX idx_workflow_status_completed_at ON dbos.workflow_status USING btree (completed_at) WHERE (completed_at IS NOT NULL);
CREATE INDEX idx_workflow_status_deadline_v2 ON dbos.workflow_status USING btree (workflow_deadline_epoch_ms) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text, 'DELAYED'::text, 'SUSPENDED'::text])) AND (workflow_deadline_epoch_ms IS NOT NULL));
CREATE INDEX idx_workflow_status_delayed ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'DELAYED'::text);
CREATE INDEX idx_workflow_status_failed ON dbos.workflow_status USING btree (status, created_at) WHERE (status = ANY (ARRAY['ERROR'::text, 'CANCELLED'::text, 'MAX_RECOVERY_ATTEMPTS_EXCEEDED'::text]));
CREATE INDEX idx_workflow_status_forked_from ON dbos.workflow_status USING btree (forked_from) WHERE (forked_from IS NOT NULL);
CREATE INDEX idx_workflow_status_in_flight_v2 ON dbos.workflow_status USING btree (queue_name, status, priority, created_at) INCLUDE (application_name) WHERE (status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text]));
CREATE INDEX idx_workflow_status_object ON dbos.workflow_status USING btree (object_name, created_at) INCLUDE (application_name) WHERE (object_name IS NOT NULL);
CREATE INDEX idx_workflow_status_object_id ON dbos.workflow_status USING btree (object_id, created_at) INCLUDE (application_name) WHERE (object_id IS NOT NULL);
CREATE INDEX idx_workflow_status_parent_workflow_id ON dbos.workflow_status USING btree (parent_workflow_id) WHERE (parent_workflow_id IS NOT NULL);
CREATE INDEX idx_workflow_status_partition_dequeue_v3 ON dbos.workflow_status USING btree (queue_name, status, queue_partition_key, priority, created_at, workflow_uuid) INCLUDE (application_name) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text])) AND (queue_partition_key IS NOT NULL));
CREATE INDEX idx_workflow_status_pending ON dbos.workflow_status USING btree (created_at) WHERE (status = 'PENDING'::text);
CREATE INDEX idx_workflow_status_rate_limited ON dbos.workflow_status USING btree (queue_name, started_at_epoch_ms) WHERE (rate_limited = true);
CREATE INDEX idx_workflow_status_schedule_name ON dbos.workflow_status USING btree (schedule_name) WHERE (schedule_name IS NOT NULL);
CREATE INDEX idx_workflow_status_started_at ON dbos.workflow_status USING btree (started_at_epoch_ms) WHERE (started_at_epoch_ms IS NOT NULL);
CREATE INDEX idx_workflow_status_suspended ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'SUSPENDED'::text);
CREATE INDEX idx_workflow_topic ON dbos.notifications USING btree (destination_uuid, topic);
CREATE UNIQUE INDEX uq_application_versions_owner_version ON dbos.application_versions USING btree (application_name, version_name) WHERE (application_name IS NOT NULL);
CREATE UNIQUE INDEX uq_application_versions_unclaimed_version ON dbos.application_versions USING btree (version_name) WHERE (application_name IS NULL);
CREATE UNIQUE INDEX uq_workflow_status_dedup_id ON dbos.workflow_status USING btree (queue_name, deduplication_id) WHERE (deduplication_id IS NOT NULL);
CREATE INDEX workflow_status_created_at_index ON dbos.workflow_status USING btree (created_at);
CREATE INDEX ix_jobs_finished_at ON public.jobs USING btree (finished_at);
CREATE INDEX ix_jobs_status_number ON public.jobs USING btree (status, number);
CREATE TRIGGER dbos_notifications_trigger AFTER INSERT ON dbos.notifications FOR EACH ROW EXECUTE FUNCTION dbos.notifications_function();
ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_destination_uuid_fkey FOREIGN KEY (destination_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.job_documents
    ADD CONSTRAINT fk_job_documents_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
