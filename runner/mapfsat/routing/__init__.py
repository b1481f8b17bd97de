"""Plans without a solver. Nothing here proves anything."""
