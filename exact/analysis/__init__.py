"""The public questions, by topic. `asking` runs them, and `catalogue` lists them by name."""
