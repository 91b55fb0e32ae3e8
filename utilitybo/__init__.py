"""The project's wiring, and what every app shares. It imports none of the apps."""
