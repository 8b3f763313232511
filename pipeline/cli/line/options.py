"""The line and the terms of its service, as a command is given them."""

from typing import Annotated

from typer import Argument, Option

from shunter.line.instance import DEFAULT_MARGIN

MARGIN = str(DEFAULT_MARGIN)
LineName = Annotated[
    str, Argument(metavar="LINE", help="A table of locations, or a name in challenge_data/.")
]
Reception = Annotated[str, Option(metavar="TIME", help="Between opposite arrivals at a station.")]
Expedition = Annotated[
    str, Option(metavar="TIME", help="From a train's leaving single track until an opposite one may enter.")
]
Slack = Annotated[
    str | None, Option(metavar="PERCENT", help="The most that waits may add to a journey.  [default: any]")
]
DownWindow = Annotated[
    str | None, Option(metavar="FROM..TO", help="For the first down departure, like 06:00..06:30.")
]
UpWindow = Annotated[
    str | None,
    Option(metavar="FROM..TO", help="For the first up departure.  [default: within a period after the down]"),
]
