"""How much a request may send, and its refusal. docs/limits.md states every limit."""
