"""Photos on disk: reading them, their colours and their folders."""
