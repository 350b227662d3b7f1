"""Which run's results belong to this ESDL, when it refers to more than one."""

from collections import Counter
from collections.abc import Sequence

from kpi_core.findings import Findings, listing
from kpi_core.model.profiles import Profile, Run


def producing_run(
    profiles_by_asset: Sequence[Sequence[Profile]], system_id: str, findings: Findings
) -> Run | None:
    """The run named like the EnergySystem or, if that has a new id, the last one to write.

    Writers append to a port's profiles, so the later run is listed later.
    """
    assets_covered: Counter[Run] = Counter()
    superseded = set()
    for profiles in profiles_by_asset:
        assets_covered.update({profile.run for profile in profiles if profile.run is not None})
        for at_inlet in (True, False):
            runs = [p.run for p in profiles if p.at_inlet is at_inlet and p.run is not None]
            superseded.update(list(dict.fromkeys(runs))[:-1])
    if system_id and Run(system_id) in assets_covered:
        return Run(system_id)
    if len(assets_covered) <= 1:
        return next(iter(assets_covered), None)

    latest = sorted(assets_covered.keys() - superseded)
    chosen = max(latest or sorted(assets_covered), key=assets_covered.__getitem__)
    others = listing(sorted(assets_covered.keys() - {chosen}), most=3)
    report = findings.info if len(latest) == 1 else findings.warn
    report(
        "run_assumed",
        f"No results are named after this EnergySystem. Those of run '{chosen}' are used, and "
        f"not those of {others}. Remove the profiles of a run that should not count.",
    )
    return chosen
