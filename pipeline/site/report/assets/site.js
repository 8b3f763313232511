// The parts of a plan's page. They meet only in `selection`, so their order does not matter.

import "./clock.js";
import "./delays.js";
import "./details.js";
import "./legend.js";
import "./load.js";
import "./occupancy.js";
import "./platforms.js";
import "./replay.js";
import "./search.js";
