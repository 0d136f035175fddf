"""What every other package builds on: geometry, pixels, requests, photos and threads."""
