"""The YAML problem file: its keys, the tables written out in it, and `--set`."""
