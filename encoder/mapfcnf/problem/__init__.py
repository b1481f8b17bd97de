"""The problem itself: graphs, agents, distances, and the checker of plans."""
