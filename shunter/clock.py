"""Time is whole seconds, counted from `d1 00:00:00`."""

DAY = 86_400


def format_duration(seconds: int) -> str:
    """Write `hh:mm:ss`; the hours may pass 24."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def format_instant(instant: int) -> str:
    """Write `d3 07:45:00`, with days counted from 1."""
    day, seconds = divmod(instant, DAY)
    return f"d{day + 1} {format_duration(seconds)}"
