"""The command `omotes-kpi`: what has to be arranged before anything is imported."""

import os

from worker.cli.loading import loading


def main() -> None:
    # No matrix here is large enough for numpy's threads, and starting them slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with loading():
        from worker.cli import app
    app.main()


if __name__ == "__main__":
    main()
