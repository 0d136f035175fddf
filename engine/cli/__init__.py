"""The command line: its arguments, its two commands and what they say on the terminal."""
