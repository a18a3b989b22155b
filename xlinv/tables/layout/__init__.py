"""Where the header and the records are, and which label names what."""
