"""Which cells of a sheet hold what: a file per layout."""
