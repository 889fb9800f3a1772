"""The application circuit of each part, and what boards share."""
