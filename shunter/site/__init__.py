"""The site problem: what every train does between arriving at a station and leaving it."""
