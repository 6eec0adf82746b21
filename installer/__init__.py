"""Builds the Windows installer. Not part of the xlplan package."""


class BuildError(Exception):
    """Its text says what to do."""
