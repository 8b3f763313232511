"""The largest input that is accepted. The compiled code relies on these; docs/files.md lists them."""

# Files. Each holds for one instance or plan as a whole, and is tested before its rows are built.
MAX_BYTES = 256 * 2**20
MAX_ARCHIVE_ENTRIES = 10_000
MAX_ROWS = 2_000_000
MAX_CELLS = 20_000_000
MAX_LINE_LENGTH = 100_000
MAX_WORKBOOK_SECONDS = 30
MAX_WORKBOOK_MEMORY = 2**30
MAX_JSON_BYTES = 64 * 2**20
MAX_JSON_VALUES = 4_000_000
"""Counted as commas and opening brackets, before any value is built."""
MAX_JSON_KEYS = 100_000
"""Of one object."""

# Values.
MAX_IDENTIFIER_LENGTH = 200
MAX_VALUE = 10**8
"""Of a duration, instant, distance, length or capacity, so that twenty of them add up within 32 bits."""
MAX_PRICE = 10**9
MAX_PRIORITY = 1_000

# A site.
MAX_DAYS = 366
MAX_CATEGORIES = 200
MAX_RESOURCES = 2_000
MAX_GATES_PER_SIDE = 1_000
"""Also the highest gate number."""
MAX_GATES = 50_000
MAX_SEQUENCE_LENGTH = 20
MAX_CALLS = 25_000
"""Of arrivals, of departures and of initial trains, each."""
MAX_IMPOSED = 200_000
MAX_TASKS = 60
"""Of different names. A set of them is a bit mask."""
MAX_TASKS_OF_CALL = 12
MAX_TEAMS = 30
MAX_TEAM_SIZE = 100
MAX_TRAIN_LENGTH = 10_000
"""In metres. All trains together are then shorter than 32 bits can count."""
MAX_IMPOSED_PLACES = 10_000
"""Taken by one imposed use of a yard. All imposed uses together then fit in 32 bits."""

# A GTFS feed, which is streamed.
MAX_FEED_BYTES = 16 * 2**30
"""Of each table, unpacked."""
MAX_FEED_ROWS_KEPT = 2_000_000
"""Of each table: the rows that concern the station or the trains that stop there."""

# A station. docs/station.md lists these, and the limits of a site hold for it too.
MAX_STATION_BYTES = 4 * 2**20
"""Of `station.toml`."""
MAX_STATION_NAME_LENGTH = 120
"""A date, a time and a unit's number are added to a train's name, to make an identifier."""
MAX_STATION_DAYS = 350
MAX_CLOCK_HOURS = 168
MAX_THROATS = 250
MAX_THROAT_WIDTH = 250
"""The tracks on one side of a throat. Also the platforms, sidings, roads, yards and running lines, each."""
MAX_DEPOTS = 3
MAX_GROUPS = 1_000
MAX_UNITS_IN_TRAIN = 20
MAX_WAYS = 20_000
"""From one running line through the throats, counted at each link."""
