"""What-if changes to a case, and the baseline that was actually run."""
