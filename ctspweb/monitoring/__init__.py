"""What an operator watches: logs, metrics, and whether each process lives."""
