"""Instance and plan files. Readers take text and writers give text; each format has a module."""

from mapfsat.formats.instances import load, load_layout, load_map, save_instance

__all__ = ["load", "load_layout", "load_map", "save_instance"]
