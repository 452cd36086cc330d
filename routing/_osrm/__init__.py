"""Travel times from an OSRM server, by version 1 of its HTTP API."""
