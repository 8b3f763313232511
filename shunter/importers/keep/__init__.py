"""Give an edited station the timetable of other days, and keep the planner's work.

`record` remembers what each import wrote, which tells the planner's cells from the feed's. `counterparts`
finds the same train in two timetables, `places` the lines of a stop that is new, and `next_days` joins these
steps. `folder` reads the old station and writes the new one.
"""

from shunter.importers.keep.folder import KeptFolder
from shunter.importers.keep.next_days import NextDays
from shunter.importers.keep.record import write_record

__all__ = ["KeptFolder", "NextDays", "write_record"]
