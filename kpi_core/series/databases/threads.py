"""Waiting for several replies at once."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def all_at_once(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """A thread for each item. Unlike an executor's, these do not hold up Ctrl-C."""

    def run(item: T, outcome: Future[R]) -> None:
        try:
            outcome.set_result(work(item))
        except BaseException as error:  # noqa: BLE001 - it is raised again in the caller
            outcome.set_exception(error)

    outcomes = [Future[R]() for _ in items]
    for pair in zip(items, outcomes, strict=True):
        threading.Thread(target=run, args=pair, daemon=True).start()
    wait(outcomes)
    return [outcome.result() for outcome in outcomes]
