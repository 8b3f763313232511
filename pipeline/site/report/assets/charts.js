// The track with its trains, the occupancy chart and the sheet. They meet only in `selection`, so their order does not matter.

import "./clock.js";
import "./details.js";
import "./legend.js";
import "./occupancy.js";
import "./platforms.js";
import "./replay.js";
import "./search.js";
