"""For the trial in deploy/: load the example's series into its InfluxDB, and print the ESDL."""

import os
import sys

from worker.demo import example
from worker.demo.servers import Influx


def main() -> None:
    host, port, user, password = (
        os.environ[f"INFLUXDB_{name}"] for name in ("HOSTNAME", "PORT", "USERNAME", "PASSWORD")
    )
    Influx(int(port), password, host, user).load(*example.database())
    sys.stdout.buffer.write(example.esdl().encode())


if __name__ == "__main__":
    main()
