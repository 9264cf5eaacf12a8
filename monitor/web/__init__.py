"""The monitor in a browser: `pathsurge serve`. It reads the store, and never writes to it."""

USUAL_HOST = "127.0.0.1"
USUAL_PORT = 8642
