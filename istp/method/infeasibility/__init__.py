"""When no plan exists: why not, the least change that helps, and balancing."""
