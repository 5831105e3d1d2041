"""Finding a controller's gains for a vehicle and a world."""
