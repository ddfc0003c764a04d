"""The microphone's picture while it records. docs/routes.md has the protocol."""
