"""What every web request shares: the server, middleware, error pages, health checks and charts."""
