"""The searches. Each narrows the gap between a proved lower bound and the best plan."""
