"""From stored changes to states, episodes and events."""
