"""Dates as labs write them. A partial date is a period, such as a month."""

import calendar
import contextlib
import re
from datetime import date
from typing import Literal, NamedTuple

DateOrder = Literal["dmy", "mdy"]

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_TIME = r"(?:[T ]\d{1,2}:\d\d\S*(?: [AP]M)?)?"
_FORMS = [
    re.compile(form, re.IGNORECASE | re.ASCII)
    for form in (
        r"(?P<y>\d{4})(?:([-/])(?P<m>\d\d?|XX)(?:\2(?P<d>\d\d?|XX))?)?" + _TIME,
        r"(?P<y>\d{4})\.(?P<m>\d\d?)\.(?P<d>\d\d?)",
        r"(?:(?P<d>\d\d?)[- /])?(?P<m>[a-z]{3,9})\.?[- /](?P<y>\d{4})",
        r"(?P<m>[a-z]{3,9})\.? (?P<d>\d\d?),? (?P<y>\d{4})",
    )
]
_DAY_MONTH_YEAR = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})" + _TIME, re.ASCII)


class Period(NamedTuple):
    first: date
    last: date


def _period(year: str, month: str | None, day: str | None) -> Period:
    if not month or month.upper() == "XX":
        return Period(date(int(year), 1, 1), date(int(year), 12, 31))
    named = (n for n, name in enumerate(_MONTHS, 1) if name.startswith(month.lower()))
    first = date(int(year), int(month) if month.isdigit() else next(named, 0), 1)
    if not day or day.upper() == "XX":
        return Period(first, first.replace(day=calendar.monthrange(first.year, first.month)[1]))
    return Period(first.replace(day=int(day)), first.replace(day=int(day)))


def readings(text: str) -> dict[DateOrder, date]:
    """What a date such as 03/04/2020 can mean. Any other text has no reading."""
    found: dict[DateOrder, date] = {}
    if parts := _DAY_MONTH_YEAR.fullmatch(text):
        first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
        with contextlib.suppress(ValueError):
            found["dmy"] = date(year, second, first)
        with contextlib.suppress(ValueError):
            found["mdy"] = date(year, first, second)
    return found


def is_ambiguous(text: str) -> bool:
    return len(set(readings(text).values())) > 1


def read_period(text: str) -> Period | None:
    """None unless the text is a date with one meaning."""
    for form in _FORMS:
        if parts := form.fullmatch(text):
            with contextlib.suppress(ValueError):
                return _period(parts["y"], parts["m"], parts["d"])
    days = set(readings(text).values())
    return Period(min(days), min(days)) if len(days) == 1 else None
