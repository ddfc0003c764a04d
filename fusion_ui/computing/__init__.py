"""What is computed for a visitor, where they look."""
