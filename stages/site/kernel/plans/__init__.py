"""Between the plans that users see and the kernel's itineraries."""
