"""Files, frames and providers, each turned into a panel."""
