"""Service orders: a visit is scheduled, and then completed with a read."""
