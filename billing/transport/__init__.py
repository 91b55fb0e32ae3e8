"""Transportation: suppliers and their pools, balancing, pipeline capacity and curtailment."""
