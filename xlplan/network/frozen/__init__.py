"""Re-planning with the first periods left as they were."""
