"""Everything that changes a project or an area."""
