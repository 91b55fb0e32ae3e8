"""Reports, which are tables read from the books, and `verify`, which checks the books against each other."""
