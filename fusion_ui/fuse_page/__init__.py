"""The main page's own parts."""
