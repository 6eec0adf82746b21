"""Where new depots should go: the multi-source Weber problem, on the sphere."""
