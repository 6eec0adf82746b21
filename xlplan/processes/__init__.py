"""A child process that never outlives its parent. It imports nothing slow, so that it can be started first."""
