"""Durations and times as people type them. A time is whole seconds, counted from `d1 00:00:00`.

The message of every `ValueError` here is worded to follow the quoted text.
"""

import re
from fractions import Fraction

from shunter.numerals import parse_number

DAY = 86_400
_SIXTY = [f"{number:02}" for number in range(60)]

_AMOUNT = r"(\d{1,9}(?:\.\d{1,9}|,\d{1,2})?)\s*"
_WITH_UNITS = re.compile(
    rf"(?:{_AMOUNT}d(?:ays?)?\s*)?(?:{_AMOUNT}h(?:ours?|rs?)?\s*)?"
    rf"(?:{_AMOUNT}m(?:in(?:ute)?s?)?\s*|(?<=h)([0-5]\d))?(?:{_AMOUNT}s(?:ec(?:ond)?s?)?)?",
    re.IGNORECASE | re.ASCII,
)
_THREE_PARTS = re.compile(r"(\d{1,9}):([0-5]?\d):([0-5]?\d)([.,]\d{1,9})?", re.ASCII)
_TWO_PARTS = re.compile(r"(\d{1,3}):([0-5]\d)", re.ASCII)
_TWELVE_HOUR = re.compile(r"(0?[1-9]|1[0-2])(?::([0-5]\d)(?::([0-5]\d))?)?\s*([AP])M", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?P<hours>\d{1,3}(?=:)|[0-4]?\d)"
    r"(?:[:.,+h ]?(?P<minutes>[0-5]\d)(?:[:.](?P<seconds>[0-5]\d)(?:[.,]0+)?)?)?"
    r"\s*(?:(?P<part>[¼½¾]|1/2|(?<=:\d\d)[.,]5|(?-i:H))|(?P<half>[ap])\.? ?m\.?|h|hrs?\.?|hours|uhr)?",
    re.IGNORECASE,
)
_PARTS_OF_ONE = {"¼": ".25", "½": ".5", "¾": ".75"}
_PARTS_OF_A_MINUTE = {"": 0, "¼": 15, "¾": 45}
"""Any other mark is a half."""
_AMOUNT_OF_TIME = re.compile(
    r"[1-9][\d ]*|([1-9]\d{2,}|[3-9]\d)[.,]\d+|([1-9]\d*|\d+[.,]\d+) ?h[a-z]*", re.IGNORECASE
)
"""Where a time may be a number of seconds, these are no clock times."""
_DAYS_LATER = re.compile(r"(\d\d?[:.]?\d\d(?::\d\d)?) ?\(?\+([1-6])d?\)?", re.ASCII)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_SPREADSHEET_DAYS = re.compile(r"[01][.,]\d{3,20}", re.ASCII)
_INSTANT = re.compile(r"[dD]\s*(-?\d{1,9})\s+([01]?\d|2[0-3])[:.]([0-5]\d)(?:[:.]([0-5]\d)(?:[.,]0+)?)?")


def format_duration(seconds: int) -> str:
    """Write `hh:mm:ss`; the hours may pass 24."""
    sign, seconds = "-" * (seconds < 0), abs(seconds)
    return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def format_instant(instant: int) -> str:
    """Write `d3 07:45:00`, with days counted from 1."""
    day, seconds = divmod(instant, DAY)
    return f"d{day + 1} {_SIXTY[seconds // 3600]}:{_SIXTY[seconds // 60 % 60]}:{_SIXTY[seconds % 60]}"


def parse_seconds(text: str, *, bare: bool = True) -> float:
    """Read a duration: `01:30:00`, `90m`, `1h30m`, `1.5h`, `0.5s` and, if `bare`, a number of seconds."""
    text = re.sub(r"(\d?) ?([¼½¾])", lambda it: (it[1] or "0") + _PARTS_OF_ONE[it[2]], text.strip())
    if text.startswith("-"):
        raise ValueError("must not be negative")
    if match := _THREE_PARTS.fullmatch(text):
        return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3]) + float(_amount(match[4] or "0"))
    if match := _TWELVE_HOUR.fullmatch(text):  # How American spreadsheets save a time cell.
        hours = int(match[1]) % 12 + (12 if match[4].upper() == "P" else 0)
        return hours * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)
    if text and (match := _WITH_UNITS.fullmatch(text)):
        units = zip((DAY, 3600, 60, 60, 1), match.groups("0"), strict=True)
        return float(sum(unit * _amount(amount) for unit, amount in units))
    if match := _TWO_PARTS.fullmatch(text) or re.fullmatch(r"(0\d)[.,]?([0-5]\d)", text):
        first, second = int(match[1]), int(match[2])
        raise ValueError(
            "could be hours and minutes or minutes and seconds; "
            f'write "{first:02}:{second:02}:00" or "{format_duration(first * 60 + second)}"'
        )
    if bare and re.fullmatch(r"\+?[.,]?\d[^a-df-zA-DF-Z:]*", text):
        return parse_number(text)
    if text in ("0", "0.0"):
        return 0
    raise ValueError(
        f'is not a duration; write {"seconds, or" if bare else "it"} like "90s", "3m" or "01:10:00"'
    )


def parse_duration(text: str, *, bare: bool = False) -> int:
    """Read a duration of whole seconds. A number without a unit counts as seconds only if `bare`."""
    seconds = parse_seconds(text, bare=bare)
    if seconds > 2**53:
        raise ValueError("is too large")
    if seconds % 1:
        raise ValueError("is not a whole number of seconds")
    return int(seconds)


def parse_time(text: str, *, bare: bool = False) -> int:
    """Read `06:30`, `30:15:00`, `06.30`, `0630½`, `6:30 PM`, `d2 06:15`, or a duration since midnight.

    A number such as `1430` is 14:30, and `0.3125` is a part of a day, unless `bare` makes them seconds.
    """
    text = " ".join(text.translate(_FULL_WIDTH).split())
    if later := _DAYS_LATER.fullmatch(text):
        text = f"d{int(later[2]) + 1} {later[1]}"
    if dated := re.fullmatch(r"[dD] ?(-?\d{1,9}) (\d.*)", text):
        if (seconds := _parse_clock(dated[2])) is not None and (seconds < DAY or not bare):
            return (int(dated[1]) - 1) * DAY + seconds
    elif not bare and _SPREADSHEET_DAYS.fullmatch(text):
        return parse_day_fraction(text)
    elif not (bare and _AMOUNT_OF_TIME.fullmatch(text)) and (seconds := _parse_clock(text)) is not None:
        return seconds
    try:
        if re.fullmatch(r"0\d{3}[a-z]" if bare else r"[0-2]\d[0-5]\d[a-z]", text, re.IGNORECASE):
            raise ValueError("is not a duration")  # The s of 0745s is a timetable's footnote.
        return parse_duration(text, bare=bare)
    except ValueError as error:
        if str(error).startswith("is not a duration"):
            raise ValueError('is not a time; write it like "06:30" or "d2 01:10:00"') from None
        raise


def _parse_clock(text: str) -> int | None:
    match = _CLOCK.fullmatch(text)
    if not match or not (match["minutes"] or match["half"]) or (match["part"] and match["seconds"]):
        return None
    hours, minutes, seconds = (int(match[name] or 0) for name in ("hours", "minutes", "seconds"))
    if match["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match["half"] in "pP")
    return hours * 3600 + minutes * 60 + seconds + _PARTS_OF_A_MINUTE.get(match["part"] or "", 30)


def parse_day_fraction(text: str) -> int:
    """A time as a spreadsheet holds it, in which 0.25 is 06:00. Its last decimal may have been rounded."""
    seconds, decimals = _amount(text) * DAY, len(text.replace(",", ".").partition(".")[2])
    if seconds % 60 and decimals < 4:
        raise ValueError('is a part of a day with too few decimals to tell the minute; write it like "07:45"')
    half_minute = 30 * round(seconds / 30)
    return half_minute if abs(half_minute - seconds) * 10**decimals <= DAY / 2 else round(seconds)


def parse_instant(text: str) -> int:
    """Read `d3 07:45:00` or `d3 07:45`."""
    if match := _INSTANT.fullmatch(text.strip()):
        day, hours, minutes, seconds = map(int, match.groups("0"))
        return (day - 1) * DAY + hours * 3600 + minutes * 60 + seconds
    raise ValueError('is not a time; write it like "d2 01:10:00"')


def _amount(text: str) -> Fraction:
    return Fraction(text.replace(",", "."))
