"""Drafts a station's track from OpenStreetMap.

`map_file` opens the file, `stations` finds the station and `reading` keeps the railway near it; `tags` says
what its tags mean. `network` finds the turns that a train can take. `survey` finds the platform tracks, from
`faces`, `platforms`, `spurs` and `gauges`, and `numbering` numbers them. At each end of them, `approach`
finds the running lines and `sidings` the sidings; `throat` orders the track in between, `chain` cuts it into
track groups, and `groups` decides which moves each can safely allow. `end` holds the result. `draft` gives
everything a name, with the help of `one_way`, `directions`, `drawing` and `doubts`. `open_lines` follows
the running lines on towards the neighbouring stops.
"""

from shunter.importers.osm.draft import MapDraft, MapEnd, draft_track
from shunter.importers.osm.open_lines import Lead, is_direct

__all__ = ["Lead", "MapDraft", "MapEnd", "draft_track", "is_direct"]
