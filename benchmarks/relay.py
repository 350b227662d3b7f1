"""How long a usual result takes through the relay, with KPIs and when it is only passed on."""

import sys
import uuid
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from omotes_sdk_protocol.internal.task_pb2 import TaskResult

from benchmarks import bare
from benchmarks.measure import in_turn, show, show_target, timed
from benchmarks.network import Network
from benchmarks.network_esdl import result_esdl
from benchmarks.stores import load_influx
from worker.broker import Publisher, connect
from worker.demo.processes import running
from worker.demo.run import settings_from
from worker.demo.servers import RabbitMq, private_influxdb

_TARGET, _PATIENCE = "relayed", 60.0


def relay(folder: Path, repeats: int) -> None:
    network = Network(20)
    with ExitStack() as stack:
        influx = stack.enter_context(private_influxdb(folder / "influxdb"))
        load_influx(influx, network)
        result = result_esdl(network, port=influx.port)
        variables = stack.enter_context(RabbitMq(folder / "rabbitmq").running()) | influx.variables
        variables["KPI_RELAY_TARGET_QUEUE"] = _TARGET
        command = [sys.executable, "-m", "worker", "relay"]
        stack.enter_context(running(command, variables, folder / "relay.log", lambda: True))
        settings = settings_from(variables)
        publisher = stack.enter_context(closing(Publisher(settings)))
        channel = stack.enter_context(closing(connect(settings))).channel()
        channel.queue_declare(_TARGET, durable=True)
        arrivals = channel.consume(_TARGET, auto_ack=True, inactivity_timeout=_PATIENCE)

        def send(workflow: str, esdl: str) -> None:
            sent = TaskResult(job_id=str(uuid.uuid4()), celery_task_type=workflow, output_esdl=esdl)
            publisher.publish(settings.task_result_queue_name, sent.SerializeToString(), _PATIENCE)
            relayed = TaskResult.FromString(next(arrivals)[2] or b"").output_esdl
            if not relayed or ("Net Present Value" in relayed) != (workflow == "simulator"):
                sys.exit(f"The result of '{workflow}' did not come through as it should.")

        sides = {
            "only forwarded": partial(send, "other", result),
            "with KPIs": partial(send, "simulator", result),
            "with KPIs, if it has no series": partial(
                send, "simulator", result_esdl(network, None)
            ),
            "bare aggregates": partial(bare.influx_sums, influx, network),
        }
        send("simulator", result)
        runs = in_turn([partial(timed, side) for side in sides.values()], 15 * repeats)
    print("Through the relay, 20 assets with a year in InfluxDB")
    for name, run in zip(sides, runs, strict=True):
        show(name, f"{1000 * run.seconds:.0f} ms")
    passed, with_kpis, without_series, aggregates = (run.seconds for run in runs)
    show_target(
        "times the aggregates and a forward", with_kpis / (aggregates + passed), at_most=1.5
    )
    show_target("ms without series", 1000 * without_series, at_most=30)
