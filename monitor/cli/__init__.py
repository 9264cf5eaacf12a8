"""Thin commands: parse, call, print. Heavy libraries load inside the commands that need them."""
