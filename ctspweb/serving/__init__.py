"""The processes of the service: all under `ctsp serve`, or each by itself."""
