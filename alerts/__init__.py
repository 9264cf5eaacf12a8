"""Alerts: who is told what, in which words, and delivery from the outbox."""
