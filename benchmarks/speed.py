"""Speed and memory, beside kpi-calculator and the bare databases. It fails on a wrong answer."""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import beside_peer, databases, dispatch, relay, results, sensitivity


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="Default: all.")
    parser.add_argument("--peer", type=Path, required=True, help="kpi-calculator's environment.")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="Leave out 10,000 assets.")
    given = parser.parse_args()
    peer, sizes = given.peer.resolve(), (1_000,) if given.quick else (1_000, 10_000)
    parts: dict[str, Callable[..., None]] = {
        "frames": partial(beside_peer.frames, peer=peer),
        "commands": partial(beside_peer.commands, peer=peer),
        "influxdb": partial(databases.influxdb, sizes=sizes),
        "postgresql": partial(databases.postgresql, sizes=sizes),
        "results": partial(results.results, sizes=sizes),
        "money": results.money,
        "compare": results.comparison,
        "relay": relay.relay,
        "sensitivity": sensitivity.sensitivity,
        "dispatch": dispatch.dispatch,
    }
    if unknown := [name for name in given.parts if name not in parts]:
        parser.error(f"{unknown[0]} is none of {', '.join(parts)}")
    for name in given.parts or parts:
        with tempfile.TemporaryDirectory(prefix="omotes-kpi-") as folder:
            parts[name](Path(folder), repeats=given.repeats)


if __name__ == "__main__":
    main()
