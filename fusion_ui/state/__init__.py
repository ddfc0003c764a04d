"""What a visitor holds: sounds, choices, cached pictures, and their link."""
