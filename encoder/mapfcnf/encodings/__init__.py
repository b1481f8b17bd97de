"""The clauses that say what a plan is: the paper's encodings, and `layers`."""
