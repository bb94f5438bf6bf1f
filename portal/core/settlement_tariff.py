"""The tariff parameters of tag values, persistent deviation and intertie failures."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from portal.core.parameters import ALWAYS, Parameter, amount, minutes, one_of, whole, yes_or_no

T = TypeVar("T")
SLIDES = "BPA's EIM settlements workshop of 2022-11-03"
IESO = "IESO's paper of 2008-03-05 on the failure charge"
NERC = "NERC's on-peak hours for the Western Interconnection"
LONGEST_RUN = 168  # the most hours that a tier may ask for


def _always(
    name: str,
    label: str,
    parse: Callable[[str], T],
    value: str,
    source: str = SLIDES,
    sane: tuple[str, str] | None = None,
) -> Parameter[T]:
    return Parameter(name, label, parse, ((ALWAYS, value, source),), sane=sane)


BASE_LEAD = _always("base_lead_minutes", "Base snapshot, minutes before the hour", minutes, "57", sane=("1", "180"))
FMM_LEAD = _always(
    "fmm_lead_seconds", "FMM snapshot, seconds before the interval", whole(0, 86_400), "2250", sane=("60", "7200")
)
FMM_HALF_HOUR_LEAD = _always(
    "fmm_half_hour_lead_seconds",
    "FMM snapshot for the interval at :30, seconds before it",
    whole(0, 86_400),
    "2490",
    sane=("60", "7200"),
)
SNAPSHOT_PARAMETERS: tuple[Parameter[Any], ...] = (BASE_LEAD, FMM_LEAD, FMM_HALF_HOUR_LEAD)


@dataclass(frozen=True, slots=True)
class Tier:
    number: int
    percent: Parameter[Decimal]
    mw: Parameter[Decimal]
    hours: Parameter[int]


def _tier(number: int, percent: str, mw: str, *hours: tuple[date, str]) -> Tier:
    dated = tuple((day, value, SLIDES) for day, value in hours)
    return Tier(
        number,
        _always(
            f"tier{number}_percent", f"Tier {number}: share of the ATF value, %", amount, percent, sane=("0.5", "100")
        ),
        _always(f"tier{number}_mw", f"Tier {number}: MW", amount, mw, sane=("0.1", "1000")),
        Parameter(f"tier{number}_hours", f"Tier {number}: consecutive hours", whole(1, LONGEST_RUN), dated),
    )


TIERS = (
    _tier(1, "15", "20", (ALWAYS, "3"), (date(2021, 10, 1), "4")),
    _tier(2, "7.5", "10", (ALWAYS, "6")),
    _tier(3, "1.5", "5", (ALWAYS, "12")),
    _tier(4, "1.5", "2", (ALWAYS, "24")),
)
THRESHOLDS = Parameter(
    "deviation_thresholds",
    "Thresholds that an hour must pass",
    one_of("either", "both"),
    ((ALWAYS, "either", SLIDES),),
    "BPA's slides flag an hour that is over either threshold. Its rate schedule may ask for both.",
)
IN_EIM = Parameter(
    "in_eim", "BPA is in the EIM", yes_or_no, ((ALWAYS, "no", SLIDES), (date(2022, 5, 3), "yes", "The day BPA joined"))
)
DEVIATION_FLOOR = _always("deviation_rate_floor", "Lowest deviation rate, $/MWh", amount, "100", sane=("1", "10000"))
LMP_MULTIPLE = _always("deviation_lmp_multiple", "Multiple of the LMP", amount, "1.25", sane=("0.1", "10"))
DEVIATION_PARAMETERS: tuple[Parameter[Any], ...] = (
    THRESHOLDS,
    *(parameter for tier in TIERS for parameter in (tier.percent, tier.mw, tier.hours)),
    DEVIATION_FLOOR,
    LMP_MULTIPLE,
    IN_EIM,
)
FIRST_HEAVY = _always("first_heavy_hour", "First heavy-load hour, hour ending", whole(1, 24), "7", NERC)
LAST_HEAVY = _always("last_heavy_hour", "Last heavy-load hour, hour ending", whole(1, 24), "22", NERC)
PATTERN_PARAMETERS: tuple[Parameter[Any], ...] = (FIRST_HEAVY, LAST_HEAVY)

EXPORT_BIAS = Parameter(
    "export_bias",
    "What an export does with the price bias",
    one_of("add", "subtract"),
    ((ALWAYS, "add", IESO),),
    "IESO's paper adds the bias for exports. Its market rules may subtract it.",
)
DISAGREEMENT_DAYS = _always(
    "disagreement_business_days",
    "Notice of Disagreement, business days",
    whole(1, 250),
    "10",
    "IESO's published settlement process",
    sane=("1", "60"),
)
INTERTIE_PARAMETERS: tuple[Parameter[Any], ...] = (EXPORT_BIAS, DISAGREEMENT_DAYS)
SETTLEMENT_PARAMETERS = SNAPSHOT_PARAMETERS + DEVIATION_PARAMETERS + PATTERN_PARAMETERS + INTERTIE_PARAMETERS
