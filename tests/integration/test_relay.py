"""The real relay, between a real broker and a real database."""

import signal
import time

import pytest
from lxml import etree
from omotes_sdk_protocol.internal.task_pb2 import TaskResult
from omotes_sdk_protocol.job_pb2 import EsdlMessage
from pytest import approx

from tests.support.build import asset, data_table_system, system
from tests.support.platform import (
    DESIGN,
    MANY_ASSETS,
    eventually,
    has_ended,
    platform_on,
    production,
    reading,
    task_result,
)
from tests.support.pyesdl_judge import orchestrator_errors
from tests.support.reference import (
    DATA,
    ReferenceRun,
    needs_reference_data,
    system_kpis,
    without_our_kpis,
)

BROKER_LIMIT = 2_000_000


@pytest.fixture(scope="module")
def shared(rabbitmq, influx, tmp_path_factory):
    with platform_on(rabbitmq, influx, tmp_path_factory.mktemp("relay")) as platform:
        platform.relay = platform.start("relay", KPI_LEVEL="asset", KPI_CONCURRENCY="1")
        yield platform


def warning_on(forwarded, original):
    """The relay's reason, after checking that all else is as it was."""
    _, warning, *details = forwarded.esdl_messages
    assert {message.severity for message in (warning, *details)} <= {
        EsdlMessage.WARNING,
        EsdlMessage.INFO,
    }
    assert warning.severity == EsdlMessage.WARNING
    del forwarded.esdl_messages[1:]
    assert forwarded == original
    assert warning.technical_message.startswith("No KPIs were added.")
    return warning.technical_message


@pytest.mark.parametrize("task_type", ["simulator", "grow_simulator", "grow_optimizer_eac_gurobi"])
def test_a_result_gets_kpis_and_findings_under_the_same_ids(shared, task_type):
    original = task_result(shared.design_with_series(), task_type)
    forwarded = shared.relayed(original)

    assert production(forwarded) == approx(8760)
    assert without_our_kpis(forwarded.output_esdl) == without_our_kpis(original.output_esdl)
    added = " ".join(message.technical_message for message in forwarded.esdl_messages[1:])
    assert "30 years and a discount rate of 5 %" in added
    assert "[short_period]" in added
    del forwarded.esdl_messages[1:]
    forwarded.output_esdl = original.output_esdl
    assert forwarded == original


@needs_reference_data
@pytest.mark.parametrize("name", ["sim_after_opt", "opt_ates_geo_datatable"])
def test_a_real_run_gets_the_expected_kpis_and_keeps_its_id(shared, influx, name):
    run = ReferenceRun(name)
    run.load_into(influx)
    output = shared.relayed(task_result(run.esdl)).output_esdl

    npv = run.json("expected.json")["financials"]["npv"]
    assert system_kpis(output)["Net Present Value [EUR]"] == {"NPV": approx(npv, rel=1e-6)}
    before, after = (etree.fromstring(text.encode()) for text in (run.esdl, output))
    assert dict(after.attrib) == dict(before.attrib)
    assert orchestrator_errors([output]) == [None]


FIELD_OF_A_NEWER_PROTOCOL = b"\xfa\x01\x03new"
OTHERS = {
    "a failure": task_result(DESIGN, result_type=TaskResult.ERROR).SerializeToString(),
    "a KPI job": task_result(DESIGN, "kpi_calculator").SerializeToString(),
    "a similar name": FIELD_OF_A_NEWER_PROTOCOL
    + task_result(DESIGN, "simulator2").SerializeToString(),
    "garbage": b"\xff\xfe not protobuf",
    "nothing": b"",
}


@pytest.mark.parametrize("kind", OTHERS)
def test_any_other_message_passes_byte_for_byte(shared, kind):
    shared.publish(shared.source, OTHERS[kind], headers={"x-kpi-interruptions": "many"})
    assert shared.forwarded_bytes() == OTHERS[kind]


def test_a_field_that_the_relay_does_not_know_is_kept(shared):
    body = task_result(DESIGN).SerializeToString() + FIELD_OF_A_NEWER_PROTOCOL
    shared.publish(shared.source, body)
    forwarded = shared.forwarded_bytes()
    assert b"Total Cost of Ownership" in forwarded
    assert FIELD_OF_A_NEWER_PROTOCOL in forwarded


FAILURES = {
    "a database that is down": (reading("run", "down.test"), "unreachable"),
    "a host that is not allowed": (reading("run", "127.0.0.2"), "KPI_DB_ALLOWED_HOSTS"),
    "too large with KPIs": (MANY_ASSETS, "max_message_size"),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_when_the_kpis_fail_the_original_goes_on_with_a_warning(shared, failure):
    esdl, cause = FAILURES[failure]
    original = task_result(esdl)
    assert cause in warning_on(shared.relayed(original), original)


BY_ID = data_table_system("HeatProducer")
"""The orchestrator cannot load it as it is."""


def texts(result):
    return " ".join(message.technical_message for message in result.esdl_messages)


def assert_loads_without_kpis(forwarded, cause):
    assert forwarded.result_type == TaskResult.SUCCEEDED
    assert f"[{cause}]" in texts(forwarded)
    assert production(forwarded) is None
    assert orchestrator_errors([forwarded.output_esdl]) == [None]


TO_RESPELL = {
    "a host that is not allowed": (BY_ID.replace("db.test", "127.0.0.2"), "host_not_allowed"),
    "too large with KPIs": (MANY_ASSETS.replace("</area>", "<!----></area>"), "result_too_large"),
    "padding": (reading("run", "127.0.0.2") + "\0", "host_not_allowed"),
}


@pytest.mark.parametrize("kind", TO_RESPELL)
def test_a_result_whose_kpis_fail_is_still_made_loadable(shared, kind):
    esdl, cause = TO_RESPELL[kind]
    assert orchestrator_errors([esdl]) != [None]
    assert_loads_without_kpis(shared.relayed(task_result(esdl)), cause)


@needs_reference_data
def test_the_optimizers_result_loads_although_its_postgresql_is_not_set(shared):
    esdl = (DATA / "platform-runs/opt_postgres/result.esdl").read_text()
    forwarded = shared.relayed(task_result(esdl, "grow_optimizer_no_heat_losses"))
    assert_loads_without_kpis(forwarded, "host_not_allowed")
    assert "[references_respelled]" in texts(forwarded)


def test_with_kpis_switched_off_a_result_is_still_made_loadable(platform):
    relay = platform.start("relay", KPI_RELAY_TASK_TYPES="none")
    forwarded = platform.relayed(task_result(BY_ID, "grow_optimizer_default"))
    assert orchestrator_errors([BY_ID, forwarded.output_esdl])[1:] == [None]
    assert (forwarded.result_type, production(forwarded)) == (TaskResult.SUCCEEDED, None)
    assert "No KPIs" not in texts(forwarded)

    sound, fatal = task_result(DESIGN), task_result(system(asset("Boiler")))
    platform.send_result(sound)
    assert platform.forwarded_bytes() == sound.SerializeToString()
    assert "too new" in error_on(platform.relayed(fatal), fatal)
    assert (relay.jobs("passed"), relay.jobs("failed")) == (2, 1)


def test_the_warning_says_when_the_kpis_that_are_left_are_not_ours(shared):
    theirs = '<KPIs><kpi xsi:type="esdl:DistributionKPI" name="Net Present Value [EUR]"/></KPIs>'
    without = reading("run", "127.0.0.2")
    for esdl, is_said in ((without.replace("</area>", f"{theirs}</area>"), True), (without, False)):
        original = task_result(esdl)
        assert ("kpi-calculator's" in warning_on(shared.relayed(original), original)) is is_said


def test_a_result_is_made_loadable_after_a_kill_a_deadline_or_a_limit_on_size(platform):
    relay = platform.start("relay", KPI_RELAY_MAX_SECONDS="5", KPI_MAX_ESDL_BYTES="9000")
    platform.hang_database(times=2)
    platform.send_result(task_result(BY_ID))
    platform.wait_until_database_is_asked()
    relay.calculation().kill()
    assert_loads_without_kpis(platform.forwarded(), "calculation_died")
    assert_loads_without_kpis(platform.relayed(task_result(BY_ID)), "time_limit_exceeded")
    assert_loads_without_kpis(platform.relayed(task_result(BY_ID + " " * 9000)), "limit_exceeded")


def test_a_result_that_is_interrupted_time_and_again_never_goes_on_unchecked(shared):
    body = task_result(BY_ID).SerializeToString()
    shared.publish(shared.source, body, headers={"x-kpi-interruptions": 3})
    assert_loads_without_kpis(shared.forwarded(), "job_interrupted")
    shared.publish(shared.source, body, headers={"x-kpi-interruptions": 6})
    assert "[job_interrupted]" in error_on(shared.forwarded(), TaskResult.FromString(body))


def error_on(forwarded, original):
    """The relay's reason, after checking that only the type and the messages have changed."""
    assert forwarded.result_type == TaskResult.ERROR
    cause = forwarded.esdl_messages[1]
    assert cause.severity == EsdlMessage.ERROR
    del forwarded.esdl_messages[1:]
    forwarded.result_type = TaskResult.SUCCEEDED
    assert forwarded == original
    return cause.technical_message


NOT_LOADABLE = {
    "bad XML": ("<esdl", "not well-formed"),
    "classes that are too new": (system(asset("Boiler"), asset("Heater", id="b")), "too new"),
    "a class that is too new, and no database": (
        reading("run", "127.0.0.2").replace("HeatProducer", "Boiler"),
        "Boiler is too new",
    ),
    "no ESDL": ("", "not well-formed"),
    "no id": (system(id=""), "has no id"),
}


@pytest.mark.parametrize("kind", NOT_LOADABLE)
def test_a_result_that_cannot_be_made_loadable_goes_on_as_an_error_with_its_esdl(shared, kind):
    esdl, cause = NOT_LOADABLE[kind]
    assert orchestrator_errors([esdl]) != [None]
    before, original = shared.relay.jobs("failed"), task_result(esdl)
    assert cause in error_on(shared.relayed(original), original)
    assert shared.relay.jobs("failed") == before + 1


def test_an_error_with_no_room_for_its_cause_gives_up_its_log(shared):
    original = task_result(system(asset("Boiler")), logs="")
    original.logs = "x" * (BROKER_LIMIT - 20 - original.ByteSize())
    forwarded = shared.relayed(original)
    original.logs = ""
    assert "too new" in error_on(forwarded, original)


def test_a_result_with_no_room_for_a_warning_goes_on_as_it_is(shared):
    original = task_result(DESIGN, logs="")
    original.logs = "x" * (BROKER_LIMIT - 20 - original.ByteSize())
    assert shared.relayed(original) == original


def test_a_slow_result_holds_up_no_other_and_survives_the_death_of_its_process(shared):
    slow = shared.send_result_that_hangs()
    calculation = shared.relay.calculation()
    for quick in (task_result(DESIGN), task_result(DESIGN, "other")):
        assert shared.relayed(quick).job_id == quick.job_id
    calculation.kill()
    assert "signal 9" in warning_on(shared.forwarded(), slow)


def test_a_deleted_queue_is_declared_again(shared):
    with shared.channel() as channel:
        channel.queue_delete(shared.target)
        channel.queue_delete(shared.source)
        channel.queue_declare(shared.source, durable=True)
    before = shared.relay.jobs("passed")
    original = shared.send_result(task_result(DESIGN, "other"))
    eventually(lambda: shared.relay.jobs("passed") > before)
    assert shared.forwarded() == original


def test_the_deadline_also_holds_for_results_that_wait_for_a_process(platform):
    relay = platform.start("relay", KPI_RELAY_MAX_SECONDS="4", KPI_RELAY_CONCURRENCY="1")
    first = platform.send_result_that_hangs(times=3)
    calculation = relay.calculation()
    slow = [first, *(platform.send_result(task_result(first.output_esdl)) for _ in range(2))]
    other = task_result(DESIGN, "other")
    assert platform.relayed(other) == other
    for original in slow:
        assert "KPI_RELAY_MAX_SECONDS" in warning_on(platform.forwarded(), original)
    assert has_ended(calculation)
    assert (relay.jobs("without_kpis"), relay.jobs("passed")) == (3, 1)
    assert relay.metric("errors_total", code="time_limit_exceeded") == 3


def test_replicas_share_the_work_and_take_over_from_one_that_is_killed(platform):
    doomed = platform.start("relay")
    slow = platform.send_result_that_hangs()
    orphan, survivor = doomed.calculation(), platform.start("relay")
    sent = [platform.send_result(task_result(DESIGN)).job_id for _ in range(6)]
    assert sorted(platform.forwarded().job_id for _ in sent) == sorted(sent)
    assert 0 < survivor.jobs("with_kpis") < 6

    doomed.process.kill()
    forwarded = platform.forwarded()
    assert (forwarded.job_id, production(forwarded)) == (slow.job_id, approx(8760))
    eventually(lambda: has_ended(orphan))


def test_a_result_that_keeps_killing_relays_is_passed_on_with_the_reason(platform):
    relays = [platform.start("relay", until="/healthz") for _ in range(3)]
    relays.append(platform.start("relay"))
    platform.hang_database(times=4)
    original = platform.send_result(task_result(platform.design_with_series()))
    for _ in range(3):
        platform.wait_until_database_is_asked()
        [busy] = [relay for relay in relays if relay.descendants()]
        busy.process.kill()
        relays.remove(busy)
    assert "interrupted 3 times" in warning_on(platform.forwarded(), original)


def test_on_sigterm_the_results_in_hand_are_finished_and_no_more_are_taken(platform):
    relay = platform.start("relay")
    platform.send_result_that_hangs()
    for process in (relay.calculation(), relay.process):
        process.terminate()
    relay.wait_for_record("Taking no more results")
    assert (relay.status("/readyz"), relay.status("/healthz")) == (503, 200)
    platform.send_result(task_result(DESIGN))
    platform.tap.released.set()

    assert production(platform.forwarded()) == approx(8760)
    assert relay.process.wait(30) == 0
    assert platform.queue_state(platform.source).message_count == 1
    assert all(record["level"] for record in relay.records())


def test_a_result_stays_in_its_queue_until_its_forward_is_confirmed(platform):
    relay = platform.start("relay")
    original = platform.send_result_that_hangs()
    with platform.channel() as channel:
        # The relay cannot declare or use a queue that another connection owns.
        relay.process.send_signal(signal.SIGSTOP)
        channel.queue_delete(platform.target)
        channel.queue_declare(platform.target, exclusive=True)
        relay.process.send_signal(signal.SIGCONT)
        platform.tap.released.set()
        relay.wait_for_record("The broker cannot be used")
        eventually(lambda: platform.queue_state(platform.source).message_count == 1)
    eventually(lambda: relay.jobs("with_kpis"))
    assert platform.forwarded().job_id == original.job_id


def test_a_relay_can_hold_results_while_the_orchestrator_is_away(platform):
    relay = platform.start("relay", KPI_WAIT_FOR_ORCHESTRATOR="true")
    platform.send_result(task_result(DESIGN))
    assert relay.metric("orchestrator_listening") == 0
    with platform.channel() as channel:
        arrivals, began = [], time.monotonic()
        channel.basic_consume(platform.target, lambda *_: arrivals.append(time.monotonic()), True)
        eventually(lambda: channel.connection.process_data_events(0.1) or arrivals)
        assert arrivals[0] - began >= 5
        assert relay.metric("orchestrator_listening") == 1
    # A worker that waits for the orchestrator sees this.
    eventually(lambda: platform.queue_state(platform.source).consumer_count == 0)
