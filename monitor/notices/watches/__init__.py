"""The watches, each of which raises the alerts on one matter."""
