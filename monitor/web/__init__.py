"""The monitor in a browser: `pathsurge serve`. It reads the store, and never writes to it."""
