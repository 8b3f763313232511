"""Finding an itinerary for one unit: a draft of its stops, and then its times, places and gates."""
