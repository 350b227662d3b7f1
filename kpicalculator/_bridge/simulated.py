"""The simulator's frame, with the ESDL that it ran on."""

import logging
from typing import TYPE_CHECKING

from kpi_core.series.supplied import by_port
from kpicalculator._bridge.errors import BadInputError
from kpicalculator._bridge.frames import with_times
from kpicalculator._bridge.origin import Origin, load
from kpicalculator.adapters.base_adapter import ValidationResult

if TYPE_CHECKING:
    from pandas import DataFrame

logger = logging.getLogger("kpicalculator.adapters.simulator_adapter")


def load_simulated(frame: "DataFrame", esdl: str, validation: ValidationResult) -> Origin:
    if validation.errors:
        raise BadInputError(validation.errors[0])
    frame = with_times(frame, "The simulator's frame", validation)
    for message in validation.warnings:
        logger.warning("%s", message)
    return load(esdl, by_port(frame), None, None)
