"""What the window shows, as plain values with no Qt in them."""
