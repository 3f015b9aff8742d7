"""A stage in, an outcome out. Nothing here is trusted until `method` has checked it."""
