"""The version, apart from the package's own module, which imports the top layer."""

__version__ = "0.1.0"
