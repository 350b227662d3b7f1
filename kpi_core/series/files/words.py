"""The words that headings are made of, in English, Dutch and German. A new one is added here."""

import re
from collections.abc import Collection, Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import TypeVar

from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, MAIN, TAKEN, Flow, FlowType

T = TypeVar("T")


class Sense(Enum):
    """What a word beside an asset's name says about its series."""

    NONE = auto()
    HEAT = auto()
    COLD = auto()
    ELECTRICITY = auto()
    GAS = auto()
    FUEL = auto()
    GIVEN = auto()
    TAKEN = auto()
    DEMAND = auto()
    METER = auto()
    PRICE = auto()


_SENSES = {
    Sense.NONE: "power p energy load value values amount profile series actual measured metered "
    "mean average avg hourly day daily monthly total net of for the "
    "vermogen energie last belasting waarde hoeveelheid profiel gemeten meting gemiddeld "
    "gemiddelde totaal uur dag maand van "
    "leistung arbeit wert werte messwert menge profil gang gemessen mittel mittlere gesamt",
    Sense.HEAT: "heat heating thermal th q warmte thermisch thermische wärme waerme warme heiz",
    Sense.COLD: "cold cooling koude koeling koel kälte kaelte kühl",
    Sense.ELECTRICITY: "electricity electric electrical elec el elektriciteit elektra elektrisch "
    "elektrische stroom strom",
    Sense.GAS: "gas aardgas erdgas",
    Sense.FUEL: "fuel brandstof brennstoff",
    Sense.GIVEN: "output out production produced supply supplied generation generated discharge "
    "discharging productie geproduceerd geproduceerde opwek opwekking opgewekt opgewekte "
    "opbrengst afgifte ontladen erzeugung erzeugt erzeugte produktion abgabe einspeisung entladung",
    Sense.TAKEN: "input in use used usage consumption consumed charge charging verbruik gebruik "
    "afname opname opgenomen laden verbrauch bezug aufnahme abnahme ladung",
    Sense.DEMAND: "demand vraag behoefte bedarf nachfrage",
    Sense.METER: "meter reading readings counter cumulative register stand standen teller "
    "cumulatief cumulatieve zähler zaehler kumuliert",
    Sense.PRICE: "price prices tariff cost spot ahead prijs prijzen tarief preis preise tarif",
}
# A producer delivers what a consumer is delivered, so these say nothing of the direction.
_SENSES[Sense.NONE] += " delivered delivery levering geleverd geleverde lieferung"

_TIME_PARTS = {
    "year": "year y yr yyyy yy jaar jahr jahres",
    "month": "month m mon mm maand mnd monat",
    "week": "week wk weeknummer weeknr woche kalenderwoche",
    "day": "day d dd doy dayofyear dag dagnummer tag",
    "hour": "hour hours hr hh h hhmm hoy hourofyear uur uren uurnummer uurnr uurvak "
    "stunde stunden std uhr jahresstunde",
    "quarter": "kwartier viertelstunde",
    "minute": "minute minutes min minuut minuten",
    "second": "second seconds sec s",
    "step": "step timestep t index idx nr no number n stap tijdstap schritt zeitschritt",
}
_IN_TIME_HEADINGS = "of the in ending starting beginning van het de des im nummer utc gmt cet local"
_NAMES_TIME = re.compile(r"time|date|datum|tijd|zeit|period|mtu|yyyymm|jjjjmm", re.IGNORECASE)

_LABELS = {
    "owner": "asset assets name id port component unitname object location meter site plant "
    "building consumer source carrier naam locatie installatie gebouw aansluiting afnemer bron "
    "anlage objekt bezeichnung gebäude assetid assetname",
    "field": "field type soort typ variable quantity property parameter "
    "measurement veld grootheid variabele "
    "größe groesse messgröße",
    "unit": "unit units uom eenheid einheit",
}


def _by_word(table: Mapping[T, str]) -> dict[str, T]:
    return {word: meaning for meaning, words in table.items() for word in words.casefold().split()}


_SENSE_OF, _PART_OF, _LABEL_OF = _by_word(_SENSES), _by_word(_TIME_PARTS), _by_word(_LABELS)
_STEMS = [word for word in _SENSE_OF if len(word) > 2]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text[:200].casefold())


def senses_in(text: str) -> frozenset[Sense] | None:
    """What a text's words say about a series. None unless it has words and all are known.

    >>> sorted(sense.name for sense in senses_in("Warmtevraag")), senses_in("heat annex")
    (['DEMAND', 'HEAT'], None)
    """
    senses = [_senses_of(word) for word in _words(text)]
    return frozenset().union(*senses) if senses and all(senses) else None


@lru_cache(maxsize=4096)
def _senses_of(word: str) -> frozenset[Sense]:
    """Dutch and German join words, at times with an s."""
    if word in _SENSE_OF:
        return frozenset({_SENSE_OF[word]})
    for stem in filter(word.startswith, _STEMS):
        for rest in (word[len(stem) :], word[len(stem) :].removeprefix("s")):
            if len(rest) > 2 and (senses := _senses_of(rest)):
                return senses | {_SENSE_OF[stem]}
    return frozenset()


def time_part(heading: str) -> str | None:
    """What a column counts, by its heading. Just 'time' or no heading gives 'step'.

    >>> [time_part(text) for text in ("Hour of year", "time [h]", "Tijd", "Day-ahead price")]
    ['hour', 'hour', 'step', None]
    """
    words = [word for word in _words(heading) if not (word.isdigit() or _NAMES_TIME.search(word))]
    words = [word for word in words if word not in _IN_TIME_HEADINGS.split()]
    if not all(word in _PART_OF for word in words) or re.fullmatch(r"\W*\d[\W\d]*", heading):
        return None
    return next((_PART_OF[word] for word in words if _PART_OF[word] != "step"), "step")


def names_time(heading: str) -> bool:
    return bool(_NAMES_TIME.search(heading)) or time_part(heading) not in (None, "step")


def label_in(heading: str) -> str | None:
    """'owner', 'field' or 'unit', for a column that has one of those in each row."""
    labels = {_LABEL_OF.get(word) for word in _words(heading)}
    return labels.pop() if len(labels) == 1 else None


_KINDS_BY_SENSE = {
    Sense.HEAT: THERMAL,
    Sense.COLD: (Kind.COLD,),
    Sense.ELECTRICITY: (Kind.ELECTRICITY,),
    Sense.GAS: (Kind.GAS,),
}
# Of several words, the first of these decides.
_TERMS_BY_SENSE = {
    Sense.PRICE: (),
    Sense.FUEL: (FlowType.FUEL,),
    Sense.DEMAND: (FlowType.DEMAND, *TAKEN),
    Sense.GIVEN: (*GIVEN, FlowType.EXCHANGED),
    Sense.TAKEN: TAKEN,
}


def flow_by_words(senses: Collection[Sense], flows: Sequence[Flow]) -> int | None:
    """The position of the flow that words such as 'gas use' mean: the main one, else a fuel."""
    kinds = [kind for sense in senses for kind in _KINDS_BY_SENSE.get(sense, ())] or list(Kind)
    terms = next(
        (terms for sense, terms in _TERMS_BY_SENSE.items() if sense in senses), tuple(FlowType)
    )
    if (
        Sense.GIVEN in senses
        and flows[MAIN].flow_type is FlowType.CONSUMPTION
        and flows[MAIN].kind in kinds
    ):
        # What is supplied to a consumer.
        return MAIN
    fitting = [
        at for at, flow in enumerate(flows) if flow.flow_type in terms and flow.kind in kinds
    ]

    def rank(at: int) -> tuple[bool, ...]:
        flow, is_wanted = (
            flows[at],
            flows[at].flow_type is FlowType.DEMAND and Sense.DEMAND in senses,
        )
        return (
            not is_wanted,
            Sense.HEAT in senses and flow.kind is Kind.COLD,
            at != MAIN,
            flow.optional,
            flow.flow_type is not FlowType.FUEL,
        )

    return min(fitting, key=rank, default=None)
