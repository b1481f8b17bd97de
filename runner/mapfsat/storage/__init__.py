"""Files on disk: reading text, writing whole files, and the work folder."""
