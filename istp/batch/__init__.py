"""Many problems on an executor."""
