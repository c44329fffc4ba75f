"""The maintainers' code that builds the shipped models."""
