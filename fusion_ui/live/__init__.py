"""The microphone's picture while it records. docs/development/routes.md has the protocol."""
