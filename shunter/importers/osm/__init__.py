"""Drafts a station's track from OpenStreetMap.

`reading` keeps the railway near the station, and `network` finds the turns that a train can take. `faces`,
`platforms` and `numbering` find the platform tracks. At each end of them, `approach` finds the running lines
and `sidings` the sidings; `throat` orders the track in between, `chain` cuts it into track groups, and
`groups` decides which moves each can safely allow. `end` holds the result. `draft` gives everything a name,
with the help of `directions`, `drawing` and `doubts`.
"""

from shunter.importers.osm.draft import MapDraft, MapEnd, draft_track

__all__ = ["MapDraft", "MapEnd", "draft_track"]
