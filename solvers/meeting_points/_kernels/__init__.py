"""The compiled parts: placing the stops of one route, and searching among routes."""
