"""Steps that the jobs are made of, and that are no command themselves."""
