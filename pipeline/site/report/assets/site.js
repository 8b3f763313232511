// The parts of a plan's page.

import "./charts.js";
import "./delays.js";
import "./load.js";
