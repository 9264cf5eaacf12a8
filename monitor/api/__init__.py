"""The Python twins of the commands. `monitor` exports what is public."""
