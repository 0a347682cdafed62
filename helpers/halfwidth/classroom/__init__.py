"""Tools that work on the course's notebooks."""
