"""From a caller's arguments to rendered pixels."""
