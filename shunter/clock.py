"""Time is whole seconds, counted from `d1 00:00:00`."""

import re

DAY = 86_400

_DURATION = re.compile(r"(\d{1,9}):([0-5]?\d):([0-5]?\d)(?:[.,]0+)?", re.ASCII)
_INSTANT = re.compile(r"[dD]\s*(-?\d{1,9})\s+([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?")
_TWELVE_HOUR = re.compile(r"(0?[1-9]|1[0-2]):([0-5]\d)(?::([0-5]\d))?\s*([AP])M", re.IGNORECASE)
_TWO_PARTS = re.compile(r"(\d{1,2}):([0-5]\d)", re.ASCII)


def format_duration(seconds: int) -> str:
    """Write `hh:mm:ss`; the hours may pass 24."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def format_instant(instant: int) -> str:
    """Write `d3 07:45:00`, with days counted from 1."""
    day, seconds = divmod(instant, DAY)
    return f"d{day + 1} {format_duration(seconds)}"


def parse_duration(text: str) -> int:
    """Read `hh:mm:ss`. The message of the `ValueError` is worded to follow the quoted text."""
    if match := _DURATION.fullmatch(text.strip()):
        hours, minutes, seconds = map(int, match.groups())
        return hours * 3600 + minutes * 60 + seconds
    if match := _TWELVE_HOUR.fullmatch(text.strip()):  # How American spreadsheets save a time cell.
        hours = int(match[1]) % 12 + (12 if match[4].upper() == "P" else 0)
        return hours * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    if match := _TWO_PARTS.fullmatch(text.strip()):
        both = f"{int(match[1]):02}:{match[2]}"
        raise ValueError(
            f'could be hours and minutes or minutes and seconds; write "{both}:00" or "00:{both}"'
        )
    raise ValueError('is not a duration; write it like "01:10:00"')


def parse_instant(text: str) -> int:
    """Read `d3 07:45:00` or `d3 07:45`. Errors are worded like those of `parse_duration`."""
    if match := _INSTANT.fullmatch(text.strip()):
        day, hours, minutes, seconds = map(int, match.groups("0"))
        return (day - 1) * DAY + hours * 3600 + minutes * 60 + seconds
    raise ValueError('is not a time; write it like "d2 01:10:00"')
