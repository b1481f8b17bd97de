"""Certificates: writing them, and checking them again."""
