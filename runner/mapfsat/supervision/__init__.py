"""Time and memory limits over a whole run, and ending its processes on every way out."""
