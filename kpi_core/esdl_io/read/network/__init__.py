"""From ports and pipes to lines, networks and the route."""
