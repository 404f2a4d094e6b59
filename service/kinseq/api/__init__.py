"""The HTTP routes and their schemas. No algorithms and no SQL."""
